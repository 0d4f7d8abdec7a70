"""OMIE, the Iberian market operator: one file of prices a day, and a zip of them for each older year."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from urllib.parse import urljoin
from zoneinfo import ZoneInfo

import pandas as pd

from thief.data.providers.base import Chunk, Coverage, Provider
from thief.data.providers.session import Session
from thief.data.providers.store import SETTLING
from thief.data.readers import read_files
from thief.market.columns import PRICE
from thief.market.publication import GATE
from thief.params import MarketParams
from thief.support import now

_URL = "https://www.omie.es/es/file-download"
_ARCHIVED_YEARS = range(2018, 2023)
# For a day that is not listed. After some days with none at all, it is a hole and not a correction.
_VERSIONS_TRIED, _EMPTY_DAYS, _VERSIONS_TRIED_IN_A_HOLE = 30, 3, 3
_LISTING = {
    "parents": "/Mercado Diario/1. Precios",
    "dir": "Precios horarios del mercado diario en España",
    "realdir": "marginalpdbc",
}
_LISTED = re.compile(r"marginalpdbc_(\d{8})\.(\d{1,4})\b")
_LARGEST_FILE = 100_000
_NAME = re.compile(r"(?:.*/)?(marginalpdbc_(\d{8})\.(\d+))")

# A day as YYYYMMDD -> the name and content of its latest version
Files = dict[str, tuple[str, bytes]]


def _day_file(content: bytes) -> bytes:
    """An empty answer means that there is no such file."""
    text = content.strip()
    if text and not (b"MARGINALPDBC" in text[:20] and text.rstrip(b";").endswith(b"*")):
        raise ValueError("not a whole marginalpdbc file")
    return content if b";" in text.partition(b"\n")[2].rstrip(b";") else b""


def _unzip(content: bytes) -> Files:
    if not content:
        return {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            small = (member.filename for member in archive.infolist() if member.file_size <= _LARGEST_FILE)
            names = sorted(filter(None, map(_NAME.fullmatch, small)), key=lambda name: int(name[3]))
            return {name[2]: (name[1], text) for name in names if (text := archive.read(name[0])).strip()}
    except (zipfile.BadZipFile, zlib.error) as error:
        raise ValueError("not a whole zip file") from error


class Omie(Provider):
    key = "omie"
    title = "OMIE"
    licence = "OMIE's terms of use: name the source"
    by_hand = {  # noqa: RUF012
        PRICE: "the marginalpdbc files (unpack the yearly zips), from https://www.omie.es/en/file-access-list",
    }
    timezone = "Europe/Madrid"

    def __init__(self, name: str, market: MarketParams) -> None:
        super().__init__(name, market, ["ES", "PT"])
        self._url = os.environ.get("OMIE_ENDPOINT_URL") or _URL
        self._session = Session(self.title, pause=0.2)
        self._archives: dict[int, Files] = {}
        self._empty_days = 0

    def chunks(self, first: date, last: date) -> list[Chunk]:
        years = [year for year in _ARCHIVED_YEARS if first.year <= year <= last.year]
        start = max(first, date(_ARCHIVED_YEARS.stop, 1, 1))
        days = [start + timedelta(n) for n in range((last - start).days + 1)]
        return [Chunk(date(year, 1, 1), date(year, 12, 31)) for year in years] + [Chunk(day, day) for day in days]

    def least_seconds(self, column: str) -> float:
        return self._session.pause

    def _archive(self, year: int) -> Files:
        if year not in self._archives:
            query = {"parents": "marginalpdbc", "filename": f"marginalpdbc_{year}.zip"}
            self._archives[year] = self._session.get(self._url, _unzip, query) or {}
        return self._archives[year]

    @cached_property
    def _listed(self) -> dict[str, int]:
        """Each day's highest version, from the one page that lists the files."""
        page = self._session.page(urljoin(self._url, "file-access-list"), _LISTING).decode(errors="replace")
        return dict(sorted((stamp, int(version)) for stamp, version in _LISTED.findall(page)))

    def _version(self, stamp: str, version: int) -> Files:
        name = f"marginalpdbc_{stamp}.{version}"
        content = self._session.get(self._url, _day_file, {"parents": "marginalpdbc", "filename": name})
        return {stamp: (name, content)} if content else {}

    def _latest_version(self, stamp: str) -> Files:
        """Without the list, the first that exists: a republished day replaces its earlier versions."""
        if stamp in self._listed and (found := self._version(stamp, self._listed[stamp])):
            return found
        today = now.now().astimezone(ZoneInfo(self.timezone))
        if (day := date.fromisoformat(stamp)) > today.date() + timedelta(f"{today:%H:%M}" >= GATE):
            return self._version(stamp, 1)
        deepest = _VERSIONS_TRIED if self._empty_days < _EMPTY_DAYS else _VERSIONS_TRIED_IN_A_HOLE
        for version in range(1, deepest + 1):
            if found := self._version(stamp, version):
                # Both may stand there for a while, and a day that was corrected once may have been again.
                while (version > 1 or today.date() - day <= SETTLING) and (later := self._version(stamp, version + 1)):
                    found, version = later, version + 1
                self._empty_days = 0
                return found
            if day.year < today.year and stamp in self._archive(day.year):  # OMIE may pack further years away.
                return {}
        self._empty_days += 1
        return {}

    def save(self, column: str, chunk: Chunk, folder: Path) -> Coverage:
        year, stamps = chunk.first.year, list(pd.date_range(chunk.first, chunk.last).strftime("%Y%m%d"))
        files = self._archives.get(year) or {}
        if year not in _ARCHIVED_YEARS and stamps[0] not in files:
            files = self._latest_version(stamps[0])
        if not files and year < now.now().year:
            files = self._archive(year)
        found = [files[stamp] for stamp in stamps if stamp in files]
        for name, content in found:
            (folder / name).write_bytes(content)
        return Coverage([PRICE] if found else [], whole=len(found) == len(stamps))

    def read(self, folders: Sequence[Path]) -> pd.DataFrame:
        paths = [path for folder in folders for path in sorted(folder.glob("marginalpdbc_*"))]
        market = MarketParams(timezone=self.market.timezone, zone=self.zone, resolution=self.market.resolution)
        return read_files(paths, market).table if paths else pd.DataFrame()
