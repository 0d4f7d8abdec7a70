"""Whether a table's times mark the starts or the ends of its periods, and the starts if they mark the ends."""

import re

import numpy as np
import pandas as pd

from thief.market.auction import first_minute
from thief.market.clock import QUARTER_SECONDS, doubled, is_skipped
from thief.params import MarketParams
from thief.readers.cells import cell_of
from thief.readers.clocks import stated_clock
from thief.readers.dates import DAY, moments_as_written
from thief.readers.numbers import BadCell
from thief.readers.table import Table
from thief.readers.words import has, spaced
from thief.support.arrays import Array

END_WORDS = r"\b(end|ende|ending|bis|to|until|fin)\b"
_START_WORDS = r"\b(start\w*|begin\w*|from|von|anfang|inicio|debut|mtu)\b"
_HOUR = 3600
# 00:00 - 00:15, 23 - 24
_SPAN = re.compile(r"(\d\d?)(?::(\d\d))?(?::00)?\s*[-–]\s*(\d\d?)(?::(\d\d))?(?::00)?")
_ROWS_COMPARED = 200


def _spans(cells: list[str]) -> Array | None:
    """Each cell's start and end in seconds since midnight, (rows, 2), if nearly all are spans. The others are NaN."""
    bounds = np.full((len(cells), 2), np.nan)
    for row, span in enumerate(map(_SPAN.fullmatch, cells)):
        if span:
            bounds[row] = [_HOUR * int(span[at]) + 60 * int(span[at + 1] or 0) for at in (1, 3)]
    return bounds % DAY if np.isnan(bounds).mean() < 0.1 else None


def _ends_by_spans(table: Table, column: int, market: MarketParams) -> bool | None:
    """What a column of spans shows. It is compared with the times on its own clock, if the table has those too."""
    head = table.where([True] * _ROWS_COMPARED)
    for beside in (at for at in range(len(table.header)) if at not in table.dated):
        spans = _spans(head.cells(beside))
        if spans is None:
            continue
        own_clock = stated_clock(table.header[beside])
        alike = [at for at in [column, *table.dated] if stated_clock(table.header[at]) == own_clock]
        for dated in [*sorted(alike, key=lambda at: has(END_WORDS, spaced(table.header[at]))), column]:
            try:
                clock = moments_as_written(head.cells(dated), market.date_order or "dmy").clock
            except BadCell:
                continue
            # Within the hour, a quarter-hour's bounds are the same on every clock.
            cycle = _HOUR if (clock % _HOUR).any() else DAY
            at_start, at_end = ((spans - clock[:, None]) % cycle == 0).mean(axis=0) > 0.9
            if at_start != at_end:
                return bool(at_end)
    return None


def _lengths(ends: Array) -> Array:
    """The seconds in each row's period. They may change from one day to the next."""
    steps = pd.Series(np.gcd(ends, _HOUR))
    days = steps.groupby((ends - 1) // DAY)
    # One row cannot show its day's length.
    return days.transform("min").where(days.transform("size") > 1, steps.min()).to_numpy().clip(QUARTER_SECONDS)


def _starts(ends: Array, timezone: str | None) -> Array:
    """timezone: that of times on a wall clock, where a period across a clock change seems longer or shorter."""
    starts = ends - _lengths(ends)
    if timezone is None:
        return starts
    is_second_pass = pd.Index(ends).duplicated(keep="last" if ends[0] > ends[-1] else "first")
    ends_at_the_change = is_second_pass & doubled(ends, timezone) & ~doubled(starts, timezone)
    return starts + _HOUR * ends_at_the_change - _HOUR * is_skipped(starts, timezone)


def _with_late_midnights(clock: Array) -> Array:
    """A day whose rows run up to 00:00 may give that last row its own date, and not the next one."""
    step_from_before = np.diff(clock, prepend=clock[0]) + DAY
    closes_its_day = (clock % DAY == 0) & (step_from_before <= _HOUR)
    # If a day also opens with midnight, the rows are out of order or of several series.
    return clock + DAY * closes_its_day if (closes_its_day == (clock % DAY == 0)).all() else clock


def _ends_without_evidence(table: Table, clock: Array, market: MarketParams) -> bool:
    """By the user's `time_marks`. Without it, whole days from just after midnight to midnight get a note."""
    first, last = int(clock.min()), int(clock.max())
    if market.time_marks or first % DAY == 0:
        return market.time_marks == "end" and first % DAY != 0
    length = int(_lengths(clock)[clock.argmin()])
    # In Helsinki, the auction's day starts at 01:00.
    if last % DAY or first % DAY != length or last - first < DAY - length or 60 * first_minute(market) == length:
        return False
    # Hours from 01:00 are as likely to be whole days in UTC.
    taken, other = ("start", "end") if length == _HOUR else ("end", "start")
    table.notes.append(
        f"The times run from {length // _HOUR:02}:{length % _HOUR // 60:02} to 00:00, and each was taken as the "
        f"{taken} of its period. If it is the {other}, set `time_marks` (--time-marks) to {other}."
    )
    return taken == "end"


def period_starts(table: Table, column: int, clock: Array, market: MarketParams, timezone: str | None) -> Array:
    """The start of each row's period, from the seconds of `column`, which holds the time of day.

    timezone: that of a wall clock, or None for times with offsets.
    """
    header, first_cell = spaced(table.header[column]), cell_of(table.body.rows[0], column)
    is_a_span = len(re.findall(r"(?<![\d:+])\d\d?:\d\d", re.sub(r"-\d\d:\d\d$", "", first_cell))) > 1
    if is_a_span or has(_START_WORDS, header):
        return clock
    # Reading the dates has already moved the times of days that close with 24:00.
    if any(re.search(r"(^|[ T])24:00", cell) for cell in table.cells(column) if "24:00" in cell):
        return clock
    late = _with_late_midnights(clock)
    ends = _ends_by_spans(table, column, market)
    if ends is None:
        ends = has(END_WORDS, header) or _ends_without_evidence(table, late, market)
    if not ends:
        return late
    table.remarks.append(f"{table.header[column]!r} marks the end of each period")
    return _starts(late, timezone)
