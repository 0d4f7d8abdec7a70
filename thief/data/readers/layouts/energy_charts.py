"""Energy-Charts' exports, in any of its languages: names in one header row and units in a second."""

import re

import pandas as pd

from thief.data.readers import early
from thief.data.readers.clocks import CENTRAL_EUROPE
from thief.data.readers.headers import is_early, quantity_of
from thief.data.readers.layouts import exaa
from thief.data.readers.reading import PRICES, SOLAR_IN_TOTAL, Found, Reading, Request, measured
from thief.data.readers.table import Table
from thief.data.readers.words import has
from thief.data.readers.zones import pick_zones
from thief.market.columns import EARLY, PRICE
from thief.support.errors import InputError

_CLOCKS = {"gmt 1|mez|cet": CENTRAL_EUROPE, "gmt 2|oez|eet": "Europe/Athens"}


def _zone(header: str) -> str:
    found = re.search(r"\(([A-Za-z]{2}[\w -]*)\)$", header)
    return found[1] if found and not has("^eur", found[1]) else ""


def _price_column(table: Table, request: Request, auctions: list[int]) -> dict[str, int]:
    zoned = {name: column for column in auctions if (name := _zone(table.header[column]))}
    if zoned:
        return {PRICE: zoned[max(pick_zones(table.body.place, zoned, request.market.zone))]}
    return {PRICE: auctions[0]} if auctions else {}


def _exaa(
    table: Table, request: Request, times: pd.DatetimeIndex, columns: list[int], zone: str | None
) -> list[Reading]:
    """Every EXAA series of the zone. Should there be several, the merge finds out whether they agree."""
    if zone and not exaa.trades(zone):
        raise InputError(f"{table.body.place}: EXAA has no auction for {zone}. Download that zone's day-ahead auction.")
    offered = [name for column in columns if (name := _zone(table.header[column]))]
    zones = pick_zones(table.body.place, offered, zone) if offered else [""]
    own = [column for column in columns if _zone(table.header[column]) in zones]
    return [reading for column in own for reading in request.read(table, times, {EARLY: column})]


def read(table: Table, request: Request) -> Found | None:
    stamp = table.header[table.dated[0]]
    auctions = table.find(r"day ahead (au[ck]tion|subasta|asta|ench)|(subasta|asta|ench\w+) .*day ahead")
    if not has(r"^(date|datum|fecha|data) (gmt|mez|mesz|oez|utc|cet|eet)", stamp) or not (auctions or any(table.units)):
        return None
    forecasts = [(quantity_of(table.header[i]), i) for i in table.find("day ahead") if i not in auctions]
    recognised = {name: column for name, column in forecasts if name}
    if PRICE not in request.named(table):
        recognised |= _price_column(table, request, [i for i in auctions if not has("exaa", table.header[i])])
    chosen = request.choose(table, recognised)
    earlier = [i for i in table.find("exaa") if is_early(table.header[i]) and i not in chosen.values()]
    if not chosen and not earlier:
        raise measured(table.body.place, "a chart with the series 'Day Ahead Auction'")
    for name, column in chosen.items():
        named = name not in (*PRICES, SOLAR_IN_TOTAL, *recognised)
        if named and not has("forecast|prognos|previs", table.header[column]):
            raise measured(f"{table.body.place}, column {table.header[column]!r}", "a day-ahead forecast")
    # The header names winter time, but the rows follow the local clock.
    clock = next((zone for pattern, zone in _CLOCKS.items() if has(pattern, stamp)), None)
    times = request.times(table, clock)
    readings = request.read(table, times, chosen)
    if earlier and EARLY not in chosen:
        zone = request.market.zone or (PRICE in chosen and _zone(table.header[chosen[PRICE]])) or None
        if found := early.incidental(lambda: _exaa(table, request, times, earlier, zone), request, alone=not chosen):
            readings += found
            table.remarks.append(exaa.READ)
    if len(table.header) > len(readings) + 1:
        table.remarks.append("the other columns are not known before the auction and were left out")
    return Found("Energy-Charts export", readings, table.remarks)
