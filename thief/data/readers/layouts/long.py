"""A user's table with one row a period, epftoolbox's among them, or with one row a day for fuels."""

import re

import pandas as pd

from thief.data.readers import early
from thief.data.readers.clocks import as_times
from thief.data.readers.currency import stated_currency
from thief.data.readers.dates import DAY
from thief.data.readers.headers import (
    LATER_MARKET,
    exact_quantity,
    fuel_of,
    is_early,
    is_settled_price,
    quantity_of,
    volume_kind,
)
from thief.data.readers.reading import MEASURED, Found, Reading, Request, measured, unnamed
from thief.data.readers.table import Table
from thief.data.readers.times import time_column
from thief.data.readers.words import has, spaced, without_unit
from thief.data.readers.zones import own_rows, pick_zones, place_key, place_of_prices, places_in, zone_key
from thief.market.columns import CLOSES, EARLY, LOAD, PRICE, RENEWABLES, RESERVE_PRICES
from thief.market.data import EUR
from thief.support.errors import InputError

# epftoolbox promises only that these are known a day ahead. Models treat the two alike.
_EXOGENOUS = {LOAD: "^exogenous 1$", RENEWABLES: "^exogenous 2$"}


def _only(table: Table, name: str, columns: list[int]) -> int:
    if any(table.cells(other) != table.cells(columns[0]) for other in columns[1:]):
        rivals = " and ".join(repr(table.header[column]) for column in columns[:3])
        raise unnamed(table, f"{rivals} could each be {name}")
    return columns[0]


def _early_columns(table: Table, chosen: dict[str, int]) -> list[int]:
    """Among the columns that have no other use. The name itself goes before other words."""
    free = [
        i for i, header in enumerate(table.header) if is_early(header) and i not in (*chosen.values(), *table.dated)
    ]
    exact = [column for column in free if without_unit(table.header[column]) == "early price"]
    return [] if EARLY in chosen else exact or free


def _early(table: Table, request: Request, times: pd.DatetimeIndex, columns: list[int], alone: bool) -> list[Reading]:
    """A table of nothing else was put there for its early prices, so they are held to the rules of any column."""

    def read() -> list[Reading]:
        return request.read(table, times, {EARLY: _only(table, EARLY, columns)}) if columns else []

    return read() if alone else early.incidental(read, request)


def _headed_by(table: Table, zone: str) -> list[int]:
    """The columns whose header is the zone's name and nothing else."""
    return [i for i, name in enumerate(table.header) if place_key(name, zone) == zone_key(zone)]


def _of_the_zone(table: Table, zone: str, columns: list[int]) -> list[int]:
    """Those that name the zone, or else those that name no place. Other places' prices are never the zone's."""
    places = {i: place_of_prices(table.header[i], zone) for i in columns}
    own = [i for i in columns if zone_key(zone) in places_in(places[i] or table.header[i], zone)]
    if found := own or [i for i in columns if not places[i]] or _headed_by(table, zone):
        return found
    picked = pick_zones(f"{table.body.place}, column {table.header[columns[0]]!r}", map(str, places.values()), zone)
    return [i for i in columns if places[i] in picked]


def _of_the_market(table: Table, request: Request, columns: list[int]) -> list[int]:
    """Among rival columns, those of the market's zone, and then those in its currency."""
    zone, currency = request.market.zone, request.market.currency or EUR
    columns = _of_the_zone(table, zone, columns) if zone else columns
    stated = {i: stated_currency(table.header[i], table.units[i]) for i in columns}
    return [i for i in columns if stated[i] == currency and all(stated.values())] or columns


def _by_label(table: Table, request: Request, free: dict[int, str]) -> dict[str, list[int]]:
    """Headers such as `SE3` or `Day-ahead forecast` leave it to the title and the file's name what they are of."""
    label, zone = spaced(f"{table.title} {table.body.tab} {table.body.path.stem}"), request.market.zone
    if zone and PRICE in map(quantity_of, [row[0] for row in table.above] or [label]):
        return {PRICE: [i for i in _headed_by(table, zone) if i in free]}
    if kind := volume_kind(re.sub("(?i)last up", "", label)):
        return {kind: [i for i, name in free.items() if has("^(day ?ahead forecast|forecast day ?ahead)", name)]}
    return {}


def _reserve_prices(table: Table) -> dict[str, int]:
    return {name: column for name in RESERVE_PRICES if (column := table.loosely(name)) is not None}


def _recognise(table: Table, request: Request) -> dict[str, int]:
    named, found = request.named(table), {}
    free = {
        i: header
        for i, header in enumerate(table.header)
        if i not in (*named.values(), *map(table.loosely, request.extra), *_reserve_prices(table).values())
    }
    # A column that bears the very name is a value column, however broken.
    free = {i: header for i, header in free.items() if exact_quantity(header) or not table.is_text(i)}
    for meaning in (exact_quantity, quantity_of):
        candidates: dict[str, list[int]] = {}
        for column, header in free.items():
            if (name := meaning(header)) and name not in found and name not in named:
                candidates.setdefault(name, []).append(column)
        for name, columns in candidates.items():
            found[name] = _only(table, name, _of_the_market(table, request, columns))
    if not found and not named:
        found = {name: _only(table, name, own) for name, own in _by_label(table, request, free).items() if own}
    for name, pattern in _EXOGENOUS.items():
        for column in table.find(pattern):
            if column in free and name not in found and name not in named:
                found[name] = column
                table.remarks.append(f"{free[column]!r} was taken as {name}")
    return found


def _fuels(table: Table, request: Request) -> dict[str, int]:
    # Beside opens and highs, a close goes first.
    ranked = sorted(range(len(table.header)), key=lambda i: (not has(r"(?<!adj )\bclose", table.header[i]), i))
    found = {fuel: i for i in ranked[::-1] if i not in table.dated and (fuel := fuel_of(table.header[i]))}
    close, fuel = table.find("^(close|price|last|settle(ment)?|value)$"), fuel_of(table.body.path.name)
    if not found and close and fuel:
        found = {fuel: close[0]}
    return {name: column for name, column in found.items() if name in request.closes} | request.named(table, CLOSES)


def _auctions_rows(table: Table, request: Request) -> Table:
    """Without rows that say that they are of a later market, unless those are all and the price is named."""
    if _reserve_prices(table):
        return table
    for column in table.find("^(market|auction|product|(price|market|contract) ?type)$"):
        kept = [not has(f"{LATER_MARKET}|real ?time", cell) for cell in table.cells(column)]
        if not any(kept) and PRICE not in request.named(table):
            raise InputError(
                f"{table.body.place}, column {table.header[column]!r}: its rows are not of the day-ahead auction. "
                "Download those, or name the price with --column price=HEADER."
            )
        table = table.where(kept) if any(kept) else table
    return table


def read(table: Table, request: Request) -> Found:
    table = _auctions_rows(own_rows(table, request.market.zone)[0], request)
    times = request.times(table)
    daily = times.dropna().to_series().diff().abs().dt.total_seconds().replace(0, DAY).fillna(DAY).min() >= DAY - 3600
    if daily and (fuels := _fuels(table, request)):
        days = table.moments(time_column(table), request.market.date_order).clock // DAY * DAY
        return Found("table of daily closes", request.read(table, as_times(days), fuels), table.remarks)
    chosen = request.choose(table, _recognise(table, request))
    chosen = {name: column for name in request.extra if (column := table.loosely(name)) is not None} | chosen
    chosen = _reserve_prices(table) | chosen
    earlier = _early_columns(table, chosen)
    used = (*chosen.values(), *earlier, *table.dated)
    unused = [name for i, name in enumerate(table.header) if name and i not in used]
    if not chosen and not earlier:
        if settled := next(filter(is_settled_price, unused), None):
            raise InputError(
                f"{table.body.place}, column {settled!r}: an actual or intraday price need not be the day-ahead "
                f"auction's. If it is, name it with --column 'price={settled}' or under `columns`."
            )
        if any(has(MEASURED, name) and volume_kind(name) for name in unused):
            raise measured(table.body.place, "the day-ahead forecast")
        raise unnamed(table)
    if unused:
        table.remarks.append(f"not read as values: {', '.join(map(repr, unused[:8]))}")
    readings = request.read(table, times, chosen) + _early(table, request, times, earlier, alone=not chosen)
    return Found("table with one row a period", readings, table.remarks)
