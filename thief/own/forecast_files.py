"""A user's forecasts, in the layout of series or in any that prices may have, of one model or of several."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from thief.errors import InputError
from thief.hierarchy import hours
from thief.market.data import PRICE
from thief.market.files.dates import DAY, is_clock
from thief.market.files.headers import fuel_of, is_early, quantity_of, volume_kind
from thief.market.files.layouts import is_providers
from thief.market.files.layouts.wide import period_columns
from thief.market.files.reading import MEASURED
from thief.market.files.table import Table, read_table
from thief.market.files.times import as_times, is_period_header, time_column
from thief.market.files.words import has, spaced
from thief.own.files import by_series, local_curves, note_the_clock, prices_in, read_quantity
from thief.own.frames import by_name
from thief.params import MarketParams

# By the model's name, or "" where the file names none. One row a day and one column a series.
Forecasts = dict[str, pd.DataFrame]

_SERIES = re.compile(r"(spread|mean|adjusted)_\w+", re.IGNORECASE)
_NO_MODEL = (
    r"^(y|low|high|lo|hi|index|unnamed \d+|minutes?|year|month|day|weekday|sequence|(dis)?charge mw|stored mwh)$"
)


def _text_column(table: Table, pattern: str) -> int | None:
    return next((column for column in table.find(pattern) if column not in table.dated), None)


def _by_model(table: Table) -> Iterator[tuple[str, Table]]:
    column = _text_column(table, r"^(model|method|forecaster)( name)?$")
    cells = [] if column is None else table.cells(column)
    # A lone forecast may be headed `model` too.
    if column is None or (table.has_numbers(column) and len(set(cells)) > len(cells) / 2):
        yield "", table
        return
    for model in dict.fromkeys(cells):
        yield model, table.where([cell == model for cell in cells]).without(column)


def _model_columns(table: Table) -> list[int]:
    """The columns of numbers that are no time, input, band or outcome."""
    if (named := table.column("forecast")) is not None:
        rivals = [i for i in table.find("forecast") if not volume_kind(table.header[i]) and table.has_numbers(i)]
        return rivals if len(rivals) > 1 else [named]
    first = table.body.rows[0]
    found = [
        column
        for column, header in enumerate(map(spaced, table.header))
        if header
        and table.has_numbers(column)
        and not (is_period_header(header) or is_clock("".join(first[column : column + 1]).strip()))
        and not (has(f"{_NO_MODEL}|{MEASURED}|^exogenous", header) or volume_kind(header) or fuel_of(header))
    ]
    others = [i for i in found if quantity_of(table.header[i]) != PRICE and not is_early(table.header[i])]
    return others or found


def _stacked_series(table: Table, column: int, market: MarketParams) -> Forecasts:
    days = as_times(table.moments(time_column(table), market.date_order).clock)
    index = pd.MultiIndex.from_arrays([days, [cell.lower() for cell in table.cells(column)]])
    found = {}
    for values in (models := _model_columns(table)):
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
    column = _text_column(table, r"^(series|unique id|name)$")
    if column is not None and not set(names).isdisjoint(cell.lower() for cell in table.cells(column)):
        return _stacked_series(table, column, market)
    daily = not (table.moments(time_column(table), market.date_order, "dmy").clock % DAY).any()
    if daily and (set(periods) <= set(headers) or any(map(_SERIES.fullmatch, headers))):
        return {"": by_series(table, names, market)}
    if daily and period_columns(table):
        return {"": prices_in(table, "*", market)}
    models = _model_columns(table)
    if is_providers(table, market):
        return None
    return {table.header[i] if models[1:] else "": prices_in(table, table.header[i], market) for i in models} or None


def read_forecasts(path: Path, market: MarketParams, names: Sequence[str]) -> Forecasts:
    """Of the series `names`, as far as the file has them. Times without an offset are the market's."""
    market = market.model_copy(update={"columns": {}, "file_timezone": None})
    try:
        table = read_table(path, market.date_order)
    except InputError:  # XML or one of OMIE's files. If it is neither, this gives the cause.
        return {"": read_quantity([path], market)}
    found: Forecasts = {}
    for model, rows in _by_model(table):
        if not (own := _in_table(rows, market, names)):
            own = {"": prices_in(rows, None, market) if model else read_quantity([path], market)}
        found |= {" ".join(filter(None, [model, column])): frame for column, frame in own.items()}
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
