"""The column `issued`, which says when each row of a table came out."""

from dataclasses import replace

import numpy as np

from thief.data.readers.clocks import as_times, clock_elsewhere, stated_clock
from thief.data.readers.dates import DAY
from thief.data.readers.numbers import MISSING
from thief.data.readers.table import Table
from thief.data.readers.times import time_column
from thief.market.clock import seconds
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError

ISSUED = "issued"


def _in_utc(table: Table, column: int, timezone: str, order: str | None) -> Array:
    """Each row's seconds since 1970. Where a time is in doubt it takes the later reading, which cannot leak."""
    clock, offset, _ = table.moments(column, order)
    is_only_a_date = (clock % DAY == 0) & np.array([":" not in cell for cell in table.cells(column)])
    if is_only_a_date.any():
        table.remarks.append(f"where `{ISSUED}` has no time of day, the issue counts from the end of its day")
        clock = clock + is_only_a_date * (DAY - 1)
    winter = np.zeros(len(clock), dtype=bool)
    local = as_times(clock).tz_localize(timezone, ambiguous=winter, nonexistent="shift_forward")
    return np.where(np.isnan(offset), seconds(local), clock - offset)


def with_issue_times(table: Table, market: MarketParams) -> Table:
    """The table with its column `issued`, if it has one, turned into `Table.issues`."""
    column = table.loosely(ISSUED)
    if column is None or ISSUED in market.extra:
        for other in set(table.find("issue")) & set(table.dated) - {time_column(table)}:
            table.notes.append(
                f"The column {table.header[other]!r} is not read. To go by its times, call it `{ISSUED}`."
            )
        return table
    rest = replace(table.without(column), dated=[other for other in table.dated if other != column])
    if not rest.dated:
        raise InputError(f"{table.body.place}: has `{ISSUED}`, but no time of delivery. Add a column `time`.")
    headers = [f"{table.header[each]} {table.units[each]}" for each in (column, time_column(rest))]
    stated = stated_clock(headers[0]) or stated_clock(headers[1])
    timezone = stated or market.file_timezone or clock_elsewhere(table) or market.timezone
    filled = table.where([cell.lower() not in MISSING for cell in table.cells(column)])
    moments = _in_utc(filled, column, timezone, market.date_order).tolist() if filled.body.rows else []
    return replace(rest, issues=dict(zip(filled.body.lines, moments, strict=True)))
