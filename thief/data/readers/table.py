"""From rows of cells to a table: its header, and its columns as numbers or dates. It knows nothing of markets."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from thief.data.readers.cells import Row, Sheet, cell_of, filled, read_sheets
from thief.data.readers.content import NotData, contents
from thief.data.readers.dates import Moments, as_day, is_date, parse_moments
from thief.data.readers.day_blocks import date_in, dates_in_text, with_days
from thief.data.readers.heading import JOIN, PERIOD_WORDS, TIME_WORDS, first_heading_row, names_and_units
from thief.data.readers.numbers import MISSING, BadCell, decimal_mark, is_number, parse_numbers
from thief.data.readers.words import has, plain, without_unit
from thief.support.arrays import Array
from thief.support.errors import InputError

__all__ = ["TIME_WORDS", "Table", "read_table", "to_table"]

_HEADER_WITHIN = 60


@dataclass(frozen=True)
class Table:
    """body: the rows under the header. units: a second header row, or empty cells. title: the text above.

    dated: the columns that hold dates.
    remarks: what readers of the table had to assume, for the user.
    above: the rows of the title.
    issues: where it has a column `issued`, the seconds since 1970 at which the row on each line came out.
    notes: doubts that could make a reading wrong. Every command shows them, and only `thief ingest` the remarks.
    """

    body: Sheet
    header: list[str]
    units: list[str]
    title: str
    dated: list[int]
    remarks: list[str] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)
    issues: Mapping[int, float] | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def issued(self) -> Array | None:
        """Each row's `issues`, NaN where its cell is empty."""
        return None if self.issues is None else np.array([self.issues.get(line, np.nan) for line in self.body.lines])

    def find(self, pattern: str) -> list[int]:
        """The columns whose `plain` header matches."""
        return [column for column, name in enumerate(self.header) if has(pattern, name)]

    def column(self, name: str) -> int | None:
        """By its header as written, or failing that in any case and punctuation."""
        found = [i for i, header in enumerate(self.header) if header == name.strip()]
        found = found or [i for i, header in enumerate(self.header) if plain(header) == plain(name) != ""]
        if any(self.cells(other) != self.cells(found[0]) for other in found[1:]):
            raise InputError(f"{self.body.place}: several columns are called {name!r}. Rename all but one.")
        return found[0] if found else None

    def loosely(self, name: str) -> int | None:
        """As `column`, or failing that the only one that is so called but for its unit or its other header rows."""
        if (found := self.column(name)) is not None or re.search(r"[\[(]", name) or not without_unit(name):
            return found
        near = [i for i, head in enumerate(self.header) if without_unit(name) in map(without_unit, head.split(JOIN))]
        return near[0] if len(near) == 1 else None

    def is_text(self, column: int) -> bool:
        """Whether it starts with words, and with no number among them."""
        cells = [cell for row in self.body.rows[:50] if (cell := cell_of(row, column)).lower() not in MISSING]
        return len(cells) > 1 and not any(map(is_number, cells))

    def has_numbers(self, column: int) -> bool:
        return column not in self.dated and any(map(is_number, set(self.cells(column))))

    def cells(self, column: int) -> list[str]:
        return [cell_of(row, column) for row in self.body.rows]

    def where(self, keep: list[bool]) -> "Table":
        rows, lines = list(compress(self.body.rows, keep)), list(compress(self.body.lines, keep))
        return replace(self, body=replace(self.body, rows=rows, lines=lines))

    def without(self, column: int) -> "Table":
        """With that column unnamed and empty."""
        rows = [(*row[:column], "", *row[column + 1 :]) for row in self.body.rows]
        header = ["" if at == column else name for at, name in enumerate(self.header)]
        return replace(self, header=header, body=replace(self.body, rows=rows))

    def only(self, columns: Sequence[int]) -> "Table":
        """With these columns alone."""
        body = replace(self.body, rows=[tuple(cell_of(row, at) for at in columns) for row in self.body.rows])
        header, units = ([cell_of(tuple(names), column) for column in columns] for names in (self.header, self.units))
        dated = [at for at, column in enumerate(columns) if column in self.dated]
        return replace(self, body=body, header=header, units=units, dated=dated)

    @contextmanager
    def placed(self, column: int) -> Iterator[None]:
        """Say where in the file a `BadCell` stands."""
        try:
            yield
        except BadCell as error:
            line, name = self.body.lines[error.row], self.header[column] or column + 1
            raise InputError(f"{self.body.place}, line {line}, column {name!r}: {error}") from None

    def refuse(self, column: int, bad: ArrayLike, cause: str) -> None:
        """Stop at the first row that is marked as `bad`, and name its cell in this column before the `cause`."""
        if np.any(bad):
            row = int(np.argmax(bad))
            cell = cell_of(self.body.rows[row], column)
            with self.placed(column):
                raise BadCell(row, f"{repr(cell[:40]) if cell else 'an empty cell'} {cause}")

    @cached_property
    def _decimal_mark(self) -> str | None:
        return decimal_mark(cell for row in self.body.rows[:2000] for cell in row)

    def numbers(self, column: int, decimal: str | None = None) -> Array:
        """The column itself settles its decimal mark, or else `decimal`, the other columns, or a comma as separator."""
        cells = self.cells(column)
        mark = decimal_mark(cells) or decimal or self._decimal_mark
        if not mark and self.body.separator == "," and not any("," in cell for cell in cells):
            mark = "point"
        with self.placed(column):
            return parse_numbers(cells, mark)

    def moments(
        self,
        column: int,
        order: str | None = None,
        usual: str | None = None,
        clock: int | None = None,
        *,
        as_starts: bool = True,
    ) -> Moments:
        """`clock` is a further column that holds the time of day. `as_starts` is as for `parse_moments`."""
        cells = self.cells(column)
        if clock is not None:
            days = (as_day(cell) for cell in cells)
            cells = [f"{day} {time}" for day, time in zip(days, self.cells(clock), strict=True)]
        with self.placed(column):
            moments = parse_moments(cells, order, usual, as_starts=as_starts)
        if moments.inferred:
            first = "day" if moments.inferred == "dmy" else "month"
            self.remarks.append(f"dates were read {first} first; `date_order` changes that")
        return moments


def locate_data(rows: list[Row]) -> tuple[int, list[int]] | None:
    """The first row of data and its dated columns. A title may hold a date too, but no run of them under names."""
    dated = [[column for column, cell in enumerate(row[:40]) if is_date(cell.strip())] for row in rows[:3]]
    for at in range(1, min(len(rows), _HEADER_WITHIN)):
        dated += [[i for i, cell in enumerate(row[:40]) if is_date(cell.strip())] for row in rows[len(dated) : at + 2]]
        above = rows[at - 1]
        index_name = at > 1 and filled(rows[at - 2]) > 1 and has(TIME_WORDS, above[0]) and filled(rows[at]) > 1
        if not dated[at] or dated[at - 1] or not (filled(above[1:]) or index_name):
            continue
        if at + 1 == len(rows) or dated[at + 1] or any(map(is_number, rows[at])):
            first = at
            while first > 1 and cell_of(rows[first - 1], dated[at][0])[:1].isdigit():
                first -= 1  # A mistyped date is data, to be refused in its place.
            return first, dated[at]
    for at, row in enumerate(rows[: min(len(rows) - 1, _HEADER_WITHIN)]):
        named = [column for column, cell in enumerate(row) if has(TIME_WORDS, cell)]
        if named and filled(row) > 1 and cell_of(rows[at + 1], named[0])[:1].isdigit():
            return at + 1, named[:1]
    return None


def _why_not(sheet: Sheet) -> NotData:
    head = sheet.rows[:_HEADER_WITHIN]
    dated = [row for row in head if date_in(row)]
    last = sheet.rows[-1] if sheet.rows else ()
    names_a_time = any(has(f"{TIME_WORDS}|{PERIOD_WORDS}", cell) for cell in last)
    if names_a_time and filled(last) > 1 and not date_in(last) and len(sheet.rows) < _HEADER_WITHIN:
        cause = "it has a header, but no rows under it. Download it again, for days that have data"
    elif any(sum(is_date(cell.strip()) for cell in row[:40]) > 2 and not any(map(is_number, row)) for row in dated):
        cause = "its dates run along a row. Turn the table round, so that each row is a day or a period"
    elif not dated and any(map(dates_in_text, head)):
        cause = "only its title has a date, and no column counts that day's hours. Add a column of times"
    elif not dated:
        cause = f"no date in its first {_HEADER_WITHIN} rows. Give each row a time, such as 2024-06-01 13:00"
    elif max(map(filled, dated)) == 1:
        cause = "its dates have no values beside them. Separate the cells with commas, semicolons or tabs"
    else:
        cause = "no header row above its dated rows. Add one that names the columns, such as time,price"
    return NotData(f"{sheet.place}: {cause}. docs/data.md lists the layouts.")


def to_table(sheet: Sheet, order: str | None = None) -> Table:
    """`order` is the user's `date_order`."""
    sheet = with_days(sheet, order)
    found = locate_data(sheet.rows)
    if not found:
        raise _why_not(sheet)
    first, dated = found
    top = first_heading_row(sheet, first, dated[0])
    heading = sheet.rows[top:first]
    header, units = names_and_units(heading, dated[0])
    width = len(header)
    end = len(sheet.rows)
    while end > first + 1 and _is_footer(sheet.rows[end - 1], dated[0]):
        end -= 1
    body = replace(sheet, rows=sheet.rows[first:end], lines=sheet.lines[first:end])
    title = " ".join(cell for row in sheet.rows[:top] for cell in row)
    table = Table(body, header, units, title, dated, above=sheet.rows[:top])
    table = table.where([row not in heading for row in body.rows])
    for row, line in zip(table.body.rows, table.body.lines, strict=True):
        if len(row) > width and sheet.separator and filled(row[width:]):
            raise InputError(
                f"{sheet.place}, line {line}: {len(row)} cells under {width} names. "
                f"Put quotes around cells that hold {sheet.separator!r}, or name every column."
            )
    return table


def _is_footer(row: Row, dated: int) -> bool:
    """A note or a total under the data."""
    first = next(cell.strip() for cell in row if cell.strip())
    return not first[0].isdigit() and not is_number(first) and not is_date(cell_of(row, dated))


def read_table(path: Path, order: str | None = None) -> Table:
    """The first dated table of a file."""
    refusal = NotData(f"{path}: empty. Download or save it again.")
    for member, data in contents(path):
        for sheet in read_sheets(member, data):
            try:
                return to_table(sheet, order)
            except NotData as error:
                refusal = error
    raise refusal
