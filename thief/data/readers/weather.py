"""Weather from files: a time column, and a column `<variable>_<place>` for each series."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.data.readers import open_meteo
from thief.data.readers.cells import read_sheets
from thief.data.readers.content import NotData, contents, meant_as_data
from thief.data.readers.dates import is_clock
from thief.data.readers.issue_column import with_issue_times
from thief.data.readers.issues import IssuedReadings
from thief.data.readers.merge import Piece, merge, to_piece, whole_days
from thief.data.readers.reading import Reading, issues_in
from thief.data.readers.table import Table, to_table
from thief.data.readers.times import row_times, time_column
from thief.data.readers.words import has, plain
from thief.market.clock import seconds
from thief.market.data import no_weather
from thief.market.leads import LEADS, side_by_side
from thief.params import MarketParams
from thief.support.errors import InputError

_PLACE = r"^(location|place|city|station|site)( id| name)?$"
_NOT_WEATHER = (
    r"^((delivery )?(hour|hr|he|h|stunde|hora|heure|ora|uur|period[oe]?|quarter|interval|time|zeit)( ending| of day)?"
    r"|minutes?|min|minuto|unnamed \d+|index|latitude|longitude|lat|lon|elevation)$"
)
_BRACKETED = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_UNITS = {"km/h": "km ?h", "m/s": "m ?s", "mph": "mp ?h", "knots": "kn(ots)?", "°C": "(deg|a )?c", "°F": "(deg|a )?f"}


class Weather(NamedTuple):
    """As `MarketData.weather` and `weather_by_lead`, on the market's own clock."""

    table: pd.DataFrame
    by_lead: pd.DataFrame


class _Series(NamedTuple):
    """point: the coordinates that an Open-Meteo export gives in place of a name. unit: one of `_UNITS`, if stated."""

    reading: Reading
    point: str
    unit: str


def _tables(path: Path, data: bytes, order: str | None) -> list[Table]:
    """A workbook's sheets of notes are passed over."""
    tables, refusal = [], NotData(f"{path}: empty. Download or save it again.")
    for sheet in read_sheets(path, data):
        try:
            tables += [to_table(sheet, order)] if sheet.rows else []
        except NotData as error:
            refusal = error
    if not tables:
        raise refusal
    return tables


def _all_tables(paths: Sequence[Path], order: str | None) -> Iterator[Table]:
    for path in sorted(set(paths), key=lambda path: (path.name, path)):
        for member, data in contents(path):
            # Any header passes as weather, so a README's own table of dates would too.
            if has(r"^(read ?me|licen[cs]e)\b", member.name):
                continue
            try:
                yield from _tables(member, data, order)
            except NotData:
                if meant_as_data(member):
                    raise


def _variables(table: Table) -> dict[str, int]:
    """Each name and its column. Times, places and columns without a digit are not weather."""
    found: dict[str, int] = {}
    for column, header in enumerate(table.header):
        name = plain(_BRACKETED.sub(" ", header))
        if not name or column in table.dated or has(f"{_PLACE}|{_NOT_WEATHER}", name):
            continue
        first = next((cell for cell in table.cells(column) if re.search(r"\d", cell)), None)
        if first is None or is_clock(first):
            continue
        other = found.setdefault(name := name.replace(" ", "_"), column)
        if other != column and table.cells(other) != table.cells(column):
            raise InputError(
                f"{table.body.place}: the columns {table.header[other]!r} and {header!r} are both {name}. "
                "Name each <variable>_<place>, with only its unit in brackets."
            )
    if not found:
        raise InputError(
            f"{table.body.place}: no column of numbers beside the time. Add columns named <variable>_<place>."
        )
    return found


def _unit(table: Table, column: int) -> str:
    written = [plain(text) for text in (*_BRACKETED.findall(table.header[column]), table.units[column])]
    return next((unit for unit, pattern in _UNITS.items() if any(re.fullmatch(pattern, w) for w in written)), "")


def _series(table: Table, market: MarketParams) -> Iterator[_Series]:
    """Where the rows of several places are stacked, each place gets its own columns."""
    variables, points = _variables(table), open_meteo.places(table)
    places = points or next((table.cells(column) for column in table.find(_PLACE)), [""])
    for place in dict.fromkeys(places):
        own = table.where([cell == place for cell in places]) if place or len(set(places)) > 1 else table
        times = row_times(own, market, time_column(own))
        steps = np.diff(np.unique(seconds(times.dropna())))
        if len(steps) and steps.min() > 3600:
            raise InputError(
                f"{table.body.place}: its rows are over an hour apart. Export the weather at 15, 30 or 60 minutes."
            )
        for variable, column in variables.items():
            name = variable if points else "_".join([variable, *plain(place).split()])
            reading = Reading(table.body.path, name, times, own.numbers(column, market.decimal), issues=issues_in(own))
            yield _Series(reading, place if points else "", _unit(table, column))


def read_weather(paths: Sequence[Path], market: MarketParams) -> pd.DataFrame:
    """Merge files that split the weather by time, place or variable.

    Indexed like `MarketData.table`, with sorted columns. `market.columns` speaks of market data and is not used.
    """
    return read_weather_files(paths, market).table


def read_weather_files(paths: Sequence[Path], market: MarketParams) -> Weather:
    """As `read_weather`, with the further leads."""
    return merge_weather(_all_tables(paths, market.date_order), market, str(paths[0]) if paths else "weather")


def _named_readings(tables: Iterable[Table], market: MarketParams) -> Iterator[Reading]:
    """Each under its final name. One that comes in two units is an error."""
    market = market.model_copy(update={"time_marks": "start"})
    all_series = [series for table in tables for series in _series(with_issue_times(table, market), market)]
    several = len({series.point for series in all_series} - {""}) > 1
    units: dict[str, tuple[str, Path]] = {}
    for reading, point, unit in all_series:
        name = f"{reading.quantity}_{point}" if point and several else reading.quantity
        if unit and (first := units.setdefault(name, (unit, reading.path)))[0] != unit:
            raise InputError(
                f"{first[1]} and {reading.path} conflict: {name} is in {first[0]} in the first and in {unit} in the "
                "second. Export both in one unit."
            )
        yield replace(reading, quantity=name)


def _merged(readings: Iterable[Reading], market: MarketParams) -> pd.DataFrame:
    pieces: dict[str, list[Piece]] = {}
    for reading in readings:
        piece = to_piece(reading, market.timezone)
        if len(piece.quarters.slots):
            pieces.setdefault(reading.quantity, []).append(piece)
    return whole_days({name: merge(name, pieces[name]).quarters for name in sorted(pieces)}, market)


def merge_weather(tables: Iterable[Table], market: MarketParams, origin: str) -> Weather:
    """As `read_weather_files`, for tables that are already read. `origin` names them in an error."""
    issued = IssuedReadings(list(_named_readings(tables, market)), market, weather=True)
    by_lead = {lead: _merged(readings, market) for lead in LEADS[1:] if (readings := issued.seen_at(lead))}
    if issued.columns and not by_lead:
        raise InputError(
            f"{origin}: no weather was issued by `as_of` on the day before delivery, so no forecast may see it. "
            "Add earlier runs, or check the column `issued` and its time zone."
        )
    table = by_lead[1] if by_lead else _merged(issued.plain, market)
    if not table.notna().any(axis=None):
        raise InputError(
            f"{origin}: no weather was found. "
            "Give a table with `time` and columns named <variable>_<place>, as docs/data.md describes."
        )
    return Weather(table, side_by_side(by_lead) if by_lead else no_weather())
