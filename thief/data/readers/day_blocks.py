"""Rows that hold only a time of day or a period's number, under a line with their date."""

import re
from dataclasses import replace

import numpy as np

from thief.data.readers.cells import Row, Sheet, cell_of, filled
from thief.data.readers.dates import DAY, clock_time, is_clock, is_date, parse_moments
from thief.data.readers.heading import PERIOD_LABEL, PERIOD_WORDS, TIME_WORDS
from thief.data.readers.numbers import BadCell
from thief.data.readers.words import has, plain
from thief.support.errors import InputError

_WITHIN = 60
# The clock goes back an hour in autumn. Any more is midnight.
_NEW_DAY = 2 * 3600
# 23.02.2022, 2022-02-23, 23 February 2022, February 23, 2022
_DATE_IN_TEXT = re.compile(
    r"(?<![\d.])(20\d{6}|\d{1,4}[./-]\d\d?[./-]\d{2,4}"
    r"|\d\d?\.? [^\W\d]{3,10}\.? \d{4}|[^\W\d]{3,10}\.? \d\d?, \d{4})(?!\d)"
)
# What a title calls a date that is not the delivery day. The weaker words only decide between several dates.
_OTHER_DAY = (
    r"\b(created|issued|published|updated?|exported|generated|printed|downloaded|stand|as of"
    r"|(creation|publication|export|trading|trade|auction) (day|date|time))( on| at)?$"
)
_DELIVERY = "deliver|liefer|livra"
_PERHAPS_OTHER_DAY = r"\b(auction|rate|report)( of| on)?$"


def date_in(row: Row) -> str | None:
    return next((cell.strip() for cell in row[:40] if is_date(cell.strip())), None)


def _labelled_dates(row: Row) -> list[tuple[str, str]]:
    """The dates in a line of a title, each with the words before it. Of `1-30 June 2025`, the first day is `1`."""
    text = " ".join(cell.strip() for cell in row[:40])[:1000]
    dates, at = [], 0
    for match in _DATE_IN_TEXT.finditer(text):
        if is_date(match[0]):
            label, at = text[at : match.start()], match.end()
            first_of_range = re.search(r"(?<![\d:])(\d\d?)\.? ?[-–] ?$", label)
            dates += [(label, first_of_range[1])] if first_of_range else []
            dates.append((label, match[0]))
    return dates


def dates_in_text(row: Row) -> list[str]:
    """The dates that a line of a title states, in cells of their own or among words."""
    return [date for _, date in _labelled_dates(row)]


def _title_date(sheet: Sheet, above: range) -> tuple[int, str] | None:
    """The row and the text of the delivery day, from these rows above a table. None if they have no date."""
    stated = [(at, label, date) for at in above for label, date in _labelled_dates(sheet.rows[at])]
    if not stated:
        return None
    possible = [each for each in stated if not has(_OTHER_DAY, each[1])]
    if not possible:
        raise InputError(
            f"{sheet.place}, line {sheet.lines[stated[0][0]]}: the title's {stated[0][2]} is not said to be the day of "
            "delivery, and the rows name no day. Add a column with each row's date."
        )
    of_delivery = [each for each in possible if has(_DELIVERY, each[1])]
    is_a_range = any(has(r"(^|\b)(to|bis|until)$", label) or not plain(label) for _, label, _ in possible[1:])
    likely = [each for each in possible if not has(_PERHAPS_OTHER_DAY, each[1])]
    chosen = possible if is_a_range else of_delivery or likely or possible
    dates = list(dict.fromkeys(date for _, _, date in chosen))
    if len(dates) > 1:
        raise InputError(
            f"{sheet.place}, line {sheet.lines[chosen[-1][0]]}: the title names the days {dates[0]} and {dates[1]}, "
            "and the rows name none. Add a column with each row's date."
        )
    return chosen[-1][0], dates[0]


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
    dated = [at for at in range(first) if date_in(rows[at])]
    # A line such as `Published,12.06.2025` is no day of the table.
    days_above = [at for at in dated if not has(_OTHER_DAY, rows[at][0])]
    starts = [max(days_above or dated)]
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


def _kind_of_period(cell: str) -> str | None:
    """What a table's periods have in common: a clock, or the letters before their numbers. None for other cells."""
    if is_clock(cell):
        return ":"
    return re.split("[0-9]", cell)[0].strip() if PERIOD_LABEL.fullmatch(cell) else None


def _period_header(rows: list[Row], among: range) -> tuple[int, int] | None:
    """The row and the column of the first header over hours or periods, if its table has no dates of its own."""
    for at in among:
        for column, name in enumerate(rows[at][:40]):
            if has(PERIOD_WORDS, name) and _kind_of_period(name.strip()) is None:
                under = [row for row in rows[at + 1 : at + 4] if _kind_of_period(cell_of(row, column)) is not None]
                others = [cell for cell in rows[at] if has(TIME_WORDS, cell) and not has(f"{PERIOD_WORDS}|ahead", cell)]
                if len(under) > 1:
                    return None if others or any(map(date_in, [rows[at], *under])) else (at, column)
    return None


def _period_rows(rows: list[Row], header: int, column: int) -> range:
    """The rows of the table under a header. One broken row among them stays, to be refused in its place."""
    kinds = (_kind_of_period(cell_of(rows[at], column)) for at in range(header + 1, len(rows)))
    first, kind = next((at, kind) for at, kind in enumerate(kinds, header + 1) if kind is not None)
    last = first
    for at, other in enumerate(kinds, first + 1):
        if at > last + 2 or (has(PERIOD_WORDS, cell_of(rows[at], column)) and other is None):
            break
        last = at if other == kind else last
    return range(first, last + 1)


def titled_tables(sheet: Sheet) -> list[int]:
    """The first row of each table that is dated in its title, as where daily files were joined. Empty without any."""
    rows, tops = sheet.rows, [0]
    header = _period_header(rows, range(min(len(rows), _WITHIN)))
    if header is None:
        return []
    while True:
        end = _period_rows(rows, *header).stop
        own_dates = {date for row in rows[tops[-1] : header[0]] for date in dates_in_text(row)}
        header = _period_header(rows, range(end, min(len(rows), end + _WITHIN)))
        if header is None:
            return tops
        # A summary under a table may repeat its date.
        tops.append(next((at for at in range(end, header[0]) if set(dates_in_text(rows[at])) - own_dates), end))


def _under_title(sheet: Sheet, header: int, column: int, order: str | None) -> Sheet:
    """A new first column gets the date of the title."""
    rows, date = sheet.rows, _title_date(sheet, range(header))
    if date is None:
        return sheet
    periods, day = _period_rows(rows, header, column), np.datetime64(int(_days(sheet, [date], order)[0]), "D")
    kept = {at: _as_title(rows[at]) for at in range(header)} | {header: ("date", *rows[header])}
    # A row of units belongs to the header, and other words under it do not.
    kept |= {at: ("", *rows[at]) for at in range(header + 1, periods[0]) if has(r"[km]wh?\b", " ".join(rows[at]))}
    return _with_rows(sheet, kept | {at: (str(day), *rows[at]) for at in periods})


def first_under_date_line(sheet: Sheet) -> int | None:
    """The first row that starts with a time of day alone, if a date stands in a cell above it."""
    rows = sheet.rows
    first = next((at for at, row in enumerate(rows[:_WITHIN]) if is_clock(row[0].strip())), None)
    return first if first is not None and not date_in(rows[first]) and any(map(date_in, rows[:first])) else None


def with_days(sheet: Sheet, order: str | None) -> Sheet:
    """The same sheet, with a date in each row that has one only above it."""
    if first := first_under_date_line(sheet):
        return _under_date_lines(sheet, first, order)
    header = _period_header(sheet.rows, range(min(len(sheet.rows), _WITHIN)))
    return _under_title(sheet, *header, order) if header and len(titled_tables(sheet)) == 1 else sheet
