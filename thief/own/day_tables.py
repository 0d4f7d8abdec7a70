"""A user's files of series and prices, as frames with one row a day."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from thief.artifacts.files import is_artifact
from thief.data.readers import read_files
from thief.data.readers.clocks import as_times
from thief.data.readers.reader import read_rows
from thief.data.readers.table import Table
from thief.data.readers.times import time_column
from thief.hierarchy import hours
from thief.known.panel import clock_times
from thief.market.auction import auction_clock, to_auction_clock, to_local_clock
from thief.market.columns import PRICE
from thief.market.data import MarketData
from thief.market.days import by_day
from thief.own.frames import by_name
from thief.params import MarketParams
from thief.support.console import say
from thief.support.errors import InputError

CURRENCY = "currency"


def _padded(header: str, from_zero: bool) -> str:
    """`spread_h5_h18` as `spread_h05_h18`. Hours that count from 1 are left as they are, to be refused."""
    return re.sub(r"(?<![a-z])h(\d)(?!\d)", r"h0\1", header.lower()) if from_zero else header.lower()


def by_series(table: Table, names: Sequence[str], market: MarketParams) -> pd.DataFrame:
    """A date, then one column for each series. Those that are not among `names` hold zeros."""
    dates, from_zero = time_column(table), table.column("h0") is not None
    days = as_times(table.moments(dates, market.date_order).clock)
    headers = {i: _padded(header, from_zero) for i, header in enumerate(table.header) if header and i != dates}
    # Text in a column that is not asked for is no fault of its own.
    values = {i: table.numbers(i, market.decimal) if header in names else 0.0 for i, header in headers.items()}
    frame = pd.DataFrame(values, index=days)
    for remark in table.remarks:
        say(f"{table.body.place}: {remark}")
    return frame[~frame.reset_index().duplicated().to_numpy()].rename(columns=headers)


def _on_another_clock(path: Path, market: MarketParams) -> bool:
    """The pipeline's own tables state no offset, and are on the auction's clock."""
    return auction_clock(market) != market.timezone and is_artifact(path)


def _as_days(values: pd.Series, market: MarketParams) -> pd.DataFrame:
    return by_day(values).set_axis(list(hours(market.periods).names), axis=1).rename_axis("date")


def as_column(curves: pd.DataFrame) -> pd.DataFrame:
    times = clock_times(curves.index.to_numpy(), curves.shape[1])
    return pd.DataFrame({PRICE: curves.to_numpy().ravel()}, index=times)


def _days_with_inner_gaps(curves: pd.DataFrame) -> pd.DatetimeIndex:
    """Those that lack a value between the first and the last of all values."""
    is_missing = as_column(curves.sort_index())[PRICE].isna()
    is_inside = (~is_missing).cummax() & (~is_missing)[::-1].cummax()[::-1]
    return pd.DatetimeIndex(is_missing.index[is_missing & is_inside]).normalize()


def _whole_local_days(curves: pd.DataFrame, path: Path, market: MarketParams) -> pd.DataFrame:
    """Without the part days at the ends of a run of forecasts, as whole days on another clock leave them."""
    is_whole = curves.notna().all(axis=1)
    if is_whole.all():
        return curves
    known = by_day(to_auction_clock(as_column(curves), market)[PRICE]).notna()
    on_auction_days = (known.any(axis=1) == known.all(axis=1)).all()
    inner_gaps = _days_with_inner_gaps(curves)
    if len(inner_gaps) and not on_auction_days:
        # The caller refuses those days.
        return curves[is_whole | curves.index.isin(inner_gaps)]
    remedy = f" To score the auction's days, give --timezone {auction_clock(market)}." if on_auction_days else ""
    if not is_whole.any():
        raise InputError(f"{path}: holds no whole day in {market.timezone}.{remedy}")
    say(
        f"{path}: {(~is_whole).sum()} days in {market.timezone} are covered only in part, so they are left out.{remedy}"
    )
    return curves[is_whole]


def note_the_clock(path: Path, market: MarketParams) -> None:
    if _on_another_clock(path, market):
        say(
            f"{path}: the pipeline's series follow the auction's day, which is in another time zone. To match it, "
            f"give --timezone {auction_clock(market)}."
        )


def _read_local(paths: Sequence[Path], market: MarketParams) -> MarketData:
    stored = [path for path in paths if _on_another_clock(path, market)]
    if not stored:
        return read_files(paths, market)
    central = market.model_copy(update={"timezone": auction_clock(market), "file_timezone": None})
    table = to_local_clock(read_files(stored, central).table, market)
    if not (others := [path for path in paths if path not in stored]):
        return MarketData(table, "")
    return replace(data := read_files(others, market), table=data.table.combine_first(table))


def _days_of(data: MarketData, quantity: str, place: object, market: MarketParams) -> pd.DataFrame:
    if quantity not in data.table:
        raise InputError(f"{place}: holds no {quantity}. Name its column with --column {quantity}=HEADER.")
    days = _as_days(data.table[quantity], market)
    days.attrs[CURRENCY] = data.currency
    return days


def read_quantity(paths: Sequence[Path], market: MarketParams, quantity: str = PRICE) -> pd.DataFrame:
    """From market data in any layout. Gaps stay. Its `attrs` hold the `CURRENCY`, where the files state one."""
    data = _read_local(paths, market)
    for note in data.notes:
        say(note)
    return _days_of(data, quantity, paths[0], market)


def prices_in(table: Table, header: str | None, market: MarketParams) -> pd.DataFrame:
    """As `read_quantity`, with one column taken as the price; `*` for one row a day."""
    named = market.model_copy(update={"columns": {} if header is None else {PRICE: header}})
    return _days_of(read_rows(table, named, only=PRICE), PRICE, table.body.place, market)


def local_curves(frame: pd.DataFrame, path: Path, market: MarketParams, model: str = "") -> pd.DataFrame:
    """The periods among a file's series, on whole days of the market's own clock."""
    names, what = hours(market.periods).names, ", ".join(filter(None, [str(path), model]))
    curves = frame.dropna(how="all")
    if _on_another_clock(path, market):
        stored = by_name(curves, names, what, allow_others=True).sort_index()
        curves = _as_days(to_local_clock(as_column(stored), market)[PRICE], market).dropna(how="all")
    whole = _whole_local_days(curves, path, market) if list(curves) == list(names) else curves
    checked = by_name(whole, names, what, allow_others=True).sort_index()
    checked.attrs = frame.attrs
    return checked
