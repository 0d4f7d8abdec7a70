"""CSV exports of the ENTSO-E Transparency Platform: the old ones name the zone in the header, the new in a column."""

import re

import numpy as np

from thief.market.data import LOAD, PRICE
from thief.market.files.headers import volume_kind
from thief.market.files.layouts import exaa
from thief.market.files.reading import MEASURED, PARTS, UNNAMED_PART, Found, Request, measured, unnamed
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
    insisted = PRICE in request.named(table)
    if PRICE in chosen and (sequence := table.find("^sequence$")):
        first = [not re.search("[2-9]", cell) for cell in table.cells(sequence[0])]
        if not any(first) and not insisted:
            raise exaa.refusal(place, table.header[chosen[PRICE]])
        if any(first) and not all(first):
            table = table.where(first)
            table.remarks.append("only sequence 1 was read")
    readings = request.read(table, request.times(table, order="dmy"), chosen)
    for at, reading in enumerate(readings):
        if reading.quantity == PRICE and not insisted and (kept := exaa.without_exaa(reading, zone)) is not reading:
            if np.isnan(kept.values).all():
                raise exaa.refusal(place, table.header[chosen[PRICE]])
            readings[at] = kept
            table.remarks.append(exaa.LEFT_OUT)
    return Found(f"ENTSO-E export {zone}".strip(), readings, table.remarks)
