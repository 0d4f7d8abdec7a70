"""A market's data on the fixed local clock, before any gap is filled."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from thief.market.columns import RENEWABLES

EUR = "EUR"
# The first delivery day that the coupled auction cleared in quarter-hours.
QUARTER_HOUR_AUCTION = date(2025, 10, 1)
# The tables of `MarketData` that are empty in most markets.
OPTIONAL_TABLES = ("weather", "parts", "by_lead", "weather_by_lead", "reserves")


def late_start(part: str, first: pd.Timestamp) -> str:
    """The note on a component of the renewables."""
    return f"{RENEWABLES}: {part} starts on {first:%Y-%m-%d}, and counts as zero before."


def market_label(name: str, currency: str, *, simulated: bool, battery: str = "") -> str:
    """A market's name in a title, or a battery's in it, with a mark where the data is simulated or not in euros."""
    name = f"{battery} in {name}" if battery else name
    label = f"{name} (simulated data)" if simulated else name
    return label if currency == EUR else f"{label} in {currency}"


def no_fuels() -> pd.DataFrame:
    return pd.DataFrame(index=pd.DatetimeIndex([], name="date", dtype="datetime64[s]"))


def no_weather() -> pd.DataFrame:
    return pd.DataFrame(index=pd.DatetimeIndex([], name="time", dtype="datetime64[s]"))


class Rejection(NamedTuple):
    """A column's impossible values on a run of days, and the note on them."""

    column: str
    first: date
    last: date
    note: str


@dataclass(frozen=True)
class NeighbourData:
    """table, currency, by_lead: as a market's own. published, vouched: its settings of those names."""

    table: pd.DataFrame
    published: dict[str, str] = field(default_factory=dict)
    vouched: dict[str, list[str]] = field(default_factory=dict)
    currency: str | None = None
    by_lead: pd.DataFrame = field(default_factory=no_weather)


@dataclass(frozen=True)
class MarketData:
    """table: indexed by local time without a zone, every period of whole days; those of `BY_PERIOD` and
        the extra columns that were found, NaN where missing.
    source: where it came from, in words.
    fuels: indexed by trading day; closing prices of those of `CLOSES` that were found, not lagged.
    notes: sentences for the report on what was done to the data.
    weather: indexed like `table`, over its own days; one column `<variable>_<place>` for each, NaN where missing.
    faults: for a live forecast, each input whose download failed or ran out of time, and why.
    parts: indexed like `weather`; the column `SOLAR_PART` where the renewables are known apart.
    currency: of the prices, where the data or the settings state it. Otherwise they count as EUR.
    rejections: the impossible values that have been made gaps. It is None until the data has been checked.
    by_lead: indexed like `weather`; the columns that have issue times, as `leads` describes. `table` and `parts` then
        hold their values at a lead of 0, which a forecast may see only of its past.
    weather_by_lead: the same for weather from a lead of 1 on, which is what `weather` holds.
    reserves: indexed like `weather`; those of `RESERVE_PRICES` that were found, with a block's price in each period.
    """

    table: pd.DataFrame
    source: str
    fuels: pd.DataFrame = field(default_factory=no_fuels)
    simulated: bool = False
    notes: list[str] = field(default_factory=list)
    weather: pd.DataFrame = field(default_factory=no_weather)
    faults: dict[str, str] = field(default_factory=dict)
    parts: pd.DataFrame = field(default_factory=no_weather)
    neighbours: dict[str, NeighbourData] = field(default_factory=dict)
    currency: str | None = None
    rejections: list[Rejection] | None = None
    by_lead: pd.DataFrame = field(default_factory=no_weather)
    weather_by_lead: pd.DataFrame = field(default_factory=no_weather)
    reserves: pd.DataFrame = field(default_factory=no_weather)

    def with_each_table(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "MarketData":
        """The same data after a change to every table by period, the neighbours' too."""
        neighbours = {
            name: replace(other, table=change(other.table), by_lead=change(other.by_lead))
            for name, other in self.neighbours.items()
        }
        tables: dict[str, Any] = {name: change(getattr(self, name)) for name in ("table", *OPTIONAL_TABLES)}
        return replace(self, neighbours=neighbours, **tables)
