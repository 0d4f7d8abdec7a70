"""A table whose columns have names that we know, such as an order file, however it was saved."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from thief.data.readers.cells import Row, Sheet, filled, read_sheets
from thief.data.readers.content import contents
from thief.data.readers.table import Table
from thief.data.readers.words import plain, without_unit
from thief.support.errors import InputError

_HEADER_WITHIN = 60


def _names(row: Row, known: Sequence[str]) -> list[str]:
    """A header's cells as we spell them: `Volume (MW)` is volume_mw, and `Limit price [EUR/MWh]` is limit_price."""
    spelled = {plain(name): name for name in known}
    return [spelled.get(plain(cell)) or spelled.get(without_unit(cell), cell.strip()) for cell in row]


def _table_below(sheet: Sheet, header_row: int, known: Sequence[str]) -> Table:
    header = _names(sheet.rows[header_row], known)
    for name in known:
        if header.count(name) > 1:
            raise InputError(f"{sheet.place}, line {sheet.lines[header_row]}: two columns are called {name}.")
    body = replace(sheet, rows=sheet.rows[header_row + 1 :], lines=sheet.lines[header_row + 1 :])
    for row, line in zip(body.rows, body.lines, strict=True):
        if sheet.separator and filled(row[len(header) :]):
            raise InputError(
                f"{sheet.place}, line {line}: {len(row)} cells under {len(header)} names. "
                f"Put quotes around cells that hold {sheet.separator!r}, or name every column."
            )
    table = Table(body, header, units=[""] * len(header), title="", dated=[])
    return table.where([row != sheet.rows[header_row] for row in body.rows])


def read_named_columns(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """The first table in a file whose header has all the `required` names. It may have no rows."""
    rows = [
        (sheet, number)
        for member, data in contents(path)
        for sheet in read_sheets(member, data)
        for number in range(min(len(sheet.rows), _HEADER_WITHIN))
    ]
    if not rows:
        raise InputError(f"{path}: empty. It needs a header row with the columns {', '.join(required)}.")
    headers = [_names(sheet.rows[number], required) for sheet, number in rows]
    lacking = [[name for name in required if name not in header] for header in headers]
    fewest = min(lacking, key=len)
    sheet, number = rows[lacking.index(fewest)]
    if fewest:
        raise InputError(
            f"{sheet.place}, line {sheet.lines[number]}: the header has no column {fewest[0]}. "
            f"It needs {', '.join(required)}."
        )
    return _table_below(sheet, number, [*required, *optional])
