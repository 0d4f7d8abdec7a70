"""When each row of a table starts: which columns say so, and how periods are counted."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from thief.data.readers import open_meteo
from thief.data.readers.cells import cell_of
from thief.data.readers.clocks import (
    CENTRAL_EUROPE,
    as_times,
    clock_elsewhere,
    clock_in_rows,
    mended_offsets,
    stated_clock,
    unstated_clock,
)
from thief.data.readers.dates import DAY, is_clock
from thief.data.readers.heading import PERIOD_LABEL, PERIOD_WORDS
from thief.data.readers.numbers import BadCell
from thief.data.readers.period_ends import AS_WRITTEN, marks_ends, names_an_end, starts_of, with_late_midnights
from thief.data.readers.table import Table
from thief.data.readers.words import has
from thief.market.auction import auction_clock
from thief.market.clock import doubled, in_utc, on_wall_clock, seconds
from thief.params import MarketParams
from thief.support.arrays import Array

_ISSUED = r"creat|issue|publi|updat|export|cut ?off"
# 1430 and 14.30, which only their column shows to be no numbers.
_BARE_CLOCK = re.compile(r"(\d\d|\d\d?(?=\.))\.?(00|15|30|45)")
_FEWEST_SAMPLES = 12


def locate(
    clock: Array, timezone: str, market: MarketParams, offset: Array | None = None, issued: Array | None = None
) -> pd.DatetimeIndex:
    """Times written in `timezone`: as they are if that is the market's clock, and otherwise as real time.

    Of a doubled hour, the earlier row of each issue is summer time. A time that the spring change skips becomes NaT.
    """
    stated = np.zeros(len(clock), dtype=bool) if offset is None else ~np.isnan(offset)
    if timezone == market.timezone and not stated.any():
        return as_times(clock)
    real = clock.astype("datetime64[s]")
    if offset is not None:
        real[stated] -= offset[stated].astype("timedelta64[s]")
    local = as_times(clock[~stated])
    rows = local if issued is None else pd.MultiIndex.from_arrays([local, issued[~stated]])
    summer = ~rows.duplicated(keep="last" if clock[0] > clock[-1] else "first")
    real[~stated] = local.tz_localize(timezone, ambiguous=summer, nonexistent="NaT").to_numpy("datetime64[s]")
    times = pd.DatetimeIndex(real).tz_localize("UTC")
    exists = times.notna()
    if not stated.any() and (times[exists].tz_convert(market.timezone).tz_localize(None) == local[exists]).all():
        return local  # Another name for the same clock, so a day of 24 rows stays whole.
    return times


def day_minutes(day: int, timezone: str) -> int:
    """The length of the day that starts at `day` seconds on the local clock."""
    start = datetime.fromtimestamp(day, UTC).replace(tzinfo=ZoneInfo(timezone))
    return round(((start + timedelta(days=1)).timestamp() - start.timestamp()) / 60)


def period_clock(days: Array, periods: Array, timezone: str, minutes: int | None = None) -> Array:
    """The local start, in seconds, of periods numbered from 1 within each day.

    A clock-change day counts real periods, unless it has just as many as any other day.
    """
    distinct, which = np.unique(days, return_inverse=True)
    counts = np.zeros(len(distinct), dtype=np.int64)
    np.maximum.at(counts, which, periods)
    steps, changes, step = np.zeros_like(counts), [], minutes or 60
    for at, (day, count) in enumerate(zip(distinct.tolist(), counts.tolist(), strict=True)):
        if not minutes and (count > 50 or count in (23, 24, 25, 46, 48, 50)):
            step = 15 if count > 50 else 30 if count > 25 else 60
        elif not minutes and count * step > 1500:
            step = 15
        steps[at], length = step, day_minutes(day, timezone)
        if count * step == 1440:
            continue
        if count * step > length:
            row = int(np.flatnonzero((which == at) & (periods == count))[0])
            raise BadCell(row, f"period {count} is past the end of its day in {timezone}. Check it and the time zone.")
        if length != 1440:
            changes.append(at)
    clock = days + (periods - 1) * steps[which] * 60
    for at in changes:
        rows = which == at
        midnight = pd.Timestamp(distinct[at], unit="s").tz_localize(timezone)
        clock[rows] = seconds((midnight + pd.to_timedelta(clock[rows] - distinct[at], unit="s")).tz_localize(None))
    return clock


def is_period_header(header: str) -> bool:
    return has(PERIOD_WORDS, header)


def time_column(table: Table) -> int:
    """Among dated columns, a start goes before an end or a time of issue, a time before its day, and UTC first."""
    first_cells = {column: [cell_of(row, column) for row in table.body.rows[:200]] for column in table.dated}
    most = max(len(set(cells)) for cells in first_cells.values())

    def rank(column: int) -> tuple[bool, ...]:
        name, cells = table.header[column], first_cells[column]
        issued = has(_ISSUED, name) or bool(re.search(r"[ T]\d\d:(?!00|15|30|45)\d\d", " ".join(cells[:5])))
        return issued, names_an_end(name), 4 * len(set(cells)) <= most, stated_clock(name) != "UTC"

    return min(table.dated, key=rank)


def _in_order(days: Array, numbers: Array, extra: Array, timezone: str) -> Array:
    """A clock-change day that has a label for each real hour counts them, however it marks the odd one: 2A, 3B."""
    labels, counted = 3 * numbers + extra, numbers.copy()
    for day in (day for day in np.unique(days).tolist() if day_minutes(day, timezone) != 1440):
        distinct, place = np.unique(labels[days == day], return_inverse=True)
        if 60 * len(distinct) == day_minutes(day, timezone) and distinct[-1] // 3 == 24:
            counted[days == day] = place + 1
    return counted


def _numbered(table: Table, column: int, days: Array, timezone: str) -> tuple[Array, bool]:
    """Each row's start, and whether it was counted. Periods from 1 are; hours from 0 and spans are the clock's."""
    labels = []
    with table.placed(column):
        for row, cell in enumerate(table.cells(column)):
            if not (label := PERIOD_LABEL.fullmatch(cell)):
                raise BadCell(row, f"cannot read {cell[:40]!r} as an hour or period. Write a whole number.")
            labels.append((int(label[1]), " ab".index(label[2].lower() or " "), bool(label[3])))
        numbers, extra, spans = np.array(labels).T
        if numbers.min() > 0 and not spans.all():
            return period_clock(days, _in_order(days, numbers, extra, timezone), timezone), True
        if numbers.max() > 23:
            return period_clock(days, numbers + (numbers.min() == 0), timezone), True
    minute = table.find(r"^(minutes?|min|minuto)$")
    minutes = np.nan_to_num(table.numbers(minute[0])).astype(np.int64) if minute else 0
    return days + numbers * 3600 + 60 * minutes, False


def _clock_column(table: Table, named: int | None) -> int | None:
    """The column that holds only the time of day. A start goes before an end."""
    first_row = table.body.rows[0][: len(table.header)]
    columns = [at for at, cell in enumerate(first_row) if is_clock(cell.strip()) and named in (None, at)]
    return min(columns, key=lambda at: names_an_end(table.header[at]), default=None)


def _with_bare_clocks(table: Table, column: int | None) -> Table:
    """With 1430 and 14.30 as 14:30 in that column. Hours that all end in .00 may be counted ones, and stay."""
    cells = [] if column is None else table.cells(column)
    if not all(map(_BARE_CLOCK.fullmatch, cells)) or all(cell.endswith(".00") for cell in cells):
        return table
    assert column is not None
    clocks = (_BARE_CLOCK.sub(r"\1:\2", cell) for cell in cells)
    rows = [(*row[:column], clock, *row[column + 1 :]) for row, clock in zip(table.body.rows, clocks, strict=True)]
    return replace(table, body=replace(table.body, rows=rows))


def _from_samples(table: Table, times: pd.DatetimeIndex, timezone: str) -> pd.DatetimeIndex:
    """Times that all lie the same few minutes into their periods, as those periods' starts."""
    wall = np.unique(seconds((times.tz_convert(timezone).tz_localize(None) if times.tz else times).dropna()))
    step = np.diff(wall).min(initial=DAY)
    past = np.unique(wall % step)
    if len(wall) < _FEWEST_SAMPLES or step not in (900, 1800, 3600) or len(past) > 1 or not past[0]:
        return times
    table.notes.append(f"Each time lies {past[0] / 60:.3g} minutes into a period, and was taken for that whole period.")
    return times - np.timedelta64(past[0], "s")


def _check_offsets(table: Table, column: int, clock: Array, offset: Array, timezone: str) -> None:
    """Refuse times of which only some have an offset. Those of the doubled hour alone may."""
    if np.isnan(offset).any() and not np.isnan(offset[~doubled(clock, timezone)]).all():
        with table.placed(column):
            raise BadCell(
                int(np.isnan(offset).argmax()),
                "this time has no UTC offset, though others do. Add one, or set `file_timezone` (--file-timezone).",
            )


def _on_clocks(clock: Array, offset: Array, timezone: str, market: MarketParams) -> dict[str, Array]:
    """Times that are written in `timezone` or with offsets, as the seconds on each clock that a file may mean."""
    real = np.where(np.isnan(offset), in_utc(clock, timezone), clock - offset).astype(np.int64)
    return {AS_WRITTEN: clock} | {zone: on_wall_clock(real, zone) for zone in {market.timezone, auction_clock(market)}}


def _period_column(table: Table) -> int | None:
    """The column that numbers the periods. Of an hour and its quarter-hours, it is the finer one."""
    columns = [at for at in table.find(PERIOD_WORDS) if at not in table.dated]
    for column in columns[1:]:
        labels = set(table.cells(column))
        counts_quarters = labels >= {str(number) for number in range(1, 93)} and all(map(str.isdecimal, labels))
        if counts_quarters and len(labels) <= 100:
            return column
    return columns[0] if columns else None


def row_times(
    table: Table,
    market: MarketParams,
    column: int,
    timezone: str | None = None,
    order: str | None = None,
    hour: int | None = None,
) -> pd.DatetimeIndex:
    """The start of each row. `timezone` and `order` are the layout's own, and `hour` a column that the user named."""
    table = _with_bare_clocks(table, _period_column(table) if hour is None else hour)
    clock_column, order = _clock_column(table, hour), order or market.date_order
    named = " ".join(table.header[i] + " " + table.units[i] for i in (column, clock_column) if i is not None)
    stated = timezone or stated_clock(named) or clock_in_rows(table) or market.file_timezone
    fixed = open_meteo.offsets(table)
    if not stated and fixed is None and (stated := clock_elsewhere(table)):
        table.remarks.append(f"times without an offset were taken as {stated}, by the file's title or layout")
    timezone = stated or market.timezone

    clock, offset, _ = table.moments(column, order, as_starts=False)
    time_of_day, is_counted, are_ends = column, False, False
    has_only_dates = not (clock % DAY).any()
    numbered = _period_column(table) if has_only_dates and hour is None else hour
    if has_only_dates and clock_column is not None:
        clock, offset, _ = table.moments(column, order, clock=clock_column, as_starts=False)
        time_of_day = clock_column
    if fixed is not None:
        offset = np.where(np.isnan(offset), fixed, offset)
    if has_only_dates and clock_column is None and numbered is not None:
        clock, is_counted = _numbered(table, numbered, clock, timezone)
        offset = offset * np.nan if fixed is None else offset
    elif (clock % DAY).any():
        clock = with_late_midnights(clock)
        are_ends = marks_ends(table, time_of_day, _on_clocks(clock, offset, timezone, market), market)

    is_wall_clock = np.isnan(offset).all()

    def starts_in(zone: str) -> Array:
        return starts_of(clock, zone if is_wall_clock else None) if are_ends else clock

    if are_ends:
        table.remarks.append(f"{table.header[time_of_day]!r} marks the end of each period")
    if not stated and is_wall_clock and (clock % DAY).any():
        timezone = unstated_clock(table, market, None if is_counted else starts_in)
    starts = starts_in(timezone)
    # Several issues are no single run of rows.
    if table.issues is None and fixed is None:
        offset = mended_offsets(table, clock, offset, [timezone, market.timezone, CENTRAL_EUROPE])
    if not stated:
        _check_offsets(table, column, starts, offset, timezone)
    return _from_samples(table, locate(starts, timezone, market, offset, table.issued), market.timezone)
