"""The exchange's own result: which orders it accepted. It is a table of their names, or Nord Pool's list of trades."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from thief.auction.orders import BUY, SELL, Order
from thief.bidding.files.nord_pool_replies import TradesReply, read_reply
from thief.bidding.files.order_file import COLUMNS
from thief.data.readers.content import check_size, decode
from thief.data.readers.dates import is_date, moments_as_written
from thief.data.readers.named_columns import read_named_columns
from thief.data.readers.numbers import BadCell
from thief.data.readers.table import Table
from thief.market.clock import seconds
from thief.support.arrays import Array
from thief.support.errors import InputError

_VERDICTS = dict.fromkeys(["yes", "true", "accepted", "executed", "1"], 1.0)
_VERDICTS |= dict.fromkeys(["no", "false", "rejected", "0"], 0.0)
_VERDICT_COLUMNS, _DAY_COLUMNS = ["accepted", "status", "result"], ["start", "date"]
# The API's own client numbers the sides.
_SIDES = {"buy": BUY, "0": BUY, "sell": SELL, "1": SELL}


def _verdicts(table: Table) -> list[str]:
    """Each row's word on whether its order was accepted. Without such a column, all that are listed were."""
    for name in _VERDICT_COLUMNS:
        if name in table.header:
            return table.cells(table.header.index(name))
    for column, name in enumerate(table.header):
        has_zeros = name == "volume_mw" and not table.numbers(column).all()
        if has_zeros or name not in ("", *COLUMNS, *_DAY_COLUMNS):
            raise InputError(
                f"{table.body.place}: the column {name[:40]!r} may say which orders were rejected. "
                "Name it `accepted` and fill it with yes or no, or remove it and list the accepted orders only."
            )
    return ["yes"] * len(table.body.rows)


def _check_day(table: Table, times: pd.DatetimeIndex) -> None:
    """Orders have the same names on many days, so only a date can show that a result is another day's."""
    dated = [table.header.index(name) for name in _DAY_COLUMNS if name in table.header]
    for column in dated:
        for cell, line in zip(table.cells(column), table.body.lines, strict=True):
            if is_date(cell) and not any(_is_on(cell, order, times) for order in ("dmy", "mdy")):
                raise InputError(f"{table.body.place}, line {line}: {cell!r} is another day than that of the orders.")


def _is_on(cell: str, date_order: str, times: pd.DatetimeIndex) -> bool:
    """Whether a written time falls on the delivery day. One without an offset is local, and a bare date is its noon."""
    try:
        clock, offset, _ = moments_as_written([cell if ":" in cell else f"{cell} 12:00"], date_order)
    except BadCell:
        return False
    starts = seconds(times.tz_localize(None) if np.isnan(offset[0]) else times)
    return bool(starts[0] <= clock[0] - np.nan_to_num(offset[0]) <= starts[-1])


def _from_table(path: Path, orders: Sequence[Order], times: pd.DatetimeIndex) -> dict[str, float]:
    table = read_named_columns(path, ["order"], [*_VERDICT_COLUMNS, *_DAY_COLUMNS, *COLUMNS])
    _check_day(table, times)
    names, words = table.cells(table.header.index("order")), _verdicts(table)
    known, shares = {order.name for order in orders}, dict[str, float]()
    for name, word, line in zip(names, words, table.body.lines, strict=True):
        place = f"{table.body.place}, line {line}"
        if name not in known:
            raise InputError(f"{place}: {name[:40]!r} is none of this day's orders. Is it the result of another day?")
        share = _VERDICTS.get(word.lower())
        if share is None:
            raise InputError(f"{place}: {word[:40]!r} is neither yes nor no.")
        if shares.setdefault(name, share) != share:
            raise InputError(f"{place}: order {name!r} is both accepted and rejected. Correct one of its rows.")
    return shares


def _from_trades(path: Path, orders: Sequence[Order], times: pd.DatetimeIndex) -> dict[str, float]:
    """A block is found by its name, and a plain order by its side and period."""
    blocks = {order.name for order in orders if order.is_block}
    plain = {(order.side, order.first): order for order in orders if not order.is_block}
    length, shares = times[1] - times[0], dict[str, float]()
    for traded in read_reply(path, TradesReply, "GET /auctions/{id}/trades").root:
        for trade in (trade for trade in traded.trades if trade.volume):
            start, end = pd.to_datetime([trade.delivery_start, trade.delivery_end], utc=True)
            period = (start - times[0]) // length
            when = start.tz_convert(times.tz).isoformat(timespec="minutes")
            if not 0 <= period < len(times):
                raise InputError(
                    f"{path}: the trade at {when} is for another day than the orders. Save the trades of the orders' "
                    "day."
                )
            order = plain.get((_SIDES.get(trade.side.lower(), BUY), period))
            if traded.name and traded.name in blocks:
                shares[traded.name] = 1.0
            elif order and not traded.name and trade.side.lower() in _SIDES:
                share = abs(trade.volume) / order.volumes_mw[0] * ((end - start) / length)
                shares[order.name] = round(shares.get(order.name, 0) + share, 9)
            else:
                raise InputError(
                    f"{path}: the trade at {when} belongs to none of this day's orders. "
                    "Save the trades of the battery's portfolio alone."
                )
    return shares


def _check_possible(path: Path, orders: Sequence[Order], shares: dict[str, float]) -> None:
    accepted = [order for order in orders if shares.get(order.name)]
    for order in accepted:
        rivals = [other.name for other in accepted if order.group and other.group == order.group]
        if len(rivals) > 1:
            raise InputError(
                f"{path}: {rivals[0]!r} and {rivals[1]!r} are both accepted, but they exclude each other. "
                "List only the accepted orders, or add a column `accepted` with yes or no."
            )
        needed = order.loop or order.parent
        if needed and not shares.get(needed):
            raise InputError(f"{path}: {order.name!r} is accepted, but not {needed!r}, without which it cannot run.")
        if shares[order.name] > 1 + 1e-6:
            raise InputError(f"{path}: more was traded than the order {order.name!r} offered. Was it sent twice?")


def read_result(path: Path, orders: Sequence[Order], times: pd.DatetimeIndex) -> Array:
    """The accepted share of each order, (orders,). An order that the file does not name was rejected."""
    check_size(path, path.stat().st_size)
    is_json = decode(path.read_bytes()).lstrip().startswith(("[", "{"))
    shares = _from_trades(path, orders, times) if is_json else _from_table(path, orders, times)
    _check_possible(path, orders, shares)
    return np.array([shares.get(order.name, 0.0) for order in orders])
