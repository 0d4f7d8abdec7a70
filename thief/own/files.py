"""A user's files of forecasts, errors and prices, as frames with one row a day."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from thief.artifacts.files import is_artifact
from thief.console import say
from thief.errors import InputError
from thief.hierarchy import hours
from thief.market.auction import auction_clock, to_auction_clock, to_local_clock
from thief.market.data import PRICE
from thief.market.files import read_files
from thief.market.files.table import Table, read_table
from thief.market.files.times import as_times, time_column
from thief.market.gaps import by_day
from thief.market.panel import clock_times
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


def _on_another_clock(path: Path, market: MarketParams) -> bool:
    """The pipeline's own tables state no offset, and are on the auction's clock."""
    return auction_clock(market) != market.timezone and is_artifact(path)


def _as_days(values: pd.Series, market: MarketParams) -> pd.DataFrame:
    return by_day(values).set_axis(list(hours(market.periods).names), axis=1).rename_axis("date")


def _as_column(curves: pd.DataFrame) -> pd.DataFrame:
    times = clock_times(curves.index.to_numpy(), curves.shape[1])
    return pd.DataFrame({PRICE: curves.to_numpy().ravel()}, index=times)


def _whole_local_days(curves: pd.DataFrame, path: Path, market: MarketParams) -> pd.DataFrame:
    """Whole days of the auction start and end within local days, which is no gap in the file."""
    whole = curves.dropna()
    if len(whole) == len(curves):
        return curves
    known = by_day(to_auction_clock(_as_column(curves), market)[PRICE]).notna()
    if (known.any(axis=1) != known.all(axis=1)).any():
        return curves
    remedy = f"To score the auction's days, give --timezone {auction_clock(market)}."
    if whole.empty:
        raise InputError(f"{path}: holds no whole day in {market.timezone}. {remedy}")
    say(f"{path}: {len(curves) - len(whole)} days in {market.timezone} are covered in part, and left out. {remedy}")
    return whole


def read_series_file(path: Path, names: Sequence[str], market: MarketParams) -> pd.DataFrame:
    """A date, then one column for each series."""
    if _on_another_clock(path, market):
        say(f"{path}: the pipeline's series span the auction's day. Match it with --timezone {auction_clock(market)}.")
    return _by_series(read_table(path), names, market)


def _read_local(paths: Sequence[Path], market: MarketParams) -> pd.DataFrame:
    stored = [path for path in paths if _on_another_clock(path, market)]
    if not stored:
        return read_files(paths, market).table
    central = market.model_copy(update={"timezone": auction_clock(market), "file_timezone": None})
    table = to_local_clock(read_files(stored, central).table, market)
    others = [path for path in paths if path not in stored]
    return read_files(others, market).table.combine_first(table) if others else table


def read_quantity(paths: Sequence[Path], market: MarketParams, quantity: str = PRICE) -> pd.DataFrame:
    """From market data in any layout. Gaps stay."""
    table = _read_local(paths, market)
    if quantity not in table:
        raise InputError(f"{paths[0]}: holds no {quantity}. Name its column with --column {quantity}=HEADER.")
    return _as_days(table[quantity], market)


def read_curves(path: Path, market: MarketParams) -> pd.DataFrame:
    """Either `time` and `forecast`, or a date and one column a period. Times without an offset are the market's."""
    table, names = read_table(path), hours(market.periods).names
    if table.column("forecast") is not None:
        as_prices = market.model_copy(update={"columns": {PRICE: "forecast"}, "file_timezone": None})
        curves = read_quantity([path], as_prices)
    else:
        curves = _by_series(table, names, market, allow_others=True)
        if _on_another_clock(path, market):
            curves = _as_days(to_local_clock(_as_column(curves), market)[PRICE], market)
    return by_name(_whole_local_days(curves.dropna(how="all"), path, market), names, str(path))
