"""Several tables in one sheet, one under another."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from thief.data.readers.cells import Row, Sheet, cell_of, filled
from thief.data.readers.clocks import stated_clock
from thief.data.readers.dates import is_date
from thief.data.readers.day_blocks import first_under_date_line, titled_tables
from thief.data.readers.heading import TIME_WORDS
from thief.data.readers.numbers import is_number
from thief.data.readers.table import locate_data
from thief.data.readers.words import has, plain

# All that stands above the next page of the same table.
_PAGE = r"^((page|seite|of|von|continued|\d+|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|o[ck]t|nov|de[cz])\w*) ?)+$"


def _tops(rows: list[Row], first: int, dated: int) -> list[int]:
    """The first row of each table. A further one starts with a title or with another header, which names a time."""
    heading, tops, last_of_data = rows[:first], [0], first
    for at in range(first, len(rows) - 1):
        row, cell = rows[at], cell_of(rows[at], dated)
        if cell[:1].isdigit() or is_date(cell):
            last_of_data = at
        elif cell and (plain(cell) == plain(cell_of(heading[-1], dated)) or has(TIME_WORDS, cell)) and filled(row) > 1:
            is_new = any(between not in heading for between in rows[last_of_data + 1 : at + 1])
            if is_new and not any(map(is_number, row[:2])) and is_date(cell_of(rows[at + 1], dated)):
                tops.append(last_of_data + 1)
    return tops


def _title_rows(rows: list[Row], top: int, end: int) -> list[int]:
    located = locate_data(rows[top:end])
    return list(range(top, top + located[0] - 1)) if located else []


def tables_in(sheet: Sheet) -> Iterator[Sheet]:
    """Each table as a sheet. A next page keeps the whole title of its table, and another table keeps its clock."""
    rows = sheet.rows
    tops = [0] if first_under_date_line(sheet) else titled_tables(sheet)
    if not tops and (located := locate_data(rows)):
        tops = _tops(rows, located[0], located[1][0])
    if len(tops) < 2:
        yield from [sheet] if rows else []
        return
    title: list[int] = []
    for top, end in pairwise([*tops, len(rows)]):
        own = _title_rows(rows, top, end)
        is_next_page = all(has(_PAGE, " ".join(rows[at])) for at in own)
        inherited = [at for at in title if is_next_page or stated_clock(" ".join(rows[at]))]
        if any(stated_clock(" ".join(rows[at])) for at in own):
            inherited = []
        title = [*inherited, *own]
        kept = [*inherited, *range(top, end)]
        yield replace(sheet, rows=[rows[at] for at in kept], lines=[sheet.lines[at] for at in kept])
