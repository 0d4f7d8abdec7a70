"""CSV exports of the ENTSO-E Transparency Platform: the old ones name the zone in the header, the new in a column."""

import re

from thief.market.data import EARLY, LOAD, PRICE
from thief.market.files import early
from thief.market.files.headers import volume_kind
from thief.market.files.layouts import exaa
from thief.market.files.reading import MEASURED, PARTS, UNNAMED_PART, Found, Reading, Request, measured, unnamed
from thief.market.files.table import Table
from thief.market.files.words import has
from thief.market.files.zones import pick_zones

_AREA = re.compile(r"\b(?:BZN|CTA|CTY|MBA)\|.+|(?<=[-/] )[\w ]+ \([A-Z]{2}\)$", re.IGNORECASE)


def _quantity(header: str) -> str | None:
    if not has("day ?ahead", header) or has(MEASURED, header):
        return None
    if has("price", header):
        return PRICE
    if has("^day ?ahead mw$", header):
        return UNNAMED_PART
    kind = volume_kind(header)
    return kind if kind in (LOAD, *PARTS) else None


def _own_zone(table: Table, request: Request) -> tuple[Table, list[int], str]:
    """The rows and columns of the market's zone, and its name."""
    place, columns = table.body.place, list(range(len(table.header)))
    if area := table.find("^area$"):
        cells = table.cells(area[0])
        zones = pick_zones(place, filter(None, cells), request.market.zone)
        return table.where([cell in zones or not cell for cell in cells]), columns, zones[0] if zones else ""
    areas = {column: found[0] for column in columns if (found := _AREA.search(table.header[column]))}
    if not areas:
        return table, columns, request.market.zone or ""
    zones = pick_zones(place, areas.values(), request.market.zone)
    return table, [column for column in columns if areas.get(column, zones[0]) in zones], zones[0]


def _sequences(table: Table) -> list[str]:
    """Each row's auction. A row without a number is of the first."""
    column = table.find("^sequence$")
    cells = table.cells(column[0]) if column else [""] * len(table.body.rows)
    return [found[0] if (found := re.search("[2-9]", cell)) else "1" for cell in cells]


def _rows(table: Table, request: Request, columns: dict[str, int]) -> list[Reading]:
    return request.read(table, request.times(table, order="dmy"), columns)


def read(table: Table, request: Request) -> Found | None:
    stamped = table.find(r"^mtu\b") or any(map(_AREA.search, table.header)) or table.find("^area$")
    if not stamped or not table.find(r"day ?ahead|actual"):
        return None
    place = table.body.place
    table, columns, zone = _own_zone(table, request)
    recognised = {name: column for column in columns[::-1] if (name := _quantity(table.header[column]))}
    chosen = request.choose(table, recognised)
    if not chosen and table.find(MEASURED):
        raise measured(place, "'Total Load - Day Ahead / Actual' or 'Generation Forecasts for Wind and Solar'")
    if not chosen:
        raise unnamed(table)
    insisted, sequences = PRICE in request.named(table), _sequences(table)
    column = chosen.get(PRICE, chosen.get(EARLY))
    second, earlier = table.where([number == "2" for number in sequences]), []
    if column is None or set(sequences) <= {"1"} or ("1" not in sequences and (insisted or EARLY in chosen)):
        readings = _rows(table, request, chosen)
    else:
        first = table.where([number == "1" for number in sequences])
        if "2" in sequences and chosen.get(EARLY) == column:
            earlier = _rows(second, request, {EARLY: chosen.pop(EARLY)})
            chosen[PRICE] = column
        elif "2" in sequences and exaa.trades(zone):
            alone = not first.body.rows
            earlier = early.incidental(lambda: _rows(second, request, {EARLY: column}), request, alone=alone)
        elif not first.body.rows:
            raise exaa.refusal(place, table.header[column])
        else:
            table.remarks.append(exaa.LEFT_OUT)
        readings = _rows(first, request, chosen) if first.body.rows else []
    if not insisted:
        readings, moved = exaa.split(readings, zone)
        earlier += moved
    if earlier:
        table.remarks.append(exaa.READ)
    return Found(f"ENTSO-E export {zone}".strip(), readings + earlier, table.remarks)
