"""Whether a table's times mark the starts or the ends of its periods, and the starts if they mark the ends."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from thief.data.readers.cells import cell_of
from thief.data.readers.clocks import CENTRAL_EUROPE, stated_clock
from thief.data.readers.dates import DAY, moments_as_written
from thief.data.readers.numbers import BadCell
from thief.data.readers.table import Table
from thief.data.readers.words import has, spaced, without_unit
from thief.market.auction import auction_clock
from thief.market.clock import QUARTER_SECONDS, doubled, is_skipped
from thief.params import MarketParams
from thief.support.arrays import Array

# The key of the times as they are written, among the same times on other clocks.
AS_WRITTEN = ""
_START_WORDS = r"\b(start\w*|begin\w*|from|von|anfang|inicio|debut|mtu)\b"
_HOUR = 3600
# 00:00 - 00:15, 23 - 24
_SPAN = re.compile(r"(\d\d?)(?::(\d\d))?(?::00)?\s*[-–]\s*(\d\d?)(?::(\d\d))?(?::00)?")
_ROWS_COMPARED = 300


def names_an_end(header: str) -> bool:
    """The short words count only at the edge of a name, as they also stand in `Time (converted to CET)`."""
    name = re.sub(r" (utc|gmt|[cew]es?t|local)$", "", without_unit(spaced(header)))
    is_at_edge = has(r"^(to|bis|fin)\b|\b(to|bis|fin)$", name) or re.search(r"\((to|bis|fin)\)", header) is not None
    return is_at_edge or has(r"\b(end|ende|ending|end(time|zeit|date)|until)\b", spaced(header))


def _spans(cells: list[str]) -> Array | None:
    """Each cell's start and end in seconds since midnight, (rows, 2), if nearly all are spans. The others are NaN."""
    bounds = np.full((len(cells), 2), np.nan)
    for row, span in enumerate(map(_SPAN.fullmatch, cells)):
        if span:
            bounds[row] = [_HOUR * int(span[at]) + 60 * int(span[at + 1] or 0) for at in (1, 3)]
    return bounds % DAY if np.isnan(bounds).mean() < 0.1 else None


def _verdicts(spans: Array, clocks: list[Array]) -> set[bool]:
    """For each of these clocks on which the times are at one end of the spans, whether that is the later end."""
    verdicts = set()
    for clock in clocks:
        # Within the hour, a quarter-hour's bounds are the same on every clock.
        cycle = _HOUR if (clock % _HOUR).any() else DAY
        at_start, at_end = ((spans - clock[:, None]) % cycle == 0).mean(axis=0) > 0.8
        if at_start != at_end:
            verdicts.add(bool(at_end))
    return verdicts


def _local_times(table: Table, column: int, order: str | None) -> list[Array]:
    """The seconds of the table's other columns of starts or unlabelled times that name no clock."""
    clocks = []
    for other in table.dated:
        if other != column and not stated_clock(table.header[other]) and not names_an_end(table.header[other]):
            try:
                clocks.append(moments_as_written(table.cells(other), order or "dmy").clock)
            except BadCell:
                continue
    return clocks


def _on_clock_of(zone: str | None, header: str, walls: Mapping[str, Array], market: MarketParams) -> list[Array]:
    """The times under this header on the clock `zone`, or on each clock if that is not known."""
    if zone and zone == stated_clock(header):
        return [walls[AS_WRITTEN]]
    if zone == CENTRAL_EUROPE:
        return [walls[auction_clock(market)]]
    return list(walls.values())


def _ends_by_spans(table: Table, column: int, walls: Mapping[str, Array], market: MarketParams) -> bool | None:
    """What a column of spans shows. Spans that name no clock must show the same on every clock that they fit."""
    is_sampled = np.arange(len(table.body.rows)) % (len(table.body.rows) // _ROWS_COMPARED + 1) == 0
    sample = table.where(is_sampled.tolist())
    for beside in (at for at in range(len(table.header)) if at not in table.dated):
        spans = _spans(sample.cells(beside))
        if spans is None:
            continue
        own_clock = stated_clock(table.header[beside])
        clocks = _on_clock_of(own_clock, table.header[column], walls, market)
        verdicts = _verdicts(spans, [clock[is_sampled] for clock in clocks])
        if len(verdicts) != 1 and not own_clock:
            verdicts = _verdicts(spans, _local_times(sample, column, market.date_order))
        if len(verdicts) == 1:
            return verdicts.pop()
    return None


def _lengths(ends: Array) -> Array:
    """The seconds in each row's period. An end on the full hour cannot show it, and takes that of the row before."""
    distinct, which = np.unique(ends, return_inverse=True)
    steps = np.gcd(distinct, _HOUR)
    beside = np.pad(steps, 1, mode="edge")
    shown = np.where(steps < _HOUR, np.gcd.reduce([beside[:-2], steps, beside[2:]]), _HOUR)
    before = np.append(shown[:2][-1], shown[:-1])
    return np.where(steps < _HOUR, shown, before)[which].clip(QUARTER_SECONDS)


def starts_of(ends: Array, timezone: str | None) -> Array:
    """timezone: that of times on a wall clock, where a period across a clock change seems longer or shorter."""
    starts = ends - _lengths(ends)
    if timezone is None:
        return starts
    is_second_pass = pd.Index(ends).duplicated(keep="last" if ends[0] > ends[-1] else "first")
    ends_at_the_change = is_second_pass & doubled(ends, timezone) & ~doubled(starts, timezone)
    return starts + _HOUR * ends_at_the_change - _HOUR * is_skipped(starts, timezone)


def with_late_midnights(clock: Array) -> Array:
    """A day whose rows run up to 00:00 may give that last row its own date, and not the next one."""
    is_midnight = clock % DAY == 0
    beside = np.pad(clock, 1, mode="edge")
    later = np.array([beside[:-2] - clock, beside[2:] - clock])[:, is_midnight]
    opens, closes = ((later > 0) & (later <= _HOUR)).any(axis=0), ((later >= DAY - _HOUR) & (later < DAY)).any(axis=0)
    is_in_order = np.median(np.abs(beside[1:] - beside[:-1])) <= _HOUR
    return clock + DAY * is_midnight if is_in_order and 2 * (closes & ~opens).sum() > is_midnight.sum() else clock


def _ends_without_evidence(table: Table, walls: Mapping[str, Array], market: MarketParams) -> bool:
    """By the user's `time_marks`. Without it, whole days from just after midnight to midnight get a note."""
    opens_a_day = {name: clock.min() % DAY == 0 for name, clock in walls.items()}
    if market.time_marks:
        return market.time_marks == "end" and not (opens_a_day[market.timezone] or opens_a_day[auction_clock(market)])
    written = walls[AS_WRITTEN]
    length = int(_lengths(written)[written.argmin()])
    whole_days = [clock for clock in walls.values() if clock.min() % DAY == length and clock.max() % DAY == 0]
    if any(opens_a_day.values()) or not whole_days:
        return False
    # Hours from 01:00 are as likely to be whole days in UTC.
    taken, other = ("start", "end") if length == _HOUR else ("end", "start")
    table.notes.append(
        f"The times run from {length // _HOUR:02}:{length % _HOUR // 60:02} to 00:00, and each was taken as the "
        f"{taken} of its period. If it is the {other}, set `time_marks` (--time-marks) to {other}."
    )
    return taken == "end"


def _closes_days_with_24(cells: list[str]) -> bool:
    def any_at(time: str) -> bool:
        return any(re.search(f"(^|[ T]){time}", cell) for cell in cells if time in cell)

    return any_at("24:00") and not any_at("00:00")


def marks_ends(table: Table, column: int, walls: Mapping[str, Array], market: MarketParams) -> bool:
    """Whether `column`, which holds the time of day, marks the end of each period.

    walls: its seconds `AS_WRITTEN`, and by time zone on the market's clock and the auction's.
    """
    header, first_cell = table.header[column], cell_of(table.body.rows[0], column)
    is_a_span = len(re.findall(r"(?<![\d:+])\d\d?:\d\d", re.sub(r"-\d\d:\d\d$", "", first_cell))) > 1
    if is_a_span:
        return False
    if names_an_end(header):
        local = walls[market.timezone]
        if local.min() % DAY == 0 and local.max() % DAY >= DAY - _HOUR:
            table.notes.append(f"By its name, {header!r} was taken as the end of each period. If not, call it `time`.")
        return True
    if _closes_days_with_24(table.cells(column)):
        return True
    if has(_START_WORDS, spaced(header)):
        return False
    by_spans = _ends_by_spans(table, column, walls, market)
    return _ends_without_evidence(table, walls, market) if by_spans is None else by_spans
