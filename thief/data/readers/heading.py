"""Which rows above the data name its columns, and those names where they take several rows."""

import re
from collections.abc import Sequence

from thief.data.readers.cells import Row, Sheet, cell_of, filled
from thief.data.readers.numbers import is_number
from thief.data.readers.words import has

TIME_WORDS = r"^(delivery )?(d(ate)? ?time|timestamp|time|date|day|datum|zeit|fecha|data|mtu|ds|unix)"
_HOUR_WORDS = "hours?|hr|he|h|stunde|hora|heure|ora|uur|godzina|hodina|timme|tunti|час"
PERIOD_WORDS = rf"^(delivery |settlement ?)?({_HOUR_WORDS}|period[oea]?|quarter|interval|time|zeit)\b"
# 7, H07, 2A, 07 - 08
PERIOD_LABEL = re.compile(r"(?:[^\W\d]+ ?)?([0-9]{1,3})(?:[.,]0+)? ?([ab]?)(\s*[-–]\s*\d\d?)?", re.IGNORECASE)
JOIN = " / "
_MOST_ROWS, _LONGEST_NAME = 6, 300
_UNIT = re.compile(r"[\[(].*|(in )?(\S{1,4} ?/ ?)?[kmg]?wh?|[%€£$]|°[cf]|k?m/[sh]|w/m.", re.IGNORECASE)


def _values(row: Row, dated: int) -> list[str]:
    return [cell.strip() for column, cell in enumerate(row) if cell.strip() and column != dated]


def _is_units(row: Row, above: Row, dated: int) -> bool:
    """A column without a unit may repeat its name there."""
    cells = [cell for cell in _values(row, dated) if cell not in above]
    return bool(cells) and all(map(_UNIT.fullmatch, cells))


def first_heading_row(sheet: Sheet, first: int, dated: int) -> int:
    """A row counts only if the one under it is no header alone, so that a title stays a title."""
    top, rows = first - 1, sheet.rows
    for at in range(first - 2, max(first - 2 - _MOST_ROWS, -1), -1):
        under = cell_of(rows[at + 1], dated)
        if (under and under[0] not in "[(") or not _values(rows[at], dated):
            break
        if has(TIME_WORDS, cell_of(rows[at], dated)):  # The time's name stands highest, over empty cells.
            return at
    while top and first - top < _MOST_ROWS:
        names, above = _values(rows[top], dated), _values(rows[top - 1], dated)
        alone = len(set(names)) > (len(names) > 1) and not _is_units(rows[top], rows[top - 1], dated)
        # Under the name of its index, pandas writes a full row for each level of the columns.
        level = not _values(rows[first - 1], dated) and len(above) >= max(len(names), filled(rows[first]) - 2)
        if (alone and not level) or len(above) < max(len(names), 1) or any(map(is_number, above)):
            break
        top -= 1
    return top


def names_and_units(heading: Sequence[Row], dated: int) -> tuple[list[str], list[str]]:
    """Several rows of names are joined from the lowest up. A merged cell also names the empty ones to its right."""
    width = max(map(len, heading))
    rows = [[cell_of(row, column)[:_LONGEST_NAME] for column in range(width)] for row in heading]
    # Energy-Charts words its units, as in "Power (MW)".
    worded = len(rows) == 2 and not rows[1][dated] and filled(heading[0]) > filled(heading[1])
    units = rows.pop() if rows[1:] and (worded or _is_units(heading[-1], heading[-2], dated)) else [""] * width
    if len(rows) == 1:
        return rows[0], units
    for column in range(dated + 2, width):
        lowest = max((level for level, row in enumerate([*rows, units]) if row[column]), default=0)
        for row in rows[:lowest]:
            if row[column]:
                break
            row[column] = row[column - 1]
    return [JOIN.join(filter(None, names[::-1])) for names in zip(*rows, strict=True)], units
