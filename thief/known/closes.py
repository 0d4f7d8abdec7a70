"""Daily closing prices, such as those of fuels, as they were known for each delivery day."""

from datetime import date

import numpy as np
import pandas as pd

from thief.known.gaps import has_some_weeks
from thief.known.history import LAGS
from thief.market.columns import is_beyond_paper
from thief.market.days import describe_days
from thief.support.arrays import Array
from thief.support.errors import InputError, data_of

STALE_DAYS = 14


def known_closes(
    market: str, column: str, closes: pd.Series, days: pd.DatetimeIndex, age: pd.Timedelta, start: date
) -> tuple[Array, list[str]]:
    """For each day the last close that is at least `age` older, or NaN, and notes.

    start: the first day to forecast.
    """
    closes = closes.dropna().sort_index()
    latest = closes.index.searchsorted(days - age, side="right") - 1
    notes = []
    # The paper's models cannot do without a value.
    if latest[LAGS] < 0 and not is_beyond_paper(column) and has_some_weeks(closes, start):
        latest = latest.clip(min=0)
        notes.append(f"{column}: it begins on {closes.index[0].date()}. Its first close stands in for earlier ones.")
    if latest[LAGS] < 0 and not is_beyond_paper(column):
        raise InputError(
            f"{market}: {column} has no closing price on or before {(days[LAGS] - age).date()}, which the first "
            "training day needs. Add earlier prices to ",
            data_of(market),
            ", or leave them out: fuels are optional.",
        )
    if closes.empty:
        return np.full(len(days), np.nan), []
    stale = days[(latest >= 0) & ((days - closes.index[latest]).days > STALE_DAYS)]
    if len(stale):
        notes.append(f"{column}: the last closing price is over {STALE_DAYS} days old on {describe_days(stale)}.")
    return np.where(latest >= 0, closes.to_numpy(dtype=float)[latest], np.nan), notes
