"""SMARD, the German regulator's platform: one JSON file a series and week."""

import json
import os

import pandas as pd

from thief.data.providers.base import QUARTER_HOUR_AUCTION, ZONE_SPLIT, Chunk, DownloadError, SeriesProvider
from thief.data.providers.session import Session
from thief.market.columns import LOAD, PRICE, RENEWABLES
from thief.params import MarketParams

_URL = "https://www.smard.de/app/chart_data"
_PRICE, _JOINT_PRICE = (4169, "DE-LU"), (251, "DE")
# All for the country, which unlike the zone has no break in 2018. Load is 411: 410 is the measured one.
_FORECASTS = {LOAD: {"load": 411}, RENEWABLES: {"onshore wind": 123, "offshore wind": 3791, "solar": 125}}
_CENTRE = "https://www.smard.de/en/downloadcenter/download-market-data"


def _weeks(content: bytes) -> set[int]:
    match json.loads(content):
        case {"timestamps": list(starts)}:
            return set(starts)
    raise ValueError("no timestamps")


def _points(content: bytes) -> pd.Series:
    match json.loads(content):
        case {"series": list(points)}:
            frame = pd.DataFrame(points, columns=["time", "value"], dtype=float).drop_duplicates("time")
            times = pd.to_datetime(frame["time"].astype("int64"), unit="ms", utc=True)
            return frame["value"].set_axis(pd.DatetimeIndex(times)).sort_index()
    raise ValueError("no series")


def _megawatts(energy: pd.Series) -> pd.Series:
    return energy * (pd.Timedelta(hours=1) / energy.index.to_series().diff().min())


class Smard(SeriesProvider):
    key = "smard"
    title = "Bundesnetzagentur | SMARD.de"
    licence = "CC BY 4.0"
    by_hand = {  # noqa: RUF012
        PRICE: f"Market > Day-ahead prices, as CSV, from {_CENTRE}",
        LOAD: "SMARD's Electricity consumption > Forecasted consumption, for Germany, as CSV",
        RENEWABLES: "SMARD's Electricity generation > Forecasted generation day-ahead, for Germany, as CSV",
    }
    timezone = "Europe/Berlin"
    chunk_days = 7

    def __init__(self, name: str, market: MarketParams) -> None:
        super().__init__(name, market, ["DE-LU"])
        self._url = (os.environ.get("SMARD_ENDPOINT_URL") or _URL).rstrip("/")
        self._session = Session("SMARD", pause=0.1)
        self._indexes: dict[str, set[int]] = {}

    def _week(self, number: int, region: str, resolution: str, chunk: Chunk) -> pd.Series | None:
        folder = f"{self._url}/{number}/{region}"
        index = f"{folder}/index_{resolution}.json"
        if index not in self._indexes:
            weeks = self._session.get(index, _weeks)
            if weeks is None:
                raise DownloadError(f"SMARD has no series {number} for {region}: its interface may have changed.")
            self._indexes[index] = weeks
        monday = int(chunk.bounds(self.timezone)[0].timestamp()) * 1000
        if monday not in self._indexes[index]:
            return None
        values = self._session.get(f"{folder}/{number}_{region}_{resolution}_{monday}.json", _points)
        return None if values is None or values.empty else values

    def ask(self, column: str, chunk: Chunk) -> dict[str, pd.Series]:
        if column == PRICE:
            number, region = _JOINT_PRICE if chunk.first < ZONE_SPLIT else _PRICE
            prices = self._week(number, region, "hour" if chunk.last < QUARTER_HOUR_AUCTION else "quarterhour", chunk)
            return {} if prices is None else {PRICE: prices}
        weeks = {part: self._week(number, "DE", "quarterhour", chunk) for part, number in _FORECASTS[column].items()}
        return {part: _megawatts(energy) for part, energy in weeks.items() if energy is not None}
