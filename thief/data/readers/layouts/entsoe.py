"""ENTSO-E's tables. Old exports name the zone in the header; new ones and the File Library's, in a column."""

import re

import pandas as pd

from thief.data.readers import early
from thief.data.readers.clocks import CENTRAL_EUROPE, is_from_file_library
from thief.data.readers.headers import volume_kind
from thief.data.readers.layouts import exaa
from thief.data.readers.reading import MEASURED, PARTS, UNNAMED_PART, Found, Reading, Request, measured, unnamed
from thief.data.readers.table import Table
from thief.data.readers.times import time_column
from thief.data.readers.words import has, spaced
from thief.data.readers.zones import own_rows, pick_zones
from thief.market.columns import EARLY, LOAD, PRICE
from thief.market.data import QUARTER_HOUR_AUCTION
from thief.support.errors import InputError

_AREA = re.compile(r"\b(?:BZN|CTA|CTY|MBA)\|.+|(?<=[-/] )[\w ]+ \([A-Z]{2}\)$", re.IGNORECASE)
_RESOLUTION = "^resolution ?code$"
_COUPLED_QUARTERS = pd.Timestamp(QUARTER_HOUR_AUCTION, tz=CENTRAL_EUROPE).timestamp()


def _quantity(header: str) -> str | None:
    if not has("day ?ahead", header) or has("^currency", header) or has(MEASURED, header):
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
    table, zone = own_rows(table, request.market.zone)
    if zone:
        return table, columns, zone
    areas = {column: found[0] for column in columns if (found := _AREA.search(table.header[column]))}
    if not areas:
        return table, columns, request.market.zone or ""
    zones = pick_zones(place, areas.values(), request.market.zone)
    return table, [column for column in columns if areas.get(column, zones[0]) in zones], zones[0]


def _sequences(table: Table, request: Request, zone: str) -> list[str]:
    """Each row's auction. Without a number it is the first, but for quarter-hours from when only EXAA had them."""
    column, lengths = table.find("^sequence$"), table.find(_RESOLUTION)
    cells = table.cells(column[0]) if column else [""] * len(table.body.rows)
    numbers = [found[0] if (found := re.search("[1-9]", cell)) else "" for cell in cells]
    if not lengths or not exaa.trades(zone):
        return [number or "1" for number in numbers]
    before = table.moments(time_column(table), request.market.date_order, "dmy").clock < _COUPLED_QUARTERS
    rows = zip(numbers, table.cells(lengths[0]), before, strict=True)
    return [number or ("2" if length == "PT15M" and earlier else "1") for number, length, earlier in rows]


def _rows(table: Table, request: Request, columns: dict[str, int]) -> list[Reading]:
    return request.read(table, request.times(table, order=None if table.find(_RESOLUTION) else "dmy"), columns)


def _day_ahead_rows(table: Table) -> Table:
    for column in table.find("^contract ?type$"):
        table = table.where([not cell or has("day ?ahead|daily|a01", cell) for cell in table.cells(column)])
    if not table.body.rows:
        raise InputError(f"{table.body.place}: holds no day-ahead series. Download those, not intraday ones.")
    return table


def _in_library(table: Table) -> dict[str, int]:
    """The File Library's headers are the same for a forecast and a measurement. Only the file's name tells."""
    name, loads = spaced(table.body.path.name), table.find("^total ?load")
    if loads and has(MEASURED, name):
        raise measured(table.body.place, "DayAheadTotalLoadForecast")
    prices = [] if has("imbalance|balanc|intraday", name) else table.find("^(day ?ahead ?)?price")
    found = {PRICE: prices, LOAD: loads if has("day ?ahead", name) else []}
    return {quantity: own[0] for quantity, own in found.items() if own}


def read(table: Table, request: Request) -> Found | None:
    library = is_from_file_library(table)
    stamped = table.find(r"^mtu\b") or any(map(_AREA.search, table.header)) or table.find("^area$")
    if not library and not (stamped and table.find(r"day ?ahead|actual")):
        return None
    place = table.body.place
    table, columns, zone = _own_zone(table, request)
    table = _day_ahead_rows(table)
    recognised = {name: column for column in columns[::-1] if (name := _quantity(table.header[column]))}
    recognised = _in_library(table) if library else recognised
    chosen = request.choose(table, recognised)
    if not chosen and table.find(MEASURED):
        raise measured(place, "'Total Load - Day Ahead / Actual' or 'Generation Forecasts for Wind and Solar'")
    if not chosen:
        raise unnamed(table)
    insisted, sequences = PRICE in request.named(table), _sequences(table, request, zone)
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
