"""The neighbours' part of the cut. A neighbour's gaps stay NaN, and never stop a run."""

import numpy as np
import pandas as pd

from thief.known.gaps import with_short_gaps_filled
from thief.known.history import delayed
from thief.known.issue import Issue
from thief.known.issued import as_issued
from thief.known.panel import PRICE_YESTERDAY, RESIDUAL, RESIDUAL_YESTERDAY
from thief.known.stand_ins import stand_in
from thief.market.columns import EARLY, LOAD, PRICE, RENEWABLES, neighbours_key
from thief.market.data import MarketData, NeighbourData
from thief.market.days import on_days
from thief.support.arrays import Array

# How each column counts towards the residual load.
SIGNS = {LOAD: 1, RENEWABLES: -1}


def _cut(neighbour: NeighbourData, issue: Issue, days: pd.DatetimeIndex, days_since_prices: int) -> dict[str, Array]:
    table, unknown = neighbour.table, np.full((len(days), issue.market.periods), np.nan)
    filled = {name: with_short_gaps_filled(table[name], days, issue.market.max_gap_days) for name in table}
    known, published = [], []
    for name, sign in SIGNS.items():
        if name in filled:
            late = issue.days_late(name)
            values = stand_in(name, filled[name], days.day_of_week.to_numpy(), late) if late else filled[name]
            if name in issue.timed:
                issued = as_issued(table[name], neighbour.by_lead, issue, days)
                values = np.where(np.isnan(issued), values, issued)
            known.append(sign * values)
            published.append(sign * filled[name])
    columns = {
        RESIDUAL: np.sum(known or [unknown], axis=0),
        RESIDUAL_YESTERDAY: delayed(np.sum(published or [unknown], axis=0), days_since_prices),
        PRICE_YESTERDAY: delayed(filled.get(PRICE, unknown), days_since_prices),
    }
    if EARLY in table and EARLY in issue.timed:
        columns[EARLY] = as_issued(table[EARLY], neighbour.by_lead, issue, days)
    elif EARLY in table and issue.is_out(EARLY):
        columns[EARLY] = on_days(table[EARLY], days)
    return columns


def cut_neighbours(data: MarketData, issue: Issue, days: pd.DatetimeIndex, days_since_prices: int) -> dict[str, Array]:
    """What was known of the neighbours on these days, as `Panel.neighbours` holds it."""
    return {
        neighbours_key(name, column): values
        for name, neighbour in data.neighbours.items()
        for column, values in _cut(neighbour, issue.in_neighbour(name, neighbour), days, days_since_prices).items()
    }
