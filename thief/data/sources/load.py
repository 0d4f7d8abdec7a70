"""A market's data on the auction's clock: the user's files, and downloads of what they lack."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from thief.data.providers import download, failure
from thief.data.providers.deadline import Deadline
from thief.data.readers import read_files
from thief.data.readers.weather import Weather, read_weather_files
from thief.data.sources.choice import (
    FILES,
    SIMULATED,
    columns_to_ask,
    histories,
    named_sources,
    reserves_to_ask,
    weather_to_ask,
)
from thief.data.sources.simulated import simulate
from thief.known.history import LAGS
from thief.market.auction import auction_clock, to_auction_clock
from thief.market.clock import day_grid
from thief.market.columns import BY_PERIOD, PRICE, RENEWABLES, WEATHER
from thief.market.data import MarketData
from thief.market.days import describe_days
from thief.market.periods import require_whole_periods
from thief.params import MarketParams
from thief.support.errors import InputError
from thief.support.folders import visible_files, warn_of_broken_links


def data_files(folder: Path) -> list[Path]:
    """The folder's files, also behind links, without hidden ones and office programs' lock files."""
    warn_of_broken_links(folder)
    return visible_files(folder)


def first_day_needed(market: MarketParams, start: date, window: int) -> date:
    """For forecasts from `start`: the window, its lags, and the days that may fill a gap at their beginning."""
    return start - timedelta(min(window + LAGS + market.max_gap_days, (start - date(2000, 1, 1)).days))


def on_auction_clock(data: MarketData, market: MarketParams) -> MarketData:
    """What was read on the market's own clock, moved to its auction's."""
    return data.with_each_table(lambda table: to_auction_clock(table, market))


def with_weather(data: MarketData, weather: Weather, market: MarketParams) -> MarketData:
    """The data with weather that was read on the market's own clock."""
    table, by_lead = (to_auction_clock(each, market) for each in weather)
    return replace(data, weather=table, weather_by_lead=by_lead)


def depends_on_as_of(data: MarketData, market: MarketParams) -> bool:
    """Whether another `as_of` would have read other issues of an input, or other runs of the weather."""
    has_issues = not data.by_lead.empty or any(not other.by_lead.empty for other in data.neighbours.values())
    return has_issues or market.weather is not None


def _read_own_files(market: MarketParams, folder: Path, paths: Sequence[Path]) -> MarketData:
    if market.extra and not paths:
        raise InputError(f"{folder}: no file holds the extra column {market.extra[0]}. Add one, or clear `extra`.")
    if not paths:
        if market.source == SIMULATED:
            return simulate(market.seed, market.resolution, drift=market.drift)
        return MarketData(pd.DataFrame(), "")
    return on_auction_clock(read_files(paths, market, extra=market.extra), market)


def _weather_files(market: MarketParams, folder: Path) -> list[Path]:
    # Without `weather`, a folder of that name may hold extra columns.
    return [] if market.weather is None and market.extra else data_files(folder / WEATHER)


def market_files(market: MarketParams, folder: Path) -> list[Path]:
    """The files in a market's folder, but for those of its weather."""
    return sorted(set(data_files(folder)) - set(_weather_files(market, folder)))


def _with_own_weather(own: MarketData, name: str, market: MarketParams, folder: Path) -> MarketData:
    files = _weather_files(market, folder)
    if market.weather != FILES:
        unread = f"{folder / WEATHER}: not read. To use these files, set market.{name}.weather to `files`."
        return replace(own, notes=[*own.notes, unread]) if files else own
    if not files:
        raise InputError(
            f"{folder / WEATHER}: no weather files. Put them there, as docs/data.md describes, "
            f"or change market.{name}.weather."
        )
    source = "; ".join(filter(None, [own.source, f"{WEATHER}: the files in {WEATHER}/"]))
    return with_weather(replace(own, source=source), read_weather_files(files, market), market)


def _parts(downloaded: MarketData, own: MarketData) -> pd.DataFrame:
    """A downloaded part does not belong to a total from the files."""
    parts = downloaded.parts.copy()
    if RENEWABLES in own.table:
        parts[own.table[RENEWABLES].reindex(parts.index).notna()] = np.nan
    return parts.fillna(own.parts.reindex_like(parts))


def _on_whole_days(table: pd.DataFrame, resolution: int) -> pd.DataFrame:
    return table if table.empty else table.reindex(day_grid(table.index[0], table.index[-1], resolution))


def _join(downloaded: MarketData, own: MarketData, asked: Sequence[str], resolution: int) -> MarketData:
    """Where both have a value, the files' wins."""
    table, notes = downloaded.table, []
    if not own.table.empty and table.columns.empty:
        table = own.table
    elif not own.table.empty:
        table = _on_whole_days(own.table.combine_first(table), resolution)
    for column in asked:
        if column in own.table and len(times := pd.DatetimeIndex(own.table[column].dropna().index)):
            notes.append(f"{column}: from the files on {describe_days(times.normalize().unique())}.")
    return replace(
        own,
        table=table[[column for column in dict.fromkeys([*BY_PERIOD, *own.table]) if column in table]],
        source="; ".join(filter(None, [downloaded.source, own.source])),
        notes=downloaded.notes + notes + own.notes,
        weather=downloaded.weather if WEATHER in asked else own.weather,
        weather_by_lead=downloaded.weather_by_lead if WEATHER in asked else own.weather_by_lead,
        reserves=_on_whole_days(own.reserves.combine_first(downloaded.reserves), resolution),
        faults=downloaded.faults,
        currency=own.currency or downloaded.currency,
        parts=own.parts if downloaded.parts.empty else _parts(downloaded, own),
    )


def load_market(
    name: str,
    market: MarketParams,
    folder: Path,
    first: date,
    last: date,
    *,
    start: date | None = None,
    wait: float | None = None,
    as_neighbour: bool = False,
    deadline: Deadline | None = None,
    horizon: int = 1,
) -> MarketData:
    """Providers are asked for the days from `first` to `last`. Files and the simulated market come whole.

    start: the first day to be forecast, by default `last`. Weather is downloaded from about a year before it.
    wait: the seconds that a live forecast gives to downloads. One that fails or is cut short is then among the
        `faults`, and only a lack of all prices is an error. None is a backtest, where any failure is.
    as_neighbour: prices may be missing, as any input may, and weather is left out.
    deadline: in place of `wait`, for markets that share their time and their providers' pace.
    horizon: the longest lead for which weather is wanted.
    """
    if deadline is None and wait is not None:
        deadline = Deadline(wait)
    if deadline and not as_neighbour:
        require_whole_periods(name, market)
    sources = named_sources(name, market)
    own = _read_own_files(market, folder, market_files(market, folder))
    own = replace(own, currency=own.currency or market.currency)
    if PRICE not in own.table and not sources[PRICE] and not (as_neighbour and len(own.table)):
        cause = "no prices" if own.source else "no data files"
        raise InputError(f"{folder}: {cause}. Put the market's files there, as docs/data.md describes.")
    columns, column_notes = columns_to_ask(market, sources, histories(own.table, market, first))
    weather: dict[str, list[str]] = {}
    if not as_neighbour:
        own = _with_own_weather(own, name, market, folder)
        weather, weather_notes = weather_to_ask(name, market, live=deadline is not None, horizon=horizon)
        column_notes += weather_notes
    own = replace(own, notes=own.notes + column_notes)
    if not (asked := columns | weather | reserves_to_ask(market)):
        return own
    downloaded = download(
        name,
        market.model_copy(update={"timezone": auction_clock(market)}),
        asked,
        folder,
        first,
        last,
        start=start,
        deadline=deadline,
        needs_prices=not as_neighbour,
        horizon=horizon,
    )
    if downloaded.currency and own.currency not in (None, downloaded.currency):
        raise InputError(
            f"{name}: downloaded prices are in {downloaded.currency}, but its files or its `currency` say "
            f"{own.currency}. Nothing is converted: take the prices from one of them only."
        )
    data = _join(downloaded, own, list(asked), market.resolution)
    if PRICE in data.faults and not as_neighbour and (PRICE not in data.table or data.table[PRICE].isna().all()):
        raise failure(name, market, columns, folder, first, last, f"no prices. {data.faults[PRICE]}")
    return data
