"""Open-Meteo's CSV export. A small table above its header says where each place lies, and on which clock."""

import re

import numpy as np

from thief.data.readers.numbers import BadCell, is_number, parse_numbers
from thief.data.readers.table import Table
from thief.data.readers.words import plain
from thief.support.arrays import Array
from thief.support.errors import InputError

_OFFSET, _ID = "utc offset seconds", "location id"


def _stated(table: Table, name: str) -> Array | None:
    """(rows,) what the table above the header says of each row's place, or None if it does not have `name`."""
    top = next((at for at, row in enumerate(table.above) if _OFFSET in map(plain, row)), None)
    if top is None or name not in (names := [plain(cell) for cell in table.above[top]]):
        return None
    rows = [row for row in table.above[top + 1 :] if any(map(is_number, row))]
    places = [dict(zip(names, map(str.strip, row), strict=False)) for row in rows]
    column = table.column(_ID)
    ids = [""] * len(table.body.rows) if column is None else table.cells(column)
    values = {}
    for key in dict.fromkeys(ids):
        cell = next((place.get(name, "") for place in places if not key or place.get(_ID, key) == key), "")
        try:
            # Only an offset is large enough for a spreadsheet to group its thousands.
            text = re.sub(r"[.,](?=\d{3}\b)", "", cell) if name == _OFFSET else cell
            values[key] = parse_numbers([text], "comma" if "," in text else "point")[0]
        except BadCell:
            values[key] = np.nan
        if not abs(values[key]) <= 14 * 3600:
            raise InputError(
                f"{table.body.place}: cannot read {cell[:40]!r} as the {name.replace(' ', '_')} above the header. "
                "Download the file again."
            )
    return np.array([values[key] for key in ids])


def offsets(table: Table) -> Array | None:
    """(rows,) seconds ahead of UTC. One offset holds all year, whichever time zone is named beside it."""
    return _stated(table, _OFFSET)


def places(table: Table) -> list[str] | None:
    """Each row's place as one word, in hundredths of a degree: '4812n1155e'."""
    north, east = _stated(table, "latitude"), _stated(table, "longitude")
    if north is None or east is None:
        return None
    return [
        f"{abs(y) * 100:.0f}{'sn'[y >= 0]}{abs(x) * 100:.0f}{'we'[x >= 0]}"
        for y, x in zip(north.tolist(), east.tolist(), strict=True)
    ]
