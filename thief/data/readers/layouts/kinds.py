"""Solar, onshore and offshore wind stacked in rows, with a column that says which each is."""

from thief.data.readers.headers import FORECAST, quantity_of, volume_kind
from thief.data.readers.reading import MEASURED, PARTS, Found, Request, measured, unnamed
from thief.data.readers.table import Table
from thief.data.readers.words import has, spaced
from thief.data.readers.zones import own_rows
from thief.market.columns import LOAD, PRICE, RENEWABLES

_KIND = r"(type|kind|source|technology|variable)$"


def _names_kinds(cells: list[str]) -> bool:
    """All but a stray few."""
    return sum(volume_kind(cell) in PARTS for cell in cells[:500]) > 0.9 * len(cells[:500])


def _value_column(table: Table) -> int:
    headers = dict(enumerate(map(spaced, table.header)))
    forecasts = [i for i, header in headers.items() if has(FORECAST, header) and table.has_numbers(i)]
    forecasts = [i for i in forecasts if not has(MEASURED, headers[i])]
    day_ahead = [i for i in forecasts if has("day ?ahead", headers[i])]
    if not day_ahead and any(has(MEASURED, text) for text in [spaced(table.body.path.name), *headers.values()]):
        raise measured(table.body.place, "the day-ahead forecast")
    if len(found := day_ahead or forecasts) != 1:
        raise unnamed(table, "nothing shows which column is the day-ahead forecast of wind and solar")
    return found[0]


def read(table: Table, request: Request) -> Found | None:
    column = next((i for i in table.find(_KIND) if _names_kinds(table.cells(i))), None)
    others = {*map(quantity_of, table.header), *request.named(table)} & {PRICE, LOAD}
    if column is None or others:
        return None
    table = table.where([not has(MEASURED, cell) for cell in table.cells(column)])
    if not table.body.rows:
        raise measured(table.body.place, "the day-ahead forecast")
    table, _ = own_rows(table, request.market.zone)
    named = {name: values for name, values in request.choose(table, {}).items() if name in (RENEWABLES, *PARTS)}
    kinds = [volume_kind(cell) for cell in table.cells(column)]
    present = [part for part in PARTS if part in kinds]
    if not named or RENEWABLES in named:
        named = dict.fromkeys(present, named[RENEWABLES] if named else _value_column(table))
    readings = []
    for part, values in named.items():
        # `wind` takes in both of its kinds.
        if not (wanted := [kind for kind in present if kind.startswith(part)]):
            raise unnamed(table, f"the column {table.header[column]!r} has rows of {', '.join(present)}, but no {part}")
        for kind in wanted:
            rows = table.where([found == kind for found in kinds])
            readings += request.read(rows, request.times(rows), {kind: values})
    return Found("table with one row a period and kind", readings, table.remarks)
