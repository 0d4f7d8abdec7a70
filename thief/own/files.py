"""A user's files of forecasts, errors and prices, as frames with one row a day."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from thief.console import say
from thief.errors import InputError
from thief.hierarchy import hours
from thief.market.data import PRICE
from thief.market.files import read_files
from thief.market.files.table import Table, read_table
from thief.market.files.times import as_times, time_column
from thief.market.gaps import by_day
from thief.own.frames import by_name
from thief.params import MarketParams


def _by_series(table: Table, names: Sequence[str], market: MarketParams, *, allow_others: bool = False) -> pd.DataFrame:
    dates = time_column(table)
    days = as_times(table.moments(dates, market.date_order).clock)
    columns = [column for column, header in enumerate(table.header) if header and column != dates]
    # Text in a column that is not asked for is no fault of its own.
    wanted = {column for column in columns if table.header[column].lower() in names}
    values = {column: table.numbers(column, market.decimal) if column in wanted else 0.0 for column in columns}
    frame = pd.DataFrame(values, index=days)
    frame = frame[~frame.reset_index().duplicated().to_numpy()].rename(columns=dict(enumerate(table.header)))
    for remark in table.remarks:
        say(f"{table.body.place}: {remark}")
    return by_name(frame, names, table.body.place, allow_others=allow_others).sort_index()


def read_series_file(path: Path, names: Sequence[str], market: MarketParams) -> pd.DataFrame:
    """A date, then one column for each series."""
    return _by_series(read_table(path), names, market)


def read_quantity(paths: Sequence[Path], market: MarketParams, quantity: str = PRICE) -> pd.DataFrame:
    """From market data in any layout. Gaps stay."""
    table = read_files(paths, market).table
    if quantity not in table:
        raise InputError(f"{paths[0]}: holds no {quantity}. Name its column with --column {quantity}=HEADER.")
    return by_day(table[quantity]).set_axis(list(hours(market.periods).names), axis=1).rename_axis("date")


def read_curves(path: Path, market: MarketParams) -> pd.DataFrame:
    """Either `time` and `forecast`, or a date and one column a period. Times without an offset are the market's."""
    table, names = read_table(path), hours(market.periods).names
    if table.column("forecast") is None:
        return _by_series(table, names, market, allow_others=True)
    curves = read_quantity([path], market.model_copy(update={"columns": {PRICE: "forecast"}, "file_timezone": None}))
    return by_name(curves.dropna(how="all"), names, str(path))
