"""One file a layout. Each returns None for content that is not its own, and the first to answer wins."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from thief.params import MarketParams
from thief.readers.cells import Sheet, read_sheets
from thief.readers.content import NotData
from thief.readers.issue_column import with_issue_times
from thief.readers.layouts import (
    energy_charts,
    entsoe,
    entsoe_xml,
    esios,
    investing,
    kinds,
    long,
    omie,
    smard,
    wide,
)
from thief.readers.reading import Found, Request, UnknownContent
from thief.readers.table import Table, tables_in, to_table
from thief.readers.zones import check_country
from thief.support.errors import InputError

_HEADERLESS: list[Callable[[Sheet, Request], Found | None]] = [
    omie.read_marginal,
    omie.read_report,
]
_TABLES: list[Callable[[Table, Request], Found | None]] = [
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


def read_layout(table: Table, request: Request) -> Found:
    table = with_issue_times(table, request.market)
    answers = (layout(table, request) for layout in _TABLES)
    found = next(filter(None, answers), None) or long.read(table, request)
    check_country(table, request.market.zone, {reading.quantity for reading in found.readings})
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
    if unknown:
        results[0].notes.append(f"The table from line {next(iter(unknown))} on holds nothing known, and was left out.")
    return results
