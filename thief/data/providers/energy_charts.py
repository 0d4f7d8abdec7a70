"""Fraunhofer ISE's Energy-Charts: prices by zone and forecasts by country, without a key."""

import json
import os
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from thief.artifacts.files import write_text
from thief.data.providers.base import ENTSOE_EXPORTS, SPLIT_ZONES, ZONE_SPLIT, Chunk, Coverage, Halt
from thief.data.providers.by_part import PartProvider
from thief.data.providers.components import priced_in
from thief.data.providers.pace import NO_LIMIT, RateLimit
from thief.data.providers.session import Session
from thief.data.readers.currency import stated_currency
from thief.market.auction import CENTRAL
from thief.market.columns import LOAD, PRICE, RENEWABLES
from thief.market.zones import ZONES, find_zone, is_whole_country
from thief.params import MarketParams
from thief.support import now

_URL = "https://api.energy-charts.info"
_ITALY = {"NORD": "North", "CNOR": "Centre-North", "CSUD": "Centre-South", "SUD": "South"}
_ITALY |= {"CALA": "Calabria", "SARD": "Sardinia", "SICI": "Sicily"}
_NAMES = {code: code.replace("-", "") if code[-1].isdigit() else code for code in [*ZONES, "CH"]}
_NAMES |= {f"IT-{code}": f"IT-{name}" for code, name in _ITALY.items()}
_WITHOUT_PRICES = {"IE-SEM"}
_OFFSHORE = "offshore wind"
_TYPES = {
    LOAD: {"load": "load"},
    RENEWABLES: {"solar": "solar", "onshore wind": "wind_onshore", _OFFSHORE: "wind_offshore"},
}
# Two requests a minute to each endpoint, after a short burst. The second to spare is for their time on the way.
_LIMITS = {"price": RateLimit(31, burst=2), "public_power_forecast": RateLimit(31, burst=4)}
_PAUSE, _SLOWEST_PAUSE = 0.5, 30
_LICENCE_FILE, _LONGEST_LICENCE = "licence.txt", 400


def _answer(content: bytes, key: str) -> tuple[pd.Series, dict[object, object]]:
    match json.loads(content):
        case {"unix_seconds": list() | None as seconds, **rest} if key in rest:
            try:
                times = pd.to_datetime(pd.Series(seconds or [], dtype="int64"), unit="s", utc=True)
                values = pd.Series(rest[key] or [], pd.DatetimeIndex(times), dtype=float)
            except (TypeError, OverflowError) as error:
                raise ValueError("not numbers") from error
            return values[~values.index.duplicated()].sort_index(), rest
    raise ValueError("no series")


class EnergyCharts(PartProvider):
    key = "energy_charts"
    title = "Energy-Charts.info"
    licence = "CC BY 4.0"
    by_hand = ENTSOE_EXPORTS | {
        PRICE: "Prices > Spot market prices, as CSV, from https://www.energy-charts.info",
    }
    timezone = CENTRAL
    chunk_days = 364

    def __init__(self, name: str, market: MarketParams) -> None:
        super().__init__(name, market, list(_NAMES))
        self._country = (zone.country if (zone := find_zone(self.zone)) else self.zone).lower()
        self._url = (os.environ.get("ENERGY_CHARTS_ENDPOINT_URL") or _URL).rstrip("/")
        self._sessions = {path: self._session_for(path) for path in _LIMITS}
        self._stated_licence = ""

    def _session_for(self, path: str) -> Session:
        # A mirror has limits of its own, which only its refusals tell.
        limit = _LIMITS[path] if self._url == _URL else NO_LIMIT
        return Session(self.title, _PAUSE, slowest_pause=_SLOWEST_PAUSE, lane=f"{self._url}/{path}", limit=limit)

    def _get(
        self, path: str, key: str, chunk: Chunk, query: dict[str, str], no_data: Collection[int] = (404,)
    ) -> tuple[pd.Series, dict[object, object]] | None:
        """None for a status in `no_data`, as for days that are not out. A spare day on each side covers any clock."""
        end = min(chunk.last + timedelta(1), now.now().date() + timedelta(2))
        return self._sessions[path].get(
            f"{self._url}/{path}",
            lambda content: _answer(content, key),
            query | {"start": str(chunk.first - timedelta(1)), "end": str(end)},
            lambda response: response.status_code in no_data,
        )

    def _prices(self, chunk: Chunk) -> dict[str, pd.Series]:
        if self.zone in _WITHOUT_PRICES:
            raise Halt(f"{self.title} has no prices for {self.zone}.")
        zone = "DE-AT-LU" if self.zone in SPLIT_ZONES and chunk.first < ZONE_SPLIT else _NAMES[self.zone]
        answer = self._get("price", "price", chunk, {"bzn": zone})
        if answer is None:
            return {}
        prices, about = answer
        self._stated_licence = " ".join(str(about.get("license_info") or "").split())[:_LONGEST_LICENCE]
        return {priced_in(PRICE, stated_currency(str(about.get("unit")))): prices}

    def parts(self, column: str) -> list[str]:
        return list(_TYPES.get(column, [PRICE]))

    def ask_part(self, column: str, part: str, chunk: Chunk) -> dict[str, pd.Series]:
        self._stated_licence = ""
        if column == PRICE:
            return self._prices(chunk)
        query = {"country": self._country, "production_type": _TYPES[column][part], "forecast_type": "day-ahead"}
        # The specification does not say how a country without wind farms at sea is refused.
        no_data = (400, 404, 422) if part == _OFFSHORE else (404,)
        answer = self._get("public_power_forecast", "forecast_values", chunk, query, no_data)
        return {part: answer[0]} if answer and not answer[0].empty else {}

    def keep(self, parts: dict[str, pd.Series], chunk: Chunk, folder: Path) -> Coverage:
        coverage = super().keep(parts, chunk, folder)
        if self._stated_licence and coverage.parts:
            write_text(folder / _LICENCE_FILE, self._stated_licence)
        return coverage

    def terms(self, folders: Sequence[Path]) -> str:
        """Each reply of prices states its own, and some zones' are for private use only."""
        files = [folder / _LICENCE_FILE for folder in folders if (folder / _LICENCE_FILE).exists()]
        return " ".join(dict.fromkeys(file.read_text(encoding="utf-8") for file in files)) or self.licence

    def least_seconds(self, column: str) -> float:
        return _SLOWEST_PAUSE * len(self.parts(column))

    def covers_more_than_the_zone(self, column: str) -> bool:
        return column != PRICE and not is_whole_country(self.zone)

    def notes(self, column: str, first: date) -> list[str]:
        if self.covers_more_than_the_zone(column):
            return [f"{column}: {self.title} has it only for the whole country, not for {self.zone} alone."]
        return super().notes(column, first)
