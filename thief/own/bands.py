"""The bands that a user's file of forecasts brings, such as `low` and `high`, or `LEAR-lo-90` and `LEAR-hi-90`."""

import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from thief.data.readers.table import Table, read_table
from thief.data.readers.words import plain, spaced
from thief.own.day_tables import prices_in
from thief.own.forecast_files import as_forecasts_are_read, model_columns, model_name, quantile_in, rows_by_model
from thief.params import MarketParams
from thief.support.console import say
from thief.support.errors import InputError

# Our own bands, beside which a file's are shown.
_USUAL_LEVEL = 90
_SIDES = {"lo": 0, "low": 0, "lower": 0, "hi": 1, "high": 1, "upper": 1}
_NAMED_SIDE = re.compile(rf"(?P<model>.*?) ?\b(?P<side>{'|'.join(_SIDES)})( bound)?( (?P<level>\d\d))?")


class Band(NamedTuple):
    """low, high: one row a day, with gaps. level: the percent of prices that it should hold, if the file says.

    quantiles: all that the file has for this model, by their levels from 0 to 1.
    """

    low: pd.DataFrame
    high: pd.DataFrame
    level: int | None
    quantiles: dict[float, pd.DataFrame]


def _edge(header: str) -> tuple[str, int | None, int] | None:
    """The model that a column's header names, its band's level, and 0 for the lower side or 1 for the upper."""
    if found := quantile_in(header):
        return found[0], round(abs(100 - 200 * found[1])), int(found[1] > 0.5)
    if found_side := _NAMED_SIDE.fullmatch(plain(spaced(header))):
        model, level, side = found_side.group("model", "level", "side")
        return model, int(level) if level else None, _SIDES[side]
    return None


def _band_of(table: Table, owners: list[str], market: MarketParams) -> Band | None:
    """From the columns whose headers begin with one of `owners`."""
    edges = {edge[1:]: header for header in table.header if (edge := _edge(header)) and edge[0] in owners}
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
    bands, spelling = {}, as_forecasts_are_read(market)
    for model, rows in rows_by_model(table):
        columns = model_columns(rows, tell=lambda _: None) if any(map(_edge, rows.header)) else []
        for header in (rows.header[column] for column in columns):
            owners = [plain(spaced(header)), *([] if columns[1:] else ["", "forecast", "price"])]
            owners += [edge[0]] if (edge := _edge(header)) else []
            if band := _band_of(rows, owners, spelling):
                bands[model_name(model, header if columns[1:] else "")] = band
    return bands
