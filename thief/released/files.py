"""Released functions for reading files, which nothing here calls any more."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from thief.data.readers.merge import Piece, add
from thief.data.readers.renewables import from_the_start, merge_parts
from thief.data.readers.table import read_table
from thief.own.day_tables import by_series, note_the_clock
from thief.own.forecast_files import read_model_curves
from thief.own.frames import by_name
from thief.params import MarketParams


def read_series_file(path: Path, names: Sequence[str], market: MarketParams) -> pd.DataFrame:
    """A date, then one column for each series."""
    note_the_clock(path, market)
    table = read_table(path, market.date_order)
    return by_name(by_series(table, names, market), names, table.body.place).sort_index()


def total(pieces: Mapping[str, list[Piece]]) -> tuple[Piece | None, list[str]]:
    """The sum of the parts, and their names. Where a part that has begun is missing, so is the sum."""
    merged = merge_parts(pieces)
    return (add(list(from_the_start(merged, [])[0].values())) if merged else None), list(merged)


def read_curves(path: Path, market: MarketParams) -> pd.DataFrame:
    """The first forecast that `thief evaluate` finds in the file."""
    return next(iter(read_model_curves(path, market).values()))
