"""A result as a table, whose rows name orders with their traded volumes or with a yes or no."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from thief.auction.orders import BUY, SELL, Order
from thief.bidding.files.fills import Fills
from thief.bidding.files.order_file import COLUMNS
from thief.data.readers.dates import is_date, moments_as_written
from thief.data.readers.named_columns import read_named_columns
from thief.data.readers.numbers import BadCell
from thief.data.readers.table import Table
from thief.data.readers.words import has, plain, spaced
from thief.market.clock import seconds
from thief.support.errors import InputError

_DAY_SECONDS = 24 * 3600
_DONE = "(accepted|executed|traded|filled|cleared|matched)"
_YES, _NO, _PARTLY = "yes", "no", "partly"
_VERDICTS = {
    _YES: rf"yes|true|1|(fully )?{_DONE}",
    _NO: rf"no|false|0|(paradoxically )?rejected|not {_DONE}",
    _PARTLY: rf"partial|curtailed|cut|(part|partly|partially) ?{_DONE}",
}
_BAD_NEWS = rf"\b(rejected|not {_DONE}|{_VERDICTS[_PARTLY]})\b"
_VERDICT_COLUMNS = ["accepted", "status", "result"]
_TRADED_VOLUME = rf"{_DONE} (mw|(volume|quantity)( mw)?)|(volume|quantity) {_DONE}( mw)?"
# Beside a traded volume, or in a row that is rejected, this one is what was offered.
_VOLUME = r"(volume|quantity)( mw)?|mw"
_OTHER_VOLUME = r"\b(volume|quantity|qty|[kmg]wh?)\b"
_LABEL = r".*\b(price|eur)\b.*|date|(market|battery|bid|portfolio|area|zone|auction|currency)( id| code| name)?"
_REMARK = r"(remark|comment|note)s?"
# With a unit, `accepted` is a volume and no verdict.
_KNOWN_COLUMNS = [*_VERDICT_COLUMNS, *COLUMNS, "date", "accepted_mw", "accepted_mwh", "accepted_kw"]


@dataclass(frozen=True)
class _Row:
    """volume_mw: what was traded, or None for all that was offered. The other cells are as written, or empty."""

    place: str
    volume_mw: float | None
    start: str
    end: str


def _cells(table: Table, name: str) -> list[str]:
    return table.cells(table.header.index(name)) if name in table.header else [""] * len(table.body.rows)


def _columns_like(table: Table, pattern: str) -> list[int]:
    return [column for column, name in enumerate(table.header) if re.fullmatch(pattern, plain(spaced(name)))]


def _volume_column(table: Table) -> int | None:
    """Any column that could change the reading is refused, unless a traded volume leaves no doubt."""
    traded = _columns_like(table, _TRADED_VOLUME)
    volumes = traded or _columns_like(table, _VOLUME)
    if len(volumes) > 1:
        first, second = (table.header[column] for column in volumes[:2])
        raise InputError(f"{table.body.place}: both {first!r} and {second!r} may be the traded volume. Remove one.")
    has_verdicts = any(name in table.header for name in _VERDICT_COLUMNS)
    harmless = [*volumes, *_columns_like(table, _LABEL)]
    if volumes:
        remarks = _columns_like(table, _REMARK)
        harmless += [column for column in remarks if not any(has(_BAD_NEWS, cell) for cell in table.cells(column))]
    for column, name in enumerate([] if traded else table.header):
        if column in harmless or name in ("", *_VERDICT_COLUMNS, *COLUMNS):
            continue
        if has(_OTHER_VOLUME, spaced(name)):
            raise InputError(
                f"{table.body.place}: the column {name[:40]!r} may hold the traded volumes. "
                "Give those in MW, in a column `traded_mw`, or remove it."
            )
        if not has_verdicts:
            raise InputError(
                f"{table.body.place}: the column {name[:40]!r} may say which orders were rejected. Name it "
                "`accepted` and fill it with yes or no, give the volumes in a column `traded_mw`, or remove it."
            )
    return volumes[0] if volumes else None


def _verdict(word: str) -> str | None:
    words = plain(spaced(word)) if not word.startswith("-") else ""
    return next((verdict for verdict, pattern in _VERDICTS.items() if re.fullmatch(pattern, words)), None)


def _traded_volumes(table: Table, fills: Fills, decimal: str | None) -> list[float | None]:
    """Each row's MW, or None where its order is accepted and the table gives no volume."""
    column, rows = _volume_column(table), len(table.body.rows)
    # The order's side gives the direction, so a sign adds nothing.
    volumes = np.full(rows, np.nan) if column is None else np.abs(table.numbers(column, decimal))
    verdict_column = next((table.header.index(name) for name in _VERDICT_COLUMNS if name in table.header), None)
    if verdict_column is not None:
        verdicts = np.array([_verdict(word) or "" for word in table.cells(verdict_column)], dtype=str)
        is_traded = column in _columns_like(table, _TRADED_VOLUME)
        volume_decides = volumes >= 0 if is_traded else volumes == 0
        table.refuse(verdict_column, (verdicts == "") & ~volume_decides, "is neither yes nor no.")
        rejected = verdicts == _NO
        table.refuse(verdict_column, rejected & (volumes > 0) & is_traded, "has a traded volume. Correct one of them.")
        most = np.array([max(fills.orders[name].volumes_mw) for name in _cells(table, "order")])
        lacks_its_part = (verdicts == _PARTLY) & (np.isnan(volumes) | ((volumes >= most) & (not is_traded)))
        table.refuse(verdict_column, lacks_its_part, "needs the volume that was traded, in a column `traded_mw`.")
        volumes[rejected] = 0
    elif column is not None:
        table.refuse(column, np.isnan(volumes), "is no volume. Write 0 for an order that was rejected.")
    return [None if np.isnan(volume) else volume for volume in volumes.tolist()]


def _moments(cell: str) -> list[tuple[int, float]]:
    """The seconds on the clock and the UTC offset, or NaN, for the day first and for the month first."""
    moments = []
    for date_order in ("dmy", "mdy"):
        with suppress(BadCell):
            clock, offset, _ = moments_as_written([cell], date_order)
            moments.append((int(clock[0]), float(offset[0])))
    return moments


def _is_bare_date(cell: str) -> bool:
    return ":" not in cell and is_date(cell) and all(clock % _DAY_SECONDS == 0 for clock, _ in _moments(cell))


def _edges_at(cell: str, edges: pd.DatetimeIndex) -> set[int]:
    """The numbers of the `edges` that a written time can mean. One without an offset is local."""
    local = seconds(edges.tz_localize(None))
    if time := re.fullmatch(r"(\d\d?):(\d\d)(:00)?", cell):
        matches = [(local - 3600 * int(time[1]) - 60 * int(time[2])) % _DAY_SECONDS == 0]
    else:
        moments = _moments(cell)
        matches = [
            local == clock if np.isnan(offset) else seconds(edges) == clock - offset for clock, offset in moments
        ]
    return {number for match in matches for number in np.flatnonzero(match).tolist()}


def _is_on_another_day(cell: str, edges: pd.DatetimeIndex) -> bool:
    if _is_bare_date(cell):
        noon = seconds(edges.tz_localize(None))[len(edges) // 2]
        return all(clock // _DAY_SECONDS != noon // _DAY_SECONDS for clock, _ in _moments(cell))
    return is_date(cell) and not _edges_at(cell, edges[:-1])


def _check_belongs(table: Table, fills: Fills) -> None:
    """Orders have the same names in many bids, so all else that a row says of its order is checked."""
    names = _cells(table, "order")
    for name in ("start", "date"):
        if name in table.header:
            other_days = {cell for cell in set(_cells(table, name)) if _is_on_another_day(cell, fills.edges)}
            bad = [cell in other_days for cell in _cells(table, name)]
            table.refuse(table.header.index(name), bad, "is another day than that of the orders, or starts no period.")
    unknown = [name not in fills.orders for name in names]
    table.refuse(
        table.header.index("order"), unknown, "is none of these orders. Is it the result of another bid or day?"
    )
    if "side" in table.header:
        sides = [cell.lower() for cell in _cells(table, "side")]
        wrong = [
            side in (BUY, SELL) and side != fills.orders[name].side for name, side in zip(names, sides, strict=True)
        ]
        table.refuse(table.header.index("side"), wrong, "is not its order's side. Is it the result of another bid?")


def _times(table: Table, name: str) -> list[str]:
    """A column of dates alone names no periods. Among times, a spreadsheet may write midnight as a date."""
    cells = _cells(table, name)
    return [""] * len(cells) if all(_is_bare_date(cell) for cell in set(cells) - {""}) else cells


def _edge(row: _Row, cell: str, among: range, order: Order, fills: Fills) -> int:
    found = [edge for edge in _edges_at(cell, fills.edges) if edge in among]
    if len(found) > 1:
        raise InputError(f"{row.place}: {cell[:40]!r} occurs twice as the clock changes. Add its UTC offset.")
    if not found:
        own = fills.quarters_of(order)
        raise InputError(
            f"{row.place}: {cell[:40]!r} is no time of the order {order.name!r}, which runs from "
            f"{fills.when(own.start)} to {fills.when(own.stop)}. Is it the result of another bid?"
        )
    return found[0]


def _spans(order: Order, rows: Sequence[_Row], fills: Fills) -> list[range]:
    """The quarter-hours of each of an order's rows. Without an end, a row is one period, or alone the whole order."""
    own, step = fills.quarters_of(order), fills.quarters_per_period
    if not all(row.start for row in rows):
        return (
            [range(first, first + step) for first in own[::step]]
            if len(rows) == len(order.periods)
            else [own] * len(rows)
        )
    starts = [_edge(row, row.start, own, order, fills) for row in rows]
    spans = []
    for row, start in zip(rows, starts, strict=True):
        if row.end:
            end = _edge(row, row.end, range(start + 1, own.stop + 1), order, fills)
        elif len(rows) == 1:
            end = own.stop
        else:
            end = start + (1 if any(other % step for other in starts) else step)
        spans.append(range(start, end))
    return spans


def _fill(order: Order, rows: Sequence[_Row], fills: Fills) -> None:
    offered, traded = fills.offered_mw[order.name], fills.traded_mw[order.name]
    spans, volumes = _spans(order, rows, fills), {row.volume_mw for row in rows}
    if volumes <= {None, 0}:
        if len(volumes) > 1 and not all(row.start for row in rows):
            raise InputError(f"{rows[-1].place}: order {order.name!r} is both accepted and rejected. Correct a row.")
        if len(volumes) == 1:
            traded += offered if None in volumes else 0
            return
    unlisted = set(fills.quarters_of(order))
    for row, span in zip(rows, spans, strict=True):
        if not unlisted.issuperset(span):
            raise InputError(
                f"{row.place}: order {order.name!r} is listed twice for {fills.when(span[0])}. "
                "Give each period one row, with its `start` and all that was traded in it."
            )
        if row.volume_mw and np.ptp(offered[span]) > 0:
            raise InputError(
                f"{row.place}: the volume of the order {order.name!r} varies, so one volume does not say what it "
                "traded. Give each period a row, with its `start`."
            )
        unlisted.difference_update(span)
        traded[span] = offered[span] if row.volume_mw is None else row.volume_mw
        if excess := fills.excess(order.name):
            raise InputError(f"{row.place}: {excess} Is it in MW, and the result of this bid?")
    if unlisted:
        raise InputError(
            f"{rows[-1].place}: order {order.name!r} has no row for {fills.when(min(unlisted))}. "
            "Is the file complete? Write 0 where nothing was traded."
        )


def _without_remarks(table: Table, fills: Fills) -> Table:
    """Less a row of units, which names no order and holds no digit, and less a total."""
    names = _cells(table, "order")
    is_units = [
        not name and not re.search(r"\d", "".join(row)) for name, row in zip(names, table.body.rows, strict=True)
    ]
    is_total = [name not in fills.orders and plain(name) in ("total", "sum") for name in names]
    return table.where([not (units or total) for units, total in zip(is_units, is_total, strict=True)])


def read_result_table(path: Path, orders: Sequence[Order], times: pd.DatetimeIndex, decimal: str | None) -> Fills:
    """An order that the table does not name was rejected. One that it names without a volume was accepted whole."""
    fills = Fills(orders, times)
    table = _without_remarks(read_named_columns(path, ["order"], _KNOWN_COLUMNS), fills)
    _check_belongs(table, fills)
    places = [f"{table.body.place}, line {line}" for line in table.body.lines]
    rows = map(_Row, places, _traded_volumes(table, fills, decimal), _times(table, "start"), _times(table, "end"))
    by_order: dict[str, list[_Row]] = {}
    for name, row in zip(_cells(table, "order"), rows, strict=True):
        by_order.setdefault(name, []).append(row)
    for name, its_rows in by_order.items():
        _fill(fills.orders[name], its_rows, fills)
    return fills
