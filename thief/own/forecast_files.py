"""A user's forecasts, in the layout of series or in any that prices may have, of one model or of several."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from thief.data.readers.cells import cell_of
from thief.data.readers.clocks import as_times
from thief.data.readers.dates import DAY, is_clock
from thief.data.readers.headers import fuel_of, volume_kind
from thief.data.readers.layouts import is_providers
from thief.data.readers.layouts.wide import period_columns
from thief.data.readers.reading import MEASURED
from thief.data.readers.table import Table, read_table
from thief.data.readers.times import is_period_header, time_column
from thief.data.readers.words import has, plain, spaced
from thief.hierarchy import hours
from thief.own.day_tables import by_series, local_curves, note_the_clock, prices_in, read_quantity
from thief.own.frames import by_name
from thief.params import MarketParams
from thief.support.console import say
from thief.support.errors import InputError

# By the model's name, or "" where the file names none. One row a day and one column a series.
Forecasts = dict[str, pd.DataFrame]

_SERIES = re.compile(r"(spread|mean|adjusted)_\w+", re.IGNORECASE)
_SERIES_HEADER = r"^(series|unique id|name)$"
# Times, outcomes, bands, errors, weather, and the schedule of `thief forecast`.
_NO_MODEL = (
    r"^(y|index|unnamed \d+|minutes?|year|month|day|weekday|sequence|(dis)?charge mw|stored mwh|exogenous \d)$|^temp"
    r"|\b(true|truth|target|lo|hi|low|high|lower|upper|[pq] ?\d\d?|quantile|std|stddev|sigma|variance)\b"
    r"|\b(uncertainty|error|horizon|irradi\w+|radiation)\b"
)
_OF_AN_INPUT = r"forecast|day ahead|da|fc|total|generation|power|speed|res|residual|net|[mg]wh?|and"


def quantile_in(header: str) -> tuple[str, float] | None:
    """The model and the level of a header such as `q05`, `LEAR p90` or `0.1`."""
    if found := re.fullmatch(r"(?i)(.*?)(?:(?:^|[\W_])(?:q|quantile)[ _]?|^)0\.(\d+)", header.strip()):
        return plain(spaced(found[1])), float(f"0.{found[2]}")
    if found := re.fullmatch(r"(.*?) ?\b[pq] ?(\d\d?)", plain(spaced(header))):
        return found[1], int(found[2]) / 100
    return None


def _text_column(table: Table, pattern: str) -> int | None:
    return next((column for column in table.find(pattern) if column not in table.dated), None)


def _time_columns(table: Table) -> list[int]:
    first = table.body.rows[0]
    clocks = [i for i in range(len(table.header)) if is_clock(cell_of(first, i))]
    hours_too = not any(":" in cell_of(row, i) for row in table.body.rows[:2] for i in table.dated)
    return [*table.dated, *clocks, *(i for i, name in enumerate(table.header) if hours_too and is_period_header(name))]


def rows_by_model(table: Table) -> Iterator[tuple[str, Table]]:
    """A column of models parts the rows only if they forecast the same times."""
    column = _text_column(table, r"^(model|method|forecaster|scenario)( name)?$")
    keys = [] if column is None else [*_time_columns(table), *table.find(_SERIES_HEADER)]
    if column is None or len(set(zip(*map(table.cells, keys), strict=True))) > 0.9 * len(table.body.rows):
        yield "", table
        return
    cells = table.cells(column)
    for model in dict.fromkeys(cells):
        yield model, table.where([cell == model for cell in cells]).without(column)


def _is_input(header: str) -> bool:
    """`Wind forecast` is one, and `LEAR with wind` is not."""
    rest = re.sub(rf"\b({_OF_AN_INPUT})\b", "", plain(header)).split()
    return bool(volume_kind(header) or fuel_of(header)) and all(volume_kind(word) or fuel_of(word) for word in rest)


def model_columns(table: Table, tell: Callable[[str], None] = say) -> list[int]:
    """The columns of numbers that are no time, input, band or outcome. One headed `forecast` stands alone."""
    times, headers = _time_columns(table), list(map(spaced, table.header))
    found = [i for i, header in enumerate(headers) if header and i not in times and table.has_numbers(i)]
    levels = {i: quantile[1] for i in found if (quantile := quantile_in(table.header[i]))}
    found = [i for i in found if not (has(f"{_NO_MODEL}|{MEASURED}", headers[i]) or _is_input(headers[i]))]
    found = [i for i in found if i not in levels]
    others = [i for i in found if not has(r"^((day ahead|da|spot|early) )?price( eur( mwh)?)?$", headers[i])]
    chosen = others or found or [i for i, level in levels.items() if level == 0.5]
    if (named := table.column("forecast")) is not None:
        chosen = [named]
    if passed := [table.header[i] for i in others if i not in chosen]:
        others_too = ", ".join(passed[:8])
        tell(f"{table.body.place}: only the column `forecast` is read. To score {others_too} too, rename it.")
    return chosen


def _stacked_series(table: Table, column: int, market: MarketParams) -> Forecasts:
    days = as_times(table.moments(time_column(table), market.date_order).clock)
    index = pd.MultiIndex.from_arrays([days, [cell.lower() for cell in table.cells(column)]])
    found = {}
    for values in (models := model_columns(table)):
        numbers = pd.Series(table.numbers(values, market.decimal), index)
        if (twice := numbers.groupby(level=[0, 1]).nunique() > 1).any():
            day, series = twice.idxmax()
            raise InputError(
                f"{table.body.place}: {series} has several values on {day:%Y-%m-%d}. Keep one of the rows."
            )
        found[table.header[values] if models[1:] else ""] = numbers.groupby(level=[0, 1]).first().unstack()
    return found


def _in_table(table: Table, market: MarketParams, names: Sequence[str]) -> Forecasts | None:
    """None where nothing stands out as a forecast but what would be read as the price."""
    headers, periods = [header.lower() for header in table.header], hours(market.periods).names
    column = _text_column(table, _SERIES_HEADER)
    if column is not None and not set(names).isdisjoint(cell.lower() for cell in table.cells(column)):
        return _stacked_series(table, column, market)
    daily = not (table.moments(time_column(table), market.date_order, "dmy").clock % DAY).any()
    if daily and (set(periods) <= set(headers) or any(map(_SERIES.fullmatch, headers))):
        return {"": by_series(table, names, market)}
    if daily and period_columns(table):
        return {"": prices_in(table, "*", market)}
    if table.column("forecast") is None and is_providers(table, market):
        return None
    models = model_columns(table)
    for model in models:
        table.column(table.header[model])  # It refuses two of one name.
    shared = set(range(len(table.header))) - set(models)
    # A reading looks at every column, and scenarios have hundreds.
    alone = {table.header[model]: table.only(sorted({*shared, model})) for model in models}
    return {header if models[1:] else "": prices_in(own, header, market) for header, own in alone.items()} or None


def as_forecasts_are_read(market: MarketParams) -> MarketParams:
    """Without the settings that describe the file of prices."""
    return market.model_copy(update={"columns": {}, "file_timezone": None})


def model_name(in_rows: str, in_header: str) -> str:
    return " ".join(filter(None, [in_rows, in_header]))


def forecasts_in(table: Table, market: MarketParams, names: Sequence[str]) -> Forecasts:
    """Those of the series `names` in a table. It is empty if that holds nothing but what is read as market data."""
    found: Forecasts = {}
    for model, rows in rows_by_model(table):
        own = _in_table(rows, market, names) or ({"": prices_in(rows, None, market)} if model else {})
        found |= {model_name(model, column): frame for column, frame in own.items()}
    return found


def read_forecasts(path: Path, market: MarketParams, names: Sequence[str]) -> Forecasts:
    """Of the series `names`, as far as the file has them. Times without an offset are the market's."""
    market = as_forecasts_are_read(market)
    try:
        table = read_table(path, market.date_order)
    except InputError:  # XML or one of OMIE's files. If it is neither, this gives the cause.
        return {"": read_quantity([path], market)}
    found = forecasts_in(table, market, names) or {"": read_quantity([path], market)}
    # The other notes offer settings that apply to the prices alone.
    for note in dict.fromkeys(note for note in table.notes if "time_marks" in note):
        say(f"{path}: {note}")
    return found


def read_model_curves(path: Path, market: MarketParams) -> Forecasts:
    """The periods alone, on whole days of the market's own clock."""
    found = read_forecasts(path, market, hours(market.periods).names)
    return {model: local_curves(frame, path, market, model) for model, frame in found.items()}


def read_all_series(paths: Sequence[Path], market: MarketParams, names: Sequence[str]) -> Forecasts:
    """Exactly the series `names`, from files that may each hold some. One that names no model serves all."""
    files, what = [read_forecasts(path, market, names) for path in paths], " and ".join(map(str, paths))
    for path in paths:
        note_the_clock(path, market)
    found = {}
    for model in list(dict.fromkeys(filter(None, (model for file in files for model in file)))) or [""]:
        parts = [file[key].dropna(how="all") for file in files for key in file if key in (model, "")]
        if parts[1:]:
            parts = [pd.concat([by_name(part, list(part), what) for part in parts], axis=1, join="inner")]
        found[model] = by_name(parts[0], names, ", ".join(filter(None, [what, model]))).sort_index()
    return found
