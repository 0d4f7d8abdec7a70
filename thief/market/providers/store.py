"""Downloads on disk: a folder a chunk, written whole or not at all, and asked for again until it is finished."""

import hashlib
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from thief import now
from thief.artifacts.files import atomic, read_json, write_json
from thief.artifacts.paths import SCRATCH
from thief.console import progress, say
from thief.errors import InputError
from thief.market.providers.base import Chunk, DownloadError, Provider

DOWNLOADS = SCRATCH / "downloads"
# Late values and corrections mostly arrive within this time.
SETTLING = timedelta(days=3)
_RECORD = "download.json"


@dataclass(frozen=True)
class Record:
    """downloaded: when this content first came. settled: the chunk was no longer recent when last asked for."""

    downloaded: str
    settled: bool
    digest: str
    parts: list[str]
    whole: bool


def today() -> date:
    return now.now().astimezone().date()


def _digest(folder: Path) -> str:
    files = sorted(path for path in folder.iterdir() if path.name != _RECORD and not path.name.startswith("."))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _record(folder: Path) -> Record | None:
    """None for a chunk that is absent or damaged."""
    try:
        record = Record(**read_json(folder / _RECORD))
    except (InputError, TypeError):
        return None
    return record if record.digest == _digest(folder) else None


def _save(provider: Provider, column: str, chunk: Chunk, folder: Path, old: Record | None) -> Record:
    with atomic(folder) as partial:
        partial.mkdir()
        coverage = provider.save(column, chunk, partial)
        if old and old.parts and not coverage.parts:
            raise DownloadError(f"{provider.title} has lost its {column} from {chunk.first}. Run again later.")
        digest = _digest(partial)
        downloaded = old.downloaded if old and old.digest == digest else str(today())
        record = Record(downloaded, chunk.last + SETTLING < today(), digest, coverage.parts, coverage.whole)
        write_json(partial / _RECORD, asdict(record))
    return record


def update(provider: Provider, column: str, first: date, last: date) -> tuple[list[Path], list[str]]:
    """Download what is new or unfinished. Returns the folders of the market's days, and their download dates."""
    start, end = (time.tz_convert(provider.timezone) for time in Chunk(first, last).bounds(provider.market.timezone))
    published = min((end - pd.Timedelta(seconds=1)).date(), today() + timedelta(2))
    root = DOWNLOADS / provider.key / provider.zone / column
    folders = {chunk: root / f"{chunk.first}_{chunk.last}" for chunk in provider.chunks(start.date(), published)}
    records = {chunk: record for chunk, folder in folders.items() if (record := _record(folder))}
    parts = {part for record in records.values() for part in record.parts}
    settled = [chunk for chunk, record in records.items() if record.settled]
    needed = [chunk for chunk in folders if chunk not in settled]
    gappy = [chunk for chunk in settled if not records[chunk].whole or set(records[chunk].parts) != parts]
    label = f"{provider.title} {column}"
    for chunk in progress(needed + gappy, label, unit="chunk"):
        try:
            records[chunk] = _save(provider, column, chunk, folders[chunk], records.get(chunk))
        except DownloadError as error:
            if chunk in needed:
                raise
            # An old gap is most likely there for good, and is no reason to stop someone who is offline.
            say(f"warning: {label}: using the saved downloads, gaps included. {error}")
            break
    return list(folders.values()), [record.downloaded for record in records.values() if record.parts]
