"""Energy-Charts' exports, in any of its languages: names in one header row and units in a second."""

import re

from thief.market.data import PRICE
from thief.market.files.headers import quantity_of
from thief.market.files.layouts import exaa
from thief.market.files.reading import Found, Request, measured
from thief.market.files.table import Table
from thief.market.files.times import CENTRAL_EUROPE
from thief.market.files.words import has
from thief.market.files.zones import pick_zones

_CLOCKS = {"gmt 1|mez|cet": CENTRAL_EUROPE, "gmt 2|oez|eet": "Europe/Athens"}


def _price_column(table: Table, request: Request, auctions: list[int]) -> dict[str, int]:
    zoned = {found[1]: i for i in auctions if (found := re.search(r"\(([A-Za-z]{2}[\w -]*)\)$", table.header[i]))}
    zoned = {name: column for name, column in zoned.items() if not has("^eur", name)}
    if zoned:
        return {PRICE: zoned[max(pick_zones(table.body.place, zoned, request.market.zone))]}
    return {PRICE: auctions[0]} if auctions else {}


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
    if not chosen and auctions:
        raise exaa.refusal(table.body.place, table.header[auctions[0]])
    if not chosen:
        raise measured(table.body.place, "a chart with the series 'Day Ahead Auction'")
    for name, column in chosen.items():
        if name != PRICE and name not in recognised and not has("forecast|prognos|previs", table.header[column]):
            raise measured(f"{table.body.place}, column {table.header[column]!r}", "a day-ahead forecast")
    # The header names winter time, but the rows follow the local clock.
    clock = next((zone for pattern, zone in _CLOCKS.items() if has(pattern, stamp)), None)
    readings = request.read(table, request.times(table, clock), chosen)
    if len(table.header) > len(chosen) + 1:
        table.remarks.append("the other columns are not known before the auction and were left out")
    return Found("Energy-Charts export", readings, table.remarks)
