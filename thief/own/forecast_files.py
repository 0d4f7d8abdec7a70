"""A user's forecasts, in the layout of series or in any that prices may have, of one model or of several."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from thief.artifacts.files import is_artifact
from thief.data.readers.clocks import as_times
from thief.data.readers.dates import DAY
from thief.data.readers.issue_column import issue_column, without_issues
from thief.data.readers.layouts import is_providers
from thief.data.readers.layouts.wide import period_columns
from thief.data.readers.reading import Request
from thief.data.readers.table import Table, read_table
from thief.data.readers.times import time_column
from thief.data.readers.words import has
from thief.hierarchy import hours
from thief.market.columns import PRICE
from thief.own.day_tables import by_series, local_curves, note_the_clock, prices_in, read_quantity
from thief.own.frames import by_name
from thief.own.headers import FORECAST, model_columns, time_columns
from thief.params import MarketParams
from thief.support.console import say
from thief.support.errors import InputError

# By the model's name, or "" where the file names none. One row a day and one column a series.
Forecasts = dict[str, pd.DataFrame]

_SERIES = re.compile(r"(spread|mean|adjusted)_\w+", re.IGNORECASE)
_SERIES_HEADER = r"^(series|unique id|name)$"
_PLACE_HEADER = r"^((item|series) )?id$|\b(zone|area|country|market)\b"


def _text_column(table: Table, pattern: str) -> int | None:
    return next((column for column in table.find(pattern) if column not in table.dated), None)


def _as_named(table: Table, market: MarketParams) -> Table:
    """The table under the user's `columns`, without the rivals of a named time or forecast.

    A named price is the actual one, unless the table has no other forecast.
    """
    named = Request(market).named(table, ["time", "hour", PRICE, FORECAST])
    if not named:
        return table
    header = ["hour" if column == named.get("hour") else name for column, name in enumerate(table.header)]
    table, dropped = replace(table, header=header), set[int]()
    if "time" in named:
        dropped |= set(table.dated) - {named["time"], issue_column(table, market)}
        table = replace(table, dated=sorted({named["time"], *table.dated}))
    models, chosen = set(model_columns(table, tell=lambda _: None)), named.get(FORECAST)
    if PRICE in named:
        dropped.add(named[PRICE])
        chosen = named[PRICE] if chosen is None and models <= dropped else chosen
    if chosen is not None:
        dropped = {*dropped, *models, *table.find(f"^{FORECAST}$")} - {chosen}
        header[chosen] = header[chosen] if chosen in models else FORECAST
    return table.only([column for column in range(len(header)) if column not in dropped])


def _latest_issues(table: Table, market: MarketParams) -> Table:
    """Of several forecasts for one time, the last that was made before its day. Failing that, it is the first."""
    column = issue_column(table, market)
    if column is None or table.dated == [column]:
        return table
    rest = without_issues(table, column)
    issue, delivery = (table.moments(each, market.date_order) for each in (column, time_column(rest)))
    issued = issue.clock + np.nan_to_num(delivery.offset - issue.offset)
    rank = pd.Series(np.where(issued // DAY < delivery.clock // DAY, issued, -issued))
    labels = [each for each, header in enumerate(rest.header) if has(f"{_SERIES_HEADER}|{_PLACE_HEADER}", header)]
    best = rank.groupby([np.array(rest.cells(key)) for key in [*time_columns(rest), *labels]]).transform("max")
    return rest.where((rank == best).tolist())


def rows_by_model(table: Table, market: MarketParams) -> Iterator[tuple[str, Table]]:
    """Each model's rows, with one issue for each time. A column of models parts them only if their times repeat."""
    table = _as_named(table, market)
    column = _text_column(table, r"^(model|method|forecaster|scenario)( name)?$")
    keys = [] if column is None else [*time_columns(table), *table.find(_SERIES_HEADER)]
    keys = [key for key in keys if key != issue_column(table, market)]
    cells = [] if column is None else table.cells(column)
    if column is None or len(set(zip(*map(table.cells, keys), strict=True))) > 0.9 * len(cells):
        yield "", _latest_issues(table, market)
        return
    for model in dict.fromkeys(cells):
        yield model, _latest_issues(table.where([cell == model for cell in cells]).without(column), market)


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
    if table.column(FORECAST) is None and is_providers(table, market):
        return None
    models = model_columns(table)
    for model in models:
        table.column(table.header[model])  # It refuses two of one name.
    shared = set(range(len(table.header))) - set(models)
    # A reading looks at every column, and scenarios have hundreds.
    alone = {table.header[model]: table.only(sorted({*shared, model})) for model in models}
    return {header if models[1:] else "": prices_in(own, header, market) for header, own in alone.items()} or None


def _named_in(paths: Sequence[Path], market: MarketParams) -> set[str]:
    """The names among the user's `columns` whose headers are in any of these files."""
    request = Request(market)
    for path in paths if market.columns else ():
        with suppress(InputError):
            request.named(read_table(path, market.date_order), list(market.columns))
    return request.matched


def split_columns(
    market: MarketParams, forecasts: Sequence[Path], prices: Sequence[Path] = ()
) -> tuple[MarketParams, MarketParams]:
    """The settings for the files of forecasts, and for those of prices. Each of `columns` goes where its header is."""
    in_forecasts, in_prices = _named_in(forecasts, market), _named_in(prices, market)
    for name, header in market.columns.items():
        if name not in in_forecasts and (name == FORECAST or not prices):
            raise InputError(f"--column: no file of forecasts has the column {header!r}, named as {name}.")
    own = {name: header for name, header in market.columns.items() if name in in_forecasts}
    if PRICE in own and PRICE not in in_prices:
        own.setdefault(FORECAST, own.pop(PRICE))
    of_prices = {*in_prices, *market.columns.keys() - in_forecasts} - {FORECAST}
    theirs = {name: header for name, header in market.columns.items() if name in of_prices}
    return market.model_copy(update={"columns": own}), market.model_copy(update={"columns": theirs})


def model_name(in_rows: str, in_header: str) -> str:
    return " ".join(filter(None, [in_rows, in_header]))


def forecasts_in(table: Table, market: MarketParams, names: Sequence[str]) -> Forecasts:
    """Those of the series `names` in a table. It is empty if that holds nothing but what is read as market data."""
    found: Forecasts = {}
    for model, rows in rows_by_model(table, market):
        own = _in_table(rows, market, names) or ({"": prices_in(rows, None, market)} if model else {})
        found |= {model_name(model, column): frame for column, frame in own.items()}
    return found


def read_forecasts(path: Path, market: MarketParams, names: Sequence[str]) -> Forecasts:
    """Of the series `names`, as far as the file has them. market: as `split_columns` gives it."""
    market = market.model_copy(update={"file_timezone": None}) if is_artifact(path) else market
    as_prices = market.model_copy(update={"columns": {}})
    try:
        table = read_table(path, market.date_order)
    except InputError:  # XML or one of OMIE's files. If it is neither, this gives the cause.
        return {"": read_quantity([path], as_prices)}
    found = forecasts_in(table, market, names) or {"": read_quantity([path], as_prices)}
    # The note on the clock would come for every forecast in a zone outside Central Europe.
    for note in dict.fromkeys(note for note in table.notes if "file_timezone" not in note):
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
