"""The bands that a user's file of forecasts brings, such as `low` and `high`, or `LEAR-lo-90` and `LEAR-hi-90`."""

import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from thief.data.readers.table import Table, read_table
from thief.data.readers.words import plain, spaced
from thief.own.day_tables import prices_in
from thief.own.forecast_files import as_forecasts_are_read, model_columns, model_name, rows_by_model
from thief.params import MarketParams
from thief.support.console import say
from thief.support.errors import InputError

# Our own bands, beside which a file's are shown.
_USUAL_LEVEL = 90
_SIDES = {"lo": 0, "low": 0, "lower": 0, "hi": 1, "high": 1, "upper": 1}
_NAMED_SIDE = re.compile(rf"(?P<model>.*?) ?\b(?P<side>{'|'.join(_SIDES)})( bound)?( (?P<level>\d\d))?")
_PERCENTILE = re.compile(r"(?P<model>.*?) ?\b[pq] ?(?P<percent>\d\d?)")


class Band(NamedTuple):
    """low, high: one row a day, with gaps. level: the percent of prices that it should hold, if the file says."""

    low: pd.DataFrame
    high: pd.DataFrame
    level: int | None


def _edge(header: str) -> tuple[str, int | None, int] | None:
    """The model that a column's header names, its band's level, and 0 for the lower side or 1 for the upper."""
    words = plain(spaced(header))
    if found := _NAMED_SIDE.fullmatch(words):
        return found["model"], int(found["level"]) if found["level"] else None, _SIDES[found["side"]]
    if found := _PERCENTILE.fullmatch(words):
        return found["model"], abs(100 - 2 * int(found["percent"])), int(int(found["percent"]) > 50)
    return None


def _columns_of_band(table: Table, owners: list[str]) -> tuple[str, str, int | None] | None:
    """The headers and the level of a band whose headers begin with one of `owners`."""
    edges = {edge: header for header in table.header if (edge := _edge(header))}
    pairs = [(model, level) for model, level, side in edges if model in owners and (model, level, 1 - side) in edges]
    if not pairs:
        return None
    model, level = min(pairs, key=lambda pair: abs((pair[1] or _USUAL_LEVEL) - _USUAL_LEVEL))
    return edges[model, level, 0], edges[model, level, 1], level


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
            if found := _columns_of_band(rows, owners):
                try:
                    low, high = (prices_in(rows, side, spelling) for side in found[:2])
                except InputError as error:  # The forecast itself can still be scored.
                    say(f"warning: the band {found[0]} to {found[1]} is not scored. {error}")
                    continue
                bands[model_name(model, header if columns[1:] else "")] = Band(low, high, found[2])
    return bands
