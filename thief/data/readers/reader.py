"""From many files to one market's data."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from thief.data.readers import account, early, renewables
from thief.data.readers.cells import Sheet
from thief.data.readers.clocks import TAKEN_AS_CENTRAL, TAKEN_AS_LOCAL
from thief.data.readers.content import NotData, contents, meant_as_data, within_memory
from thief.data.readers.currency import CROWNS, Span, crowns_of, only_currency
from thief.data.readers.issues import IssuedReadings
from thief.data.readers.layouts import read_layout, read_sheet, recognise
from thief.data.readers.layouts.omie import latest_versions
from thief.data.readers.merge import Piece, merge, merge_closes, to_piece, whole_days
from thief.data.readers.reading import NAMEABLE, SOLAR, SOLAR_IN_TOTAL, Found, Reading, Request
from thief.data.readers.reserves import by_hour, reserve_table
from thief.data.readers.table import Table
from thief.market.auction import auction_clock
from thief.market.clock import Quarters
from thief.market.columns import BY_PERIOD, EARLY, RENEWABLES, RESERVE_PRICES, SOLAR_PART, is_beyond_paper
from thief.market.data import EUR, MarketData, no_fuels, no_weather
from thief.market.days import describe_days
from thief.market.leads import LEADS, at_lead, side_by_side
from thief.params import MarketParams
from thief.support.errors import InputError, choose


def _recognise_all(paths: Sequence[Path], request: Request) -> tuple[list[tuple[str, Found]], list[str]]:
    """Each file's name and content, and notes on those that were left out."""
    results: list[tuple[Path, Found]] = []
    skipped: list[tuple[str, NotData]] = []
    for path in sorted(set(paths), key=lambda path: (path.name, path)):
        for member, data in contents(path):
            try:
                tables = within_memory(member, partial(recognise, member, data, request))
                results += [(member, found) for found in tables]
            except NotData as error:
                if meant_as_data(member):
                    raise
                skipped.append((member.name, error))
    if not results:
        raise skipped[0][1] if skipped else InputError("No data files were given. docs/data.md lists the layouts.")
    latest = latest_versions([path for path, _ in results])
    notes = [f"Skipped, as not data: {account.list_names([name for name, _ in skipped])}."] if skipped else []
    if replaced := [path.name for path, _ in results if path not in latest]:
        notes.append(f"Replaced by a later version: {account.list_names(replaced)}.")
    return [(path.name, found) for path, found in results if path in latest], notes


def _check_one_clock(files: Sequence[tuple[str, Found]], market: MarketParams) -> None:
    """Of one source's monthly files, only those with a clock change show their clock. The rest must not differ."""
    clocks = {"local": market.timezone, "auction": auction_clock(market)}

    def files_with(note: str) -> dict[str, str]:
        noted = [(name, found) for name, found in files if note.format(**clocks) in found.notes]
        return {reading.quantity: name for name, found in noted for reading in found.readings}

    central, local = files_with(TAKEN_AS_CENTRAL), files_with(TAKEN_AS_LOCAL)
    if quantity := min(central.keys() & local.keys(), default=None):
        raise InputError(
            f"{central[quantity]}: its times change as Central European time does, but {local[quantity]} does not show "
            f"its clock. If both are on that clock, set `file_timezone` (--file-timezone) to {clocks['auction']}."
        )


def _check_names(request: Request, readings: Sequence[Reading]) -> None:
    for name, header in request.market.columns.items():
        if name not in request.matched:
            raise InputError(f"columns: no file has the column {header!r}, named as {name}. Check its spelling.")
    for name in request.extra:
        if not any(reading.quantity == name for reading in readings):
            raise InputError(f"No table of your own has the column {name!r}. Check its spelling, or add the file.")


def _solar(parts: dict[str, Piece], readings: Sequence[Reading], request: Request) -> dict[str, Quarters]:
    """The solar part of the renewables, if it is known. A faulty one that stands beside a total is left out."""
    solar = parts.get(SOLAR)
    with suppress(InputError):
        beside = [to_piece(r, request.market.timezone) for r in readings if r.quantity == SOLAR_IN_TOTAL]
        pieces = [piece for piece in [solar, *beside] if piece and len(piece.quarters.slots)]
        solar = merge(SOLAR, pieces) if pieces else solar
    return {SOLAR_IN_TOTAL: solar.quarters} if solar else {}


def _curves(readings: Sequence[Reading], request: Request) -> tuple[dict[str, Quarters], list[str]]:
    pieces: dict[str, list[Piece]] = {}
    for reading in (reading for reading in readings if reading.quantity not in (EARLY, SOLAR_IN_TOTAL)):
        piece = to_piece(reading, request.market.timezone)
        if len(piece.quarters.slots):
            pieces.setdefault(reading.quantity, []).append(piece)
    parts, notes = renewables.merge_parts(pieces), list[str]()
    if parts:
        parts, late = renewables.from_the_start(parts, pieces.get(RENEWABLES, []))
        total, notes = renewables.with_totals(parts, pieces.get(RENEWABLES, []))
        pieces[RENEWABLES], notes = [total], notes + late
    if earlier := early.merged([reading for reading in readings if reading.quantity == EARLY], request):
        pieces[EARLY] = [earlier]
    names = (*BY_PERIOD, *request.extra)
    curves = {name: merge(name, pieces[name]).quarters for name in names if name in pieces}
    return curves | _solar(parts, readings, request), notes


def _by_lead(issued: IssuedReadings, request: Request) -> pd.DataFrame:
    """The columns that have issue times, at every lead."""
    tables = {}
    for lead in LEADS:
        if readings := issued.seen_at(lead):
            curves, _ = _curves(readings, Request(request.market, request.extra))
            tables[lead] = whole_days(curves, request.market).rename(columns={SOLAR_IN_TOTAL: SOLAR_PART})
    return side_by_side(tables) if tables else no_weather()


def _in_one_currency(readings: Sequence[Reading], request: Request) -> tuple[list[Reading], str | None]:
    """Incidental early prices in another are left out."""
    spans, clock, crowns = [], auction_clock(request.market), crowns_of(request.market.timezone)
    readings = [replace(r, currency=request.market.currency or crowns) if r.currency == CROWNS else r for r in readings]
    for reading in (reading for reading in readings if reading.currency and not reading.incidental):
        if len(times := reading.times[~np.isnan(reading.values)].dropna()):
            first = times.min().tz_convert(clock).tz_localize(None) if times.tz else times.min()
            spans.append(Span(first, str(reading.currency), str(reading.path)))
    currency = only_currency(spans, request.market.currency)
    foreign = [r for r in readings if r.incidental and currency and r.currency not in (None, currency)]
    request.left_out.extend(f"{reading.path}: they are in {reading.currency}, not {currency}." for reading in foreign)
    return [reading for reading in readings if not any(reading is other for other in foreign)], currency


def _request(market: MarketParams, extra: Sequence[str]) -> Request:
    for name in market.columns:
        choose(dict.fromkeys(NAMEABLE), name, "columns")
    for name in extra:
        if name in NAMEABLE and not is_beyond_paper(name):
            raise InputError(f"{name!r} is a built-in name, so it cannot be an extra column. Rename that column.")
    return Request(market, extra)


def _combine(
    files: Sequence[tuple[str, Found]], request: Request, notes: list[str]
) -> tuple[MarketData, dict[str, Quarters]]:
    readings, currency = _in_one_currency([reading for _, result in files for reading in result.readings], request)
    _check_names(request, readings)
    _check_one_clock(files, request.market)
    of_reserves = [by_hour(reading, request.market) for reading in readings if reading.quantity in RESERVE_PRICES]
    reserves = reserve_table(of_reserves, request.market)
    readings = [reading for reading in readings if reading.quantity not in RESERVE_PRICES]
    issued = IssuedReadings(readings + [each for each in of_reserves if each.quantity in request.extra], request.market)
    readings = issued.as_the_past()
    curves, sums = _curves([reading for reading in readings if reading.quantity not in request.closes], request)
    closes = {fuel: [reading for reading in readings if reading.quantity == fuel] for fuel in request.closes}
    merged = {fuel: merge_closes(fuel, given) for fuel, given in closes.items() if given}
    fuels = {fuel: values for fuel, values in merged.items() if len(values)}
    table, names = whole_days(curves, request.market), account.list_names([name for name, _ in files])
    parts = table.pop(SOLAR_IN_TOTAL).to_frame(SOLAR_PART) if SOLAR_IN_TOTAL in table else no_weather()
    if not fuels and reserves.empty and not table.notna().any(axis=None):
        if request.left_out:
            raise InputError(request.left_out[0])
        raise InputError(f"{names}: no period has a complete value. Check the dates and the zone of the download.")
    dated = pd.DataFrame(fuels).sort_index() if fuels else no_fuels()
    notes = notes + account.doubts(files) + sums + early.notes(request)
    if currency not in (None, EUR):
        notes.append(f"Prices are in {currency}, and are not converted. The battery's costs count in it too.")
    data = MarketData(table, f"Files: {names}", dated, notes=notes, parts=parts, reserves=reserves, currency=currency)
    return replace(data, by_lead=_by_lead(issued, request)), curves


def read_rows(table: Table, market: MarketParams, *, only: str) -> MarketData:
    """As `read_files`, for one quantity of a table or of some of its rows."""
    found = read_layout(table, request := Request(market))
    wanted = replace(found, readings=[reading for reading in found.readings if reading.quantity == only])
    if not wanted.readings:
        raise InputError(f"{table.body.place}: holds no {only} by the hour or quarter-hour.")
    return _combine([(table.body.path.name, wanted)], request, [])[0]


def read_files(paths: Sequence[Path], market: MarketParams, *, extra: Sequence[str] = ()) -> MarketData:
    """Recognise and merge the files. `extra` names further columns of the user's own tables to carry along."""
    request = _request(market, extra)
    files, notes = _recognise_all(paths, request)
    return _combine(files, request, notes)[0]


def read_frames(sheets: Sequence[Sheet], market: MarketParams) -> MarketData:
    """As `read_files`, for data frames that `sheet_of_frame` has turned into sheets."""
    request = _request(market, market.extra)
    return _combine([(sheet.path.name, read_sheet(sheet, request)) for sheet in sheets], request, [])[0]


def inspect_files(paths: Sequence[Path], market: MarketParams) -> tuple[MarketData, list[str]]:
    """As `read_files`, with an account of what each file held, the coverage, and what was filled."""
    request = _request(market, market.extra)
    files, notes = _recognise_all(paths, request)
    data, curves = _combine(files, request, notes)
    lines = account.recognition(files) + data.notes
    for name, values in data.table.items():
        lines += account.coverage(str(name), values, curves[str(name)], market.timezone)
        lines += account.constant_days(str(name), values, market)
    for name in at_lead(data.by_lead, 0):
        furthest = max(lead for lead in LEADS if name in at_lead(data.by_lead, lead))
        lines.append(f"{name}: has issue times, up to {furthest} days ahead. The latest issue is shown.")
    for name, prices in data.reserves.items():
        has_day = prices.notna().groupby(pd.DatetimeIndex(prices.index).normalize()).all()
        lines.append(f"{name}: on {describe_days(pd.DatetimeIndex(has_day.index[has_day])) or 'no whole day'}.")
    for fuel, closes in data.fuels.items():
        days = closes.dropna().index
        lines.append(f"{fuel}: {len(days)} closes, {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}.")
    return data, lines
