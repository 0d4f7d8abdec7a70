"""A market's data from data frames. They pass through the readers of files, so that the two cannot differ."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import pandas as pd

from thief.data.readers.cells import Sheet, sheet_of_frame
from thief.data.readers.reader import read_frames
from thief.data.readers.table import to_table
from thief.data.readers.weather import merge_weather
from thief.data.sources.load import on_auction_clock, with_weather
from thief.data.sources.neighbours import with_failed_neighbour, with_neighbour
from thief.market.clock import hourly_means
from thief.market.columns import PRICE, WEATHER
from thief.market.data import MarketData
from thief.params import MarketParams
from thief.support.errors import InputError

Frames: TypeAlias = pd.DataFrame | Sequence[pd.DataFrame]


def _index_is_spare(table: pd.DataFrame) -> bool:
    return pd.api.types.is_integer_dtype(table.index) or table.index.name in table.columns


def with_times_as_column(frames: Frames, argument: str) -> list[pd.DataFrame]:
    """One frame or several, as a list. `argument` is what the caller passed them as."""
    listed = list(frames) if isinstance(frames, list | tuple) else [frames]
    tables = [frame for frame in listed if isinstance(frame, pd.DataFrame) and not frame.empty]
    if not tables or len(tables) < len(listed):
        raise InputError(
            f"{argument}: give a data frame with rows, or a list of them. It needs an index or column `time`."
        )
    return [table.reset_index(drop=_index_is_spare(table), allow_duplicates=True) for table in tables]


def _sheets(owner: str, tables: Sequence[pd.DataFrame]) -> list[Sheet]:
    return [sheet_of_frame(f"{owner}/frame {number}", table) for number, table in enumerate(tables, 1)]


def market_from_frames(
    name: str,
    markets: Mapping[str, MarketParams],
    frames: Mapping[str, Sequence[pd.DataFrame]],
    weather: Sequence[pd.DataFrame],
) -> MarketData:
    """`frames` holds those of the market and of each neighbour, by name, as `with_times_as_column` gives them."""
    market = markets[name]
    data = on_auction_clock(read_frames(_sheets(name, frames[name]), market), market)
    if PRICE not in data.table:
        raise InputError(f"{name}: no prices. Give a frame with a column `price`.")
    data = replace(data, currency=data.currency or market.currency)
    if weather:
        tables = [to_table(sheet, market.date_order) for sheet in _sheets(f"{name}/{WEATHER}", weather)]
        data = with_weather(data, merge_weather(tables, market, WEATHER), market)
    for other in market.neighbours:
        settings = markets[other].model_copy(update={"resolution": market.resolution, "as_of": market.as_of})
        try:
            theirs = on_auction_clock(read_frames(_sheets(other, frames[other]), settings), settings)
        except InputError as error:
            data = with_failed_neighbour(data, other, error)
        else:
            data = with_neighbour(data, other, theirs, settings)
    return data


def in_hourly_means(data: MarketData) -> MarketData:
    """Data in quarter-hours, as it would have been read by the hour."""

    def means(table: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame({name: hourly_means(table[name].to_numpy()) for name in table}, table.index[::4])

    return data.with_each_table(means)
