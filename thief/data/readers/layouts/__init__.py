"""One file a layout. Each returns None for content that is not its own, and the first to answer wins."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from thief.data.readers.cells import Sheet, read_sheets
from thief.data.readers.content import NotData
from thief.data.readers.headers import INDEX, LATER_MARKET
from thief.data.readers.issue_column import with_issue_times
from thief.data.readers.layouts import (
    energy_charts,
    entsoe,
    entsoe_xml,
    esios,
    investing,
    kinds,
    long,
    omie,
    regelleistung,
    smard,
    wide,
)
from thief.data.readers.reading import Found, Request, UnknownContent
from thief.data.readers.stacked import tables_in
from thief.data.readers.table import Table, to_table
from thief.data.readers.words import has, spaced
from thief.data.readers.zones import check_country, is_place, places_in, zone_key
from thief.market.columns import PRICE
from thief.params import MarketParams
from thief.support.errors import InputError

_HEADERLESS: list[Callable[[Sheet, Request], Found | None]] = [
    omie.read_marginal,
    omie.read_report,
]
_TABLES: list[Callable[[Table, Request], Found | None]] = [
    regelleistung.read,
    kinds.read,
    entsoe.read,
    smard.read,
    energy_charts.read,
    esios.read,
    investing.read,
    wide.read,
]


def read_sheet(sheet: Sheet, request: Request) -> Found:
    for headerless in _HEADERLESS:
        if found := headerless(sheet, request):
            return found
    return read_layout(to_table(sheet, request.market.date_order), request)


def _check_what_prices_are_of(table: Table, zone: str | None) -> None:
    """Often only the title or the file's name says that they are not the zone's day-ahead prices."""
    of_zone = zone and any(zone_key(zone) in places_in(header, zone) for header in table.header)
    for what, label in {"title": f"{table.title} {table.body.tab}", "name": spaced(table.body.path.stem)}.items():
        is_later = has(LATER_MARKET, label) and not has("day ?ahead", spaced(" ".join([label, *table.header])))
        if is_later or (has(INDEX, label) and not of_zone and not any(map(is_place, table.header))):
            raise UnknownContent(
                f"{table.body.place}: by its {what}, these prices are not of the day-ahead auction for a zone, but "
                f"{'of an intraday or balancing market' if is_later else 'a system price or the like'}. Download the "
                "zone's, or name the price with --column price=HEADER."
            )
    named = places_in(table.body.path.stem, zone)
    if zone and named and not of_zone and not any(place[:2] == zone_key(zone)[:2] for place in named):
        table.notes.append(f"Its name speaks of {min(named)}, but its prices were taken as those of {zone}.")


def _is_daily_summary(found: Found, request: Request) -> bool:
    """Whether it has one value a day of what comes by period."""
    by_period = [reading.times.dropna() for reading in found.readings if reading.quantity not in request.closes]
    return bool(by_period) and all(times.tz is None and (times == times.normalize()).all() for times in by_period)


def read_layout(table: Table, request: Request) -> Found:
    table = with_issue_times(table, request.market)
    answers = (layout(table, request) for layout in _TABLES)
    found = next(filter(None, answers), None) or long.read(table, request)
    quantities = {reading.quantity for reading in found.readings}
    check_country(table, request.market.zone, quantities)
    is_named = PRICE in request.named(table) or "*" in request.headers(PRICE, table.body.path)
    if PRICE in quantities and not is_named:
        _check_what_prices_are_of(table, request.market.zone)
    return replace(found, notes=list(dict.fromkeys(table.notes)))


def is_providers(table: Table, market: MarketParams) -> bool:
    """Whether it is a provider's export, and not a table of the user's own."""
    return any(layout(table, Request(market)) for layout in (entsoe.read, smard.read, energy_charts.read, esios.read))


def recognise(path: Path, data: bytes, request: Request) -> list[Found]:
    """Read every table of a file. Sheets of notes are passed over, and so are tables of other things."""
    if found := entsoe_xml.read(path, data, request):
        return [found]
    results: list[Found] = []
    unknown: dict[str, InputError] = {}
    refusal: InputError = NotData(f"{path}: empty. Download or save it again.")
    for sheet in (table for whole in read_sheets(path, data) for table in tables_in(whole)):
        try:
            results.append(read_sheet(sheet, request))
        except UnknownContent as error:
            unknown[" of sheet ".join(filter(None, [str(sheet.lines[0]), sheet.tab]))] = error
        except NotData as error:
            refusal = error
    if not results:
        raise next(iter(unknown.values()), refusal)
    results = [found for found in results if not _is_daily_summary(found, request)] or results
    if unknown:
        place = next(iter(unknown))
        results[0].notes.append(
            f"The table from line {place} on holds nothing of use to this market, and was left out."
        )
    return results
