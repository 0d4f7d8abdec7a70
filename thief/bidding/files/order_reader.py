"""Reading an order file, and refusing one that no exchange would take."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from thief.artifacts.files import check_version
from thief.auction.orders import BUY, PRICE_TICK, SELL, VOLUME_TICK, Order
from thief.bidding.files.order_file import COLUMNS, LINKS, OWNERS, orders_in
from thief.data.readers.clocks import as_times
from thief.data.readers.dates import moments_as_written
from thief.data.readers.named_columns import read_named_columns
from thief.data.readers.table import Table
from thief.market.auction import auction_clock, real_periods
from thief.market.limits import PriceLimits
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError

_SAME_IN_EVERY_ROW = ["side", "limit_price", *LINKS]


@dataclass(frozen=True)
class OrderFile:
    """A file's orders, with their delivery day and the minutes in a period. lines: each order's first line.

    owners: those of the `OWNERS` that it names.
    """

    path: Path
    orders: list[Order]
    day: date
    resolution: int
    lines: Mapping[str, int]
    owners: Mapping[str, str]

    def fault(self, order: Order, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[order.name]}: order {order.name!r} {cause}")

    def check_limits(self, limits: PriceLimits) -> None:
        for order in self.orders:
            if not limits.floor <= order.limit_price <= limits.cap:
                raise self.fault(
                    order,
                    f"has the limit {order.limit_price:g}, outside the auction's {limits.floor:g} to {limits.cap:g}. "
                    "Correct it, or set the market's `price_limits` if they have moved.",
                )


def _refuse(table: Table, name: str, bad: Array | pd.Series, cause: str) -> None:
    """Stop at the first row that is marked as `bad`, and name its cell in the column `name`."""
    table.refuse(table.header.index(name), bad, cause)


def _texts(table: Table, name: str) -> list[str]:
    return table.cells(table.header.index(name))


def _in_ticks(table: Table, name: str, tick: float, decimal: str | None) -> Array:
    values = table.numbers(table.header.index(name), decimal)
    _refuse(table, name, np.isnan(values), "is not a number. Fill it in.")
    _refuse(table, name, np.abs(values) > 1e9, "is too large. Correct it.")
    _refuse(table, name, np.abs(values / tick - np.rint(values / tick)) > 1e-4, f"is not in ticks of {tick:g}.")
    return values.round(2)


def _times(table: Table, name: str, market: MarketParams) -> pd.DatetimeIndex:
    """Times without a UTC offset are the market's own."""
    with table.placed(table.header.index(name)):
        clock, offset, _ = moments_as_written(_texts(table, name), market.date_order)
    local = as_times(clock).tz_localize(market.timezone, ambiguous="NaT", nonexistent="NaT")
    stated = as_times(clock - np.nan_to_num(offset).astype(np.int64)).tz_localize("UTC").tz_convert(market.timezone)
    times = stated.where(~np.isnan(offset), local)
    _refuse(table, name, times.isna(), "is doubled or skipped when the clock changes. Add its UTC offset.")
    return times


def _periods(table: Table, market: MarketParams) -> tuple[date, int, Array]:
    """The delivery day and the minutes in a period, which most rows agree on, and the number of each row's period."""
    starts, ends = _times(table, "start", market), _times(table, "end", market)
    minutes = pd.Series((ends - starts) / pd.Timedelta(minutes=1))
    _refuse(table, "end", ~minutes.isin([15, 60]), "is not 15 or 60 minutes after the start. Give each period a row.")
    resolution = int(minutes.mode()[0])
    _refuse(table, "end", minutes != resolution, f"is not {resolution} minutes after the start, as in the other rows.")
    day = pd.Series(starts.tz_convert(auction_clock(market)).date).mode()[0]
    times, _ = real_periods(day, market.model_copy(update={"resolution": resolution}))
    periods = times.get_indexer(starts)
    _refuse(
        table,
        "start",
        periods < 0,
        f"is not the start of a period of the auction for {day}. A file holds one day's orders.",
    )
    return day, resolution, periods


def _checked_rows(table: Table, periods: Array, decimal: str | None) -> pd.DataFrame:
    rows = pd.DataFrame({name: _texts(table, name) for name in ["order", "side", *LINKS]})
    rows["side"] = rows["side"].str.lower()
    rows["volume_mw"] = _in_ticks(table, "volume_mw", VOLUME_TICK, decimal)
    rows["limit_price"] = _in_ticks(table, "limit_price", PRICE_TICK, decimal)
    rows["period"], rows["line"] = periods, table.body.lines
    _refuse(table, "order", rows["order"] == "", "names no order. Fill it in.")
    _refuse(table, "side", ~rows["side"].isin([BUY, SELL]), "is neither buy nor sell.")
    _refuse(table, "volume_mw", rows["volume_mw"] <= 0, "is not positive. The column `side` gives the direction.")
    by_order = rows.groupby("order")
    for name in _SAME_IN_EVERY_ROW:
        differs = rows[name] != by_order[name].transform("first")
        _refuse(table, name, differs, f"differs from the order's first row. An order has one {name}.")
    _refuse(table, "start", rows.duplicated(["order", "period"]), "is in its order twice. Remove one of the rows.")
    after_a_gap = rows.sort_values("period").groupby("order")["period"].diff().sort_index() > 1
    _refuse(table, "start", after_a_gap, "follows a gap in its order. A block's periods are consecutive.")
    return rows


def _owners(table: Table) -> dict[str, str]:
    """A row that was added by hand may leave them empty."""
    owners = {}
    for name in (name for name in OWNERS if name in table.header):
        cells = np.array(_texts(table, name))
        owners[name] = str(next(filter(None, cells), ""))
        _refuse(
            table, name, ~np.isin(cells, ["", owners[name]]), f"differs from earlier rows. A file is for one {name}."
        )
    return owners


def _check_links(file: OrderFile) -> None:
    by_name = {order.name: order for order in file.orders}
    for order in file.orders:
        for link, name in {"loop": order.loop, "parent": order.parent}.items():
            if name and name not in by_name:
                raise file.fault(order, f"has the {link} {name!r}, which is not in the file. Is the file complete?")
        if sum(map(bool, [order.group, order.loop, order.parent])) > 1:
            raise file.fault(order, "has more than one of group, loop and parent. Keep one of them.")
        if order.loop and (by_name[order.loop].loop != order.name or by_name[order.loop].side == order.side):
            raise file.fault(
                order, "is in no loop pair. A loop pair is one purchase and one sale that name each other."
            )
        if order.parent and (by_name[order.parent].parent or by_name[order.parent].loop):
            raise file.fault(order, "has a parent that is itself a child or in a loop. Link it to another order.")


def read_order_file(path: Path, market: MarketParams) -> OrderFile | None:
    """The orders in a file, or None if it has a header only, as on a day when nothing is worth bidding."""
    table = read_named_columns(path, COLUMNS, [*OWNERS, "format_version"])
    for version in set(_texts(table, "format_version")) if "format_version" in table.header else ():
        check_version(path, int(version) if version.isdecimal() else 0)
    # A row of units, a total or a remark names no side and no time.
    essentials = zip(*(_texts(table, name) for name in ("side", "start", "end")), strict=True)
    table = table.where([any(cells) for cells in essentials])
    if not table.body.rows:
        return None
    day, resolution, periods = _periods(table, market)
    rows = _checked_rows(table, periods, market.decimal)
    lines = rows.groupby("order")["line"].first().to_dict()
    file = OrderFile(path, orders_in(rows, periods), day, resolution, lines, _owners(table))
    _check_links(file)
    return file
