"""The column that says when each row of a table came out: `issued`, or another program's name for that."""

from dataclasses import replace

import numpy as np

from thief.data.readers.cells import cell_of
from thief.data.readers.clocks import clock_elsewhere, clock_in_rows, stated_clock
from thief.data.readers.dates import DAY, is_count_of_time, moments_as_written
from thief.data.readers.numbers import MISSING, BadCell
from thief.data.readers.table import Table
from thief.data.readers.times import time_column
from thief.data.readers.words import has, spaced
from thief.market.clock import in_utc
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError

ISSUED = "issued"
# `created` and `updated` are not among them, as they often say only when a database was filled.
_OTHER_NAMES = (
    r"^(forecast |model )?"
    r"(issued?|publish(ed|ing)?|publication|cut ?off|run|init|made|vintage|origin|ref(erence)?|as ?of)"
    r"( ?(at|on|date|time|timestamp))*( (utc|gmt|local|[cew]es?t))*$"
)


def _is_time_of_export(table: Table, column: int, order: str | None) -> bool:
    """Whether every row came out after the day that it is for."""
    try:
        issue, delivery = (
            moments_as_written(table.cells(each), order).clock // DAY
            for each in (column, time_column(without_issues(table, column)))
        )
    except BadCell:
        return False
    return bool((issue > delivery).all())


def without_issues(table: Table, column: int) -> Table:
    return replace(table.without(column), dated=[other for other in table.dated if other != column])


def issue_column(table: Table, market: MarketParams) -> int | None:
    if ISSUED in market.extra or not table.body.rows:
        return None
    if (column := table.loosely(ISSUED)) is not None:
        return column
    for column, header in enumerate(table.header):
        is_a_time = column in table.dated or is_count_of_time(cell_of(table.body.rows[0], column))
        if is_a_time and table.dated != [column] and has(_OTHER_NAMES, spaced(header)):
            if not _is_time_of_export(table, column, market.date_order):
                return column
            table.remarks.append(f"{table.header[column]!r} lies after every row's day, and was not read")
    return None


def _moments(table: Table, column: int, timezone: str, order: str | None) -> Array:
    """Each row's seconds since 1970. Where a time is in doubt it takes the later reading, which cannot leak."""
    clock, offset, _ = table.moments(column, order)
    is_only_a_date = (clock % DAY == 0) & np.array([":" not in cell for cell in table.cells(column)])
    if is_only_a_date.any():
        table.remarks.append(f"where `{ISSUED}` has no time of day, the issue counts from the end of its day")
        clock = clock + is_only_a_date * (DAY - 1)
    return np.where(np.isnan(offset), in_utc(clock, timezone, is_summer=False), clock - offset)


def with_issue_times(table: Table, market: MarketParams) -> Table:
    """The table with its `issue_column`, if it has one, turned into `Table.issues`."""
    column = issue_column(table, market)
    if column is None:
        return table
    rest = without_issues(table, column)
    if not rest.dated:
        raise InputError(f"{table.body.place}: has `{ISSUED}`, but no time of delivery. Add a column `time`.")
    headers = [f"{table.header[each]} {table.units[each]}" for each in (column, time_column(rest))]
    stated = stated_clock(headers[0]) or stated_clock(headers[1])
    timezone = stated or clock_in_rows(table) or market.file_timezone or clock_elsewhere(table) or market.timezone
    filled = table.where([cell.lower() not in MISSING for cell in table.cells(column)])
    moments = _moments(filled, column, timezone, market.date_order).tolist() if filled.body.rows else []
    return replace(rest, issues=dict(zip(filled.body.lines, moments, strict=True)))
