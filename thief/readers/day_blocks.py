"""Rows that hold only a time of day or a period's number, under a line with their date."""

import re
from dataclasses import replace

import numpy as np

from thief.readers.cells import Row, Sheet, cell_of, filled
from thief.readers.dates import DAY, clock_time, is_clock, is_date, parse_moments
from thief.readers.heading import PERIOD_LABEL, PERIOD_WORDS, TIME_WORDS
from thief.readers.numbers import BadCell
from thief.readers.words import has
from thief.support.errors import InputError

_WITHIN = 60
# The clock goes back an hour in autumn. Any more is midnight.
_NEW_DAY = 2 * 3600
# 23.02.2022, 2022-02-23, 23 February 2022, February 23, 2022
_DATE_IN_TEXT = re.compile(
    r"(?<![\d.])(\d{1,4}[./-]\d\d?[./-]\d{2,4}|\d\d?\.? [^\W\d]{3,10}\.? \d{4}|[^\W\d]{3,10}\.? \d\d?, \d{4})(?!\d)"
)
_NOT_OF_DELIVERY = r"creat|issue|publi|updat|export|generat|print|download|\b(trading|auction) (day|date)"


def date_in(row: Row) -> str | None:
    return next((cell.strip() for cell in row[:40] if is_date(cell.strip())), None)


def dates_in_text(row: Row) -> list[str]:
    """The dates that a line of a title states, in cells of their own or among words."""
    whole = date_in(row)
    return [whole] if whole else list(filter(is_date, _DATE_IN_TEXT.findall(" ".join(row[:40])[:1000])))


def _title_date(sheet: Sheet, above: range) -> tuple[int, str] | None:
    """The row and the text of the delivery day, from these rows above a table."""
    stated = {at: dates for at in above if (dates := dates_in_text(sheet.rows[at]))}
    of_delivery = [at for at in stated if has("deliver|liefer|livra", " ".join(sheet.rows[at]))]
    rows = of_delivery or [at for at in stated if not has(_NOT_OF_DELIVERY, " ".join(sheet.rows[at]))]
    if not rows:
        return None
    if len(set(dates := stated[rows[-1]])) > 1:
        raise InputError(
            f"{sheet.place}, line {sheet.lines[rows[-1]]}: the title names the days {dates[0]} and {dates[1]}, and the "
            "rows name none. Add a column with each row's date."
        )
    return rows[-1], dates[0]


def _days(sheet: Sheet, dates: list[tuple[int, str]], order: str | None) -> list[int]:
    """The days since 1970 of these rows' dates."""
    try:
        return list(parse_moments([text for _, text in dates], order).clock // DAY)
    except BadCell as error:
        raise InputError(f"{sheet.place}, line {sheet.lines[dates[error.row][0]]}: {error}") from None


def _as_title(row: Row) -> Row:
    """A date left in a cell of its own would pass for the first row of data."""
    return tuple(f"Period {cell}" if is_date(cell.strip()) else cell for cell in row)


def _with_rows(sheet: Sheet, rows: dict[int, Row]) -> Sheet:
    return replace(sheet, rows=list(rows.values()), lines=[sheet.lines[at] for at in rows])


def _under_date_lines(sheet: Sheet, first: int, order: str | None) -> Sheet:
    """Each time in the first column is joined to the last date above it, plus the midnights passed since."""
    rows = sheet.rows
    starts = [max(at for at in range(first) if date_in(rows[at]))]
    starts += [at for at in range(first, len(rows)) if filled(rows[at]) == 1 and date_in(rows[at])]
    days = dict(zip(starts, _days(sheet, [(at, date_in(rows[at]) or "") for at in starts], order), strict=True))
    kept, heading, day, last = {}, set(rows[:first]), 0, 0.0
    for at, row in enumerate(rows):
        if at in days:
            day, last = days[at], 0
        if at >= first and is_clock(time := row[0].strip()):
            day, last = day + (last - clock_time(time)[0] > _NEW_DAY), clock_time(time)[0]
            kept[at] = (f"{np.datetime64(int(day), 'D')} {time}", *row[1:])
        elif at < first - 1 or not (at in days or (at > first and row in heading)):
            kept[at] = _as_title(row) if at < first else row
    return _with_rows(sheet, kept)


def _is_period(cell: str) -> bool:
    return is_clock(cell) or PERIOD_LABEL.fullmatch(cell) is not None


def _period_header(rows: list[Row]) -> tuple[int, int] | None:
    """The row and the column of a header over hours or periods, in a table that has no dates of its own."""
    for at, row in enumerate(rows[:_WITHIN]):
        for column, name in enumerate(row[:40]):
            under = [below for below in rows[at + 1 : at + 4] if _is_period(cell_of(below, column))]
            if len(under) > 1 and has(PERIOD_WORDS, name) and not _is_period(name.strip()):
                has_dates = any(map(date_in, [row, *under]))
                others = [cell for cell in row if has(TIME_WORDS, cell) and not has(f"{PERIOD_WORDS}|ahead", cell)]
                return None if has_dates or others else (at, column)
    return None


def _under_titles(sheet: Sheet, top: int, column: int, order: str | None) -> Sheet:
    """A first column gets the date of each table's title. Daily files may have been joined, one under another."""
    rows = sheet.rows
    headers = [at for at in range(top, len(rows)) if rows[at] == rows[top]]
    dates, tables, after_last = [], [], 0
    for header, end in zip(headers, [*headers[1:], len(rows)], strict=True):
        date = _title_date(sheet, range(after_last, header))
        periods = [at for at in range(header + 1, end) if _is_period(cell_of(rows[at], column))]
        if date is None or not periods:
            return sheet
        dates.append(date)
        tables.append(range(periods[0], periods[-1] + 1))
        after_last = periods[-1] + 1
    kept = {at: _as_title(rows[at]) for at in range(top)} | {top: ("date", *rows[top])}
    # A row of units belongs to the header, and other words under it do not.
    kept |= {at: ("", *rows[at]) for at in range(top + 1, tables[0][0]) if has("[km]wh?\\b", " ".join(rows[at]))}
    for day, table in zip(_days(sheet, dates, order), tables, strict=True):
        kept |= {at: (str(np.datetime64(int(day), "D")), *rows[at]) for at in table}
    return _with_rows(sheet, kept)


def with_days(sheet: Sheet, order: str | None) -> Sheet:
    """The same sheet, with a date in each row that has one only above it."""
    rows = sheet.rows
    first = next((at for at, row in enumerate(rows[:_WITHIN]) if is_clock(row[0].strip())), None)
    if first is not None and not date_in(rows[first]) and any(map(date_in, rows[:first])):
        return _under_date_lines(sheet, first, order)
    header = _period_header(rows)
    return sheet if header is None else _under_titles(sheet, *header, order)
