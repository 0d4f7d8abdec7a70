"""regelleistung.net's results of the capacity auctions: one row for each day and block, and columns by country."""

import re

import numpy as np

from thief.data.readers.clocks import CENTRAL_EUROPE, as_times
from thief.data.readers.dates import DAY
from thief.data.readers.reading import Found, Reading, Request, UnknownContent
from thief.data.readers.table import Table
from thief.data.readers.words import has, plain
from thief.market.clock import seconds
from thief.market.reserve_zones import reserve_zone
from thief.market.reserves import AFRR, FCR, PREFIXES, PRODUCTS, Product
from thief.support.arrays import Array

# How the headers begin, by `zone_key`.
COUNTRIES = {
    "AT": "austria|at",
    "BE": "belgium|be",
    "CH": "switzerland|ch",
    "CZ": "czech republic|czechia|cz",
    "DELU": "germany|de",
    "DK1": "denmark|dk",
    "FR": "france|fr",
    "NL": "netherlands|nl",
    "SI": "slovenia|si",
}
_PRICE = "capacity price"
# Quarter-hour products have other names, such as POS_001.
_BLOCK = re.compile(r"(negpos|pos|neg) ([01]\d|2[0-3]) ([01]\d|2[0-4])")
_HOUR = 3600


def _price_columns(table: Table, product: Product, request: Request) -> dict[str, int]:
    """The market's own, by our names."""
    market = request.market
    country = COUNTRIES.get(reserve_zone(market))
    kinds = {product.marginal: "marginal ", product.average: "average "}
    kinds = {product.marginal: "settlement ?"} if product.auction == FCR else kinds
    found = {name: table.find(f"^({country}) {kind}{_PRICE}") for name, kind in kinds.items()}
    if not all(found.values()):
        raise UnknownContent(
            f"{table.body.place}: has no capacity prices for {market.zone or market.country or market.timezone}. "
            "Remove the file, or check the market's `zone` (--zone)."
        )
    return {name: columns[0] for name, columns in found.items()}


def _real_hours(starts: Array, ends: Array) -> Array:
    start, end = (seconds(as_times(wall).tz_localize(CENTRAL_EUROPE, ambiguous="NaT")) for wall in (starts, ends))
    return (end - start) / _HOUR


def _readings(table: Table, product: Product, name_column: int, request: Request) -> list[Reading]:
    """One product's prices, in each hour of each block."""
    blocks = [_BLOCK.fullmatch(plain(cell)) for cell in table.cells(name_column)]
    is_own = [block is not None and block[1] == PREFIXES[product.direction].lower() for block in blocks]
    if not any(is_own):
        return []
    table = table.where(is_own)
    first, end = np.array([block.groups()[1:] for block, own in zip(blocks, is_own, strict=True) if block and own]).T
    days = table.moments(table.find("^date from$")[0], request.market.date_order, "dmy").clock // DAY * DAY
    starts, ends = days + _HOUR * first.astype(int), days + _HOUR * end.astype(int)
    table.refuse(name_column, ends <= starts, "ends before it starts. Download the file again.")
    times = np.concatenate([np.arange(*block, _HOUR) for block in zip(starts, ends, strict=True)])
    hours, readings = (ends - starts) // _HOUR, []
    for name, column in _price_columns(table, product, request).items():
        prices, is_per_hour = table.numbers(column, request.market.decimal), has(r"mw ?h$", table.header[column])
        if product.price_per == "hour" and not is_per_hour:
            prices = prices / _real_hours(starts, ends)
        elif product.price_per == "block":
            # Until July 2020, FCR was sold for the whole day.
            prices = prices * (_real_hours(starts, ends) if is_per_hour else 1) * product.block_hours / hours
        readings.append(Reading(table.body.path, name, as_times(times), prices.repeat(hours)))
    return readings


def read(table: Table, request: Request) -> Found | None:
    names = table.find("^product ?(name)?$")
    if not (names and table.find("^date from$") and table.find(_PRICE)):
        return None
    for column in table.find("^(type of reserves|product type)$"):
        table = table.where([cell.lower() in (FCR, AFRR) for cell in table.cells(column)])
    for column in table.find("^tender number$"):
        # A second tender is held only for what the first has left open.
        table = table.where(list(~(table.numbers(column) > 1)))
    if others := [cell for cell in table.cells(names[0]) if not _BLOCK.fullmatch(plain(cell))]:
        table.notes.append(f"{len(others)} rows are for no block of hours, such as {others[0]!r}, and were left out.")
    readings = [reading for product in PRODUCTS for reading in _readings(table, product, names[0], request)]
    if not readings:
        raise UnknownContent(f"{table.body.place}: has no block of FCR or aFRR capacity. Download those results.")
    return Found("regelleistung.net results", readings, table.remarks)
