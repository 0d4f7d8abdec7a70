"""Downloads from data providers. Each provider's code and libraries load only when it is asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from thief.errors import InputError
from thief.market.clock import day_grid
from thief.market.data import PRICE, RENEWABLES, SOLAR_PART, WEATHER, MarketData, no_weather
from thief.market.providers.base import DownloadError, Provider
from thief.market.providers.deadline import Deadline
from thief.market.providers.race import race
from thief.market.providers.store import Shelf, undisturbed, update
from thief.params import MarketParams

PROVIDERS = {
    "smard": "thief.market.providers.smard:Smard",
    "entsoe": "thief.market.providers.entsoe:Entsoe",
    "omie": "thief.market.providers.omie:Omie",
}
PRICES_ONLY = {"omie"}
WEATHER_PROVIDERS = {"open_meteo": "thief.market.providers.open_meteo:OpenMeteo"}
# A year to learn wind and solar from, and five weeks to spare.
WEATHER_HISTORY = timedelta(364 + 35)


def provider_class(source: str) -> Any:
    """A `Provider` that is made from a market's name and settings."""
    return resolve_name((WEATHER_PROVIDERS | PROVIDERS)[source])


def failure(
    name: str, market: MarketParams, asked: Mapping[str, str], raw: Path, first: date, last: date, cause: str
) -> InputError:
    """The error for a failed download, with the way round it."""
    exports = "".join(f"\n  {column}: {provider_class(source).by_hand[column]}" for column, source in asked.items())
    return InputError(
        f"{name}: {cause}\nOr download these by hand for {market.zone}, {first} to {last}, "
        f"and put them in {raw}/:{exports}"
    )


@dataclass
class _Harvest:
    """The inputs read so far. firsts: the day from which each is wanted."""

    name: str
    firsts: Mapping[str, date]
    last: date
    needs_prices: bool
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    credits: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)

    def add(self, provider: Provider, column: str, folders: Sequence[Path], dates: Sequence[str]) -> None:
        first = self.firsts[column]
        with undisturbed():
            frame, notes = provider.assemble(column, folders, first, self.last)
        self.notes += notes
        if not frame.empty:
            self.frames[column] = frame
            when = " to ".join(sorted({min(dates), max(dates)}))
            self.credits.append(f"{column}: {provider.title} ({provider.licence}), downloaded {when}")
        elif column not in self.faults:
            nothing = f"{provider.title} has no {column} for {provider.market.zone} from {first} to {self.last}."
            if column == PRICE and self.needs_prices:
                raise DownloadError(nothing, f"Check market.{self.name}.zone and backtest.{self.name}.")
            self.notes.append(nothing)


def _in_turn(harvest: _Harvest, market: MarketParams, asked: Mapping[str, str]) -> None:
    # Made first, so that a wrong zone or a missing token fails before any download.
    providers = {source: provider_class(source)(harvest.name, market) for source in dict.fromkeys(asked.values())}
    for provider in providers.values():
        provider.check_access()
    for column, source in asked.items():
        provider = providers[source]
        harvest.add(provider, column, *update(provider, column, harvest.firsts[column], harvest.last))


def _side_by_side(harvest: _Harvest, market: MarketParams, asked: Mapping[str, str], deadline: Deadline) -> None:
    shelves = []
    for column, source in asked.items():
        try:
            # One for each column, as a provider keeps state and is not made for threads.
            provider = provider_class(source)(harvest.name, market)
            shelves.append(Shelf(provider, column, harvest.firsts[column], harvest.last))
        except DownloadError as error:
            harvest.faults[column] = error.cause
    harvest.faults |= race(shelves, deadline)
    for shelf in shelves:
        try:
            harvest.add(shelf.provider, shelf.column, *shelf.contents())
        except InputError as error:
            harvest.faults[shelf.column] = error.cause if isinstance(error, DownloadError) else str(error)


def download(
    name: str,
    market: MarketParams,
    asked: Mapping[str, str],
    raw: Path,
    first: date,
    last: date,
    *,
    start: date | None = None,
    deadline: Deadline | None = None,
    needs_prices: bool = True,
) -> MarketData:
    """The days from `first` to `last` of each input in `asked`, from the provider that it names.

    What is not published is NaN. `raw` is where the user can put files instead. Weather goes back no further than
    forecasts from `start` need. With a `deadline`, a failed download is no error but one of the `faults`.
    """
    firsts = dict.fromkeys(asked, first) | {WEATHER: max(first, (start or last) - WEATHER_HISTORY)}
    harvest = _Harvest(name, firsts, last, needs_prices)
    if deadline:
        _side_by_side(harvest, market, asked, deadline)
    else:
        try:
            _in_turn(harvest, market, asked)
        except DownloadError as error:
            raise failure(name, market, asked, raw, first, last, str(error)) from None
    weather = harvest.frames.pop(WEATHER, no_weather())
    times = day_grid(pd.Timestamp(first), pd.Timestamp(last), market.resolution)
    table = pd.DataFrame({column: frame[column] for column, frame in harvest.frames.items()}, index=times)
    parts = harvest.frames.get(RENEWABLES, no_weather()).filter([SOLAR_PART])
    credits = "; ".join(harvest.credits)
    return MarketData(table, credits, notes=harvest.notes, weather=weather, faults=harvest.faults, parts=parts)
