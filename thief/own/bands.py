"""The bands that a user's file of forecasts brings, such as `low` and `high`, or `LEAR-lo-90` and `LEAR-hi-90`."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from thief.data.readers.table import Table, read_table
from thief.data.readers.words import has, plain, spaced
from thief.own.day_tables import prices_in
from thief.own.forecast_files import model_name, rows_by_model
from thief.own.headers import edge_in, model_columns
from thief.params import MarketParams
from thief.support.console import say
from thief.support.errors import InputError

# Our own bands, beside which a file's are shown.
_USUAL_LEVEL = 90
# What a header may call the only forecast of its file.
_ANY_FORECAST = r"^((forecast\w*|fc|pred\w*|yhat|y|price|mean|[cp]i|conf\w*|interval|band|\d\d)( |$))*$"


class Band(NamedTuple):
    """low, high: one row a day, with gaps. level: the percent of prices that it should hold, if the file says.

    quantiles: all that the file has for this model, by their levels from 0 to 1.
    """

    low: pd.DataFrame
    high: pd.DataFrame
    level: float | None
    quantiles: dict[float, pd.DataFrame]


def _band_of(table: Table, model: str, market: MarketParams, *, is_alone: bool) -> Band | None:
    """From the columns whose headers name that model's column, or no model if it is the only one."""
    own = edge_in(model)
    owners = [name := plain(spaced(model)), name.removesuffix(" median"), *([own.model] if own else [])]
    edges = {
        (edge.level, edge.side): header
        for header in table.header
        if (edge := edge_in(header)) and (edge.model in owners or (is_alone and has(_ANY_FORECAST, edge.model)))
    }
    levels = [level for level, side in edges if (level, 1 - side) in edges]
    if not levels:
        return None
    level = min(levels, key=lambda each: abs((each or _USUAL_LEVEL) - _USUAL_LEVEL))
    try:
        read = {edge: prices_in(table, header, market) for edge, header in edges.items()}
    except InputError as error:  # The forecast itself can still be scored.
        say(f"warning: the band {edges[level, 0]} to {edges[level, 1]} is not scored. {error}")
        return None
    quantiles = {0.5 + (side - 0.5) * own / 100: days for (own, side), days in read.items() if own is not None}
    return Band(read[level, 0], read[level, 1], level, quantiles)


def read_bands(path: Path, market: MarketParams) -> dict[str, Band]:
    """By the model's name, as `read_model_curves` gives it. Of several bands, that whose level is nearest to ours."""
    try:
        table = read_table(path, market.date_order)
    except InputError:  # XML or one of OMIE's files, which have none.
        return {}
    bands = {}
    for model, rows in rows_by_model(table, market):
        columns = model_columns(rows, tell=lambda _: None) if any(map(edge_in, rows.header)) else []
        for header in (rows.header[column] for column in columns):
            if band := _band_of(rows, header, market, is_alone=not columns[1:]):
                bands[model_name(model, header if columns[1:] else "")] = band
    return bands
