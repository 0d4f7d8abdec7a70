"""Reading a site file: a column `time`, and any of the site's columns. An empty cell is no limit."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from thief.assets.site import COLUMNS, Site
from thief.data.readers.cells import Sheet, filled, read_sheets
from thief.data.readers.content import NotData, contents
from thief.data.readers.dates import DAY, is_clock
from thief.data.readers.issue_column import ISSUED, with_issue_times
from thief.data.readers.table import Table, to_table
from thief.data.readers.times import is_period_header, row_times, time_column
from thief.data.readers.units import power_unit
from thief.data.readers.words import plain
from thief.market.auction import auction_clock
from thief.market.clock import QUARTER_SECONDS, in_utc, on_wall_clock, seconds
from thief.market.leads import LEADS
from thief.market.publication import longest_lead
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError, Setting, suggest

_HOUR = 3600
# The most that a plant draws for itself, as a share of its peak.
_OWN_USE = 0.1
# 09:00 - 17:00, or two dates. After a T or seconds, what follows a minus at once is an offset.
_SPAN = re.compile(r"(?<![T\d:])\d\d?:\d\d(:\d\d(?!-\d\d:\d\d$))?\s*([-–]|to\b|bis\b)\s*\d|\d\s+([-–]|to|bis)\s+\d")
_NO_SPANS = "A row has one time and no end. Give a row for each hour, or a date alone for a whole day."


def _without_percent_signs(table: Table) -> Table:
    rows = [tuple(cell.rstrip("% \xa0") for cell in row) for row in table.body.rows]
    return replace(table, body=replace(table.body, rows=rows))


def _columns(table: Table) -> dict[str, int]:
    """A column of numbers or times under another name is refused, as it may be a limit that is misspelt."""
    columns = {name: column for name in COLUMNS if (column := table.loosely(name)) is not None}
    clocks = [column for column in range(len(table.header)) if is_clock(table.cells(column)[0])]
    time, bare = time_column(table), _without_percent_signs(table)
    of_time = [time, *(clocks[:1] if ":" not in table.cells(time)[0] else [])]
    for column, header in enumerate(table.header):
        is_index = not header or plain(header).startswith(("unnamed", "index"))
        if is_index or is_period_header(header) or column in (*of_time, *columns.values()):
            continue
        if column in (*table.dated, *clocks):
            raise InputError(f"{table.body.place}: unknown column {header!r}. {_NO_SPANS}")
        if bare.has_numbers(column):
            raise InputError(f"{table.body.place}: unknown column {header!r}. {suggest(header, list(COLUMNS))}")
    if not columns:
        raise InputError(f"{table.body.place}: has none of a site's columns. Valid: {', '.join(COLUMNS)}.")
    for column in of_time:
        is_span = [bool(_SPAN.search(cell)) for cell in table.cells(column)]
        table.refuse(column, np.array(is_span), f"is a span of time. {_NO_SPANS}")
    return columns


def _to_megawatts(table: Table, name: str, column: int) -> float:
    """The factor for a column of power. A unit that is not known is refused, as it would be taken for MW."""
    place, unit = f"{table.body.place}, column {table.header[column]!r}", power_unit(table, column)
    if unit and unit[1]:
        wanted = "a share of the capacity" if name.endswith("_soc") else "the mean power in MW"
        raise InputError(f"{place}: is an energy, as in MWh. Give {wanted}.")
    stated = table.units[column] or "".join(re.findall(r"[\[(].+", table.header[column]))
    if not unit and name.endswith("_mw") and stated and "%" not in stated:
        raise InputError(f"{place}: its unit is not known. Give it in W, kW, MW or GW.")
    return unit[0] if unit else 1.0


def _without_own_use(table: Table, column: int, generation: Array) -> Array:
    """A plant that stands still draws a little. A large negative value has another cause, and stays."""
    draws = (generation < 0) & (generation >= -_OWN_USE * np.fmax.reduce(generation, initial=0))
    if draws.any():
        table.notes.append(
            f"{table.header[column]} is a little below zero in {draws.sum()} rows, which count as no generation."
        )
    return np.where(draws, 0, generation)


def _values(table: Table, bare: Table, name: str, column: int, decimal: str | None) -> Array:
    """One column in MW or as shares. bare: the table without its percent signs."""
    unit = f"{table.header[column]} {table.units[column]}"
    place = f"{table.body.place}, column {table.header[column]!r}"
    scale, values = _to_megawatts(table, name, column), bare.numbers(column, decimal)
    values = _without_own_use(table, column, values) if name == "generation_mw" else values
    table.refuse(column, values < 0, "is negative. A limit or a generation is 0 or more.")
    has_sign = np.array(["%" in cell for cell in table.cells(column)])
    in_percent = has_sign | ("%" in unit)
    if not name.endswith("_soc"):
        table.refuse(column, in_percent & ~np.isnan(values), "is in percent. Give it in MW.")
        return values * scale
    # A workbook shows 25% and stores 0.25.
    if "%" in unit and 0 < np.fmax.reduce(values[~has_sign], initial=0) <= 1:
        raise InputError(f"{place}: its header says percent, but its values look like shares. Remove the % from it.")
    values = np.where(in_percent, values / 100, values)
    table.refuse(column, values > 1, "is not a share of the capacity. Write 0.5 or 50% for half full.")
    return values


def _timed_rows(table: Table, times: pd.DatetimeIndex, market: MarketParams) -> pd.DataFrame:
    """Each row's `wall` clock, `issued`, and the moments of its `first` and `last` pass, all in seconds.

    `whole_day` is the length of its day if it has only a date, and otherwise 0.
    """

    wall = seconds(times.tz_convert(market.timezone).tz_localize(None) if times.tz else times)
    table.refuse(time_column(table), wall % QUARTER_SECONDS != 0, "is not the start of an hour or quarter-hour.")
    issued = np.zeros(len(wall)) if table.issued is None else table.issued
    if np.isnan(issued).any():
        line = table.body.lines[np.isnan(issued).argmax()]
        raise InputError(f"{table.body.place}, line {line}: `{ISSUED}` is empty. Give the time at which it came out.")
    rows = pd.DataFrame({"wall": wall, "issued": issued.astype(np.int64)})
    if times.tz:
        return rows.assign(first=seconds(times), last=seconds(times), whole_day=0)

    # Of the doubled autumn hour, the first row is the first pass. A lone row holds for both.
    passes = {
        "first": in_utc(wall, market.timezone, ~rows.duplicated().to_numpy()),
        "last": in_utc(wall, market.timezone, rows.duplicated(keep="last").to_numpy()),
    }
    # Spreadsheets drop the time at midnight, so a date that an hour's row follows is only that day's first hour.
    has_a_next_row = pd.Series((wall % DAY > 0) & (wall % DAY <= _HOUR)).groupby([wall // DAY, issued]).transform("any")
    has_hours = any(
        is_period_header(header) or is_clock(table.cells(at)[0])
        for at, header in enumerate(table.header)
        if at != time_column(table)
    )
    has_no_clock = np.array([":" not in cell and not has_hours for cell in table.cells(time_column(table))])
    is_a_date = has_no_clock & (wall % DAY == 0) & ~has_a_next_row
    return rows.assign(**passes, whole_day=is_a_date * (in_utc(wall + DAY, market.timezone) - passes["first"]))


def _quarters(rows: pd.DataFrame, values: Array) -> pd.DataFrame:
    """The `start` of each quarter-hour that one column's cell holds for, with its `row`, `issued` and `value`.

    A cell on the full hour holds until the next cell of its column and issue, and at most for that hour. Any other
    holds for a quarter, or for half an hour if that day has only such times.
    """
    alike = [rows["wall"] // DAY, rows["issued"], np.isnan(values)]
    lengths = pd.Series(np.gcd(rows["wall"], _HOUR)).groupby(alike).transform("min")
    minutes = (rows["wall"] % _HOUR).replace(0, _HOUR)
    next_in_its_hour = minutes.groupby([rows["wall"] // _HOUR, *alike[1:]]).transform("min")
    lengths = lengths.mask(minutes == _HOUR, next_in_its_hour)
    has_all_quarters = rows.groupby([rows["wall"] // _HOUR, "issued"])["wall"].transform("nunique") == 4
    lengths = lengths.mask(has_all_quarters, QUARTER_SECONDS).mask(rows["whole_day"] > 0, rows["whole_day"])
    numbers = np.arange(len(rows)).repeat(2)
    counts = lengths.to_numpy()[numbers] // QUARTER_SECONDS
    within = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    starts = rows[["first", "last"]].to_numpy().ravel().repeat(counts) + QUARTER_SECONDS * within
    numbers = numbers.repeat(counts)
    quarters = {"start": starts, "issued": rows["issued"].to_numpy()[numbers], "row": numbers, "value": values[numbers]}
    return pd.DataFrame(quarters)


def _by_quarter(table: Table, rows: pd.DataFrame, values: Array) -> pd.Series:
    """One column's value for each `issued` and `start`. Two rows that give it differently are an error."""
    quarters = _quarters(rows, values)
    given = quarters.dropna().drop_duplicates(["issued", "start", "value"])
    again = np.isin(np.arange(len(rows)), given.loc[given.duplicated(["issued", "start"]), "row"])
    table.refuse(time_column(table), again, "has an earlier row with another value. Remove one of the two.")
    return quarters.groupby(["issued", "start"])["value"].first()


def _leads(rows: pd.DataFrame, market: MarketParams) -> Array:
    issued, start = (on_wall_clock(rows[name].to_numpy(), auction_clock(market)) for name in ("issued", "start"))
    return longest_lead(market, issued, start // DAY)


def _site_of(table: Table, market: MarketParams) -> Site | None:
    table = with_issue_times(table, market)
    columns = _columns(table)
    times = row_times(table, market, time_column(table))
    # The hour that the spring change skips does not exist.
    real = times if times.tz else times.tz_localize(market.timezone, ambiguous=times.notna(), nonexistent="NaT")
    table, times = table.where(real.notna().tolist()), times[real.notna()]
    if times.empty:
        return None
    bare = _without_percent_signs(table)
    values = {name: _values(table, bare, name, column, market.decimal) for name, column in columns.items()}
    if {"min_soc", "max_soc"} <= values.keys():
        table.refuse(columns["min_soc"], values["min_soc"] > values["max_soc"], "is above that row's max_soc.")

    timed = _timed_rows(table, times, market)
    rows = pd.DataFrame({name: _by_quarter(table, timed, column) for name, column in values.items()})
    rows = rows.reindex(columns=list(COLUMNS)).sort_index().reset_index()
    rows["lead"] = LEADS[-1] if table.issues is None else _leads(rows, market)
    # The notes on clocks offer settings that do not apply to a site.
    notes = [f"{table.body.place}: {note}" for note in table.notes if "file_timezone" not in note]
    return Site(str(table.body.path), rows[["start", "lead", *COLUMNS]], notes=notes)


def site_in(sheets: list[Sheet], path: Path, market: MarketParams) -> Site | None:
    """From the first sheet that has dated rows. None for a header with no rows, as in a new project."""
    # The market's files may be on another clock than the site's.
    market = market.model_copy(update={"file_timezone": None, "time_marks": "start", "extra": []})
    refusal: InputError = NotData(f"{path}: empty. It needs a header, such as time,max_export_mw.")
    for sheet in sheets:
        rows = [row for row in sheet.rows if filled(row)]
        if len(rows) == 1 and any(plain(cell) in map(plain, COLUMNS) for cell in rows[0]):
            return None
        try:
            if rows:
                return _site_of(to_table(sheet, market.date_order), market)
        except NotData as error:
            refusal = error
    raise refusal


def read_site(path: Path, market: MarketParams) -> Site | None:
    """The site in a file. Times without an offset are on the market's clock."""
    if not path.is_file():
        raise InputError(f"{path}: no such site file. Check the battery's `site`, or ", Setting("--site"), ".")
    return site_in([sheet for member, data in contents(path) for sheet in read_sheets(member, data)], path, market)
