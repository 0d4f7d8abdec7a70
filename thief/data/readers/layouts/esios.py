"""ESIOS indicators: a generic `value` column, and one row for each time and area."""

from thief.data.readers.headers import quantity_of
from thief.data.readers.reading import MEASURED, Found, Request, measured, unnamed
from thief.data.readers.table import Table
from thief.data.readers.words import has
from thief.data.readers.zones import pick_zones
from thief.market.columns import PRICE


def read(table: Table, request: Request) -> Found | None:
    value, area = table.find("^value$"), table.find("^geo ?name$")
    if not value or not area:
        return None
    areas = table.cells(area[0])
    if any(areas):
        zones = pick_zones(table.body.place, filter(None, areas), request.market.zone)
        table = table.where([cell in zones for cell in areas])
    # The web export names its indicator in every row; the API's does not.
    indicator = next((table.cells(column)[0] for column in table.find("^name$")), "")
    stated = quantity_of(indicator) if not has("precio", indicator) or has("spot diario", indicator) else None
    chosen = request.choose(table, {stated: value[0]} if stated else {})
    if has(MEASURED, indicator) and PRICE not in chosen:
        raise measured(table.body.place, "an indicator of day-ahead forecasts ('Previsión')")
    if not chosen:
        raise unnamed(table, "an ESIOS file does not say what its column `value` is")
    return Found("ESIOS indicator", request.read(table, request.times(table), chosen), table.remarks)
