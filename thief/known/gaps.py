"""Gaps in a column. They are filled from earlier days only, and a long one is an error."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from thief.known.history import LAGS
from thief.market.columns import PRICE, TEMPERATURE
from thief.market.days import by_day, describe_days
from thief.support.arrays import Array
from thief.support.errors import InputError, Setting, data_of

SHORTEST_WINDOW = 28
# A live forecast bridges a hole of so many days. A longer one shortens its window.
LONGEST_HOLE = 56
_DAY = pd.Timedelta(days=1)


def carried_forward(days: pd.DataFrame, limit: int) -> pd.DataFrame:
    """Gaps of up to `limit` days take the day before. pandas has no limit of 0."""
    return days.ffill(limit=limit) if limit else days


def bridged(days: pd.DataFrame, limit: int, longest_hole: int) -> pd.DataFrame:
    """As `carried_forward`. The rest of a hole of up to `longest_hole` days repeats the week before it."""
    filled = carried_forward(days, limit)
    if longest_hole <= limit or not filled.isna().any(axis=None):
        return filled
    weekly = days.groupby(pd.DatetimeIndex(days.index).day_of_week).ffill()
    return filled.fillna(weekly).where(carried_forward(days, longest_hole).notna())


def with_short_gaps_filled(values: pd.Series, days: pd.DatetimeIndex, limit: int) -> Array:
    """The values of these days, (days, periods). Gaps of up to `limit` days take the day before. The rest is NaN."""
    given = by_day(values).reindex(pd.date_range(days[0] - min(limit, len(days)) * _DAY, days[-1]))
    return carried_forward(given, limit).loc[days].to_numpy().copy(order="C")


def has_some_weeks(values: pd.Series | pd.DataFrame, start: date) -> bool:
    """Whether an input begins early enough before the first day to forecast for a model to learn from it."""
    first = values.dropna().index.min()
    return bool(first < pd.Timestamp(start - timedelta(SHORTEST_WINDOW + LAGS - 1)))


def from_its_start(column: str, given: pd.DataFrame, first: date, start: date) -> tuple[pd.DataFrame, list[str]]:
    """An input that begins after the `first` day, with its first weeks' mean on the days before it, and a note.

    Those weeks must be over before `start`, the first day to forecast. Otherwise it comes back as it is.
    """
    complete = given.ffill().dropna()
    if not has_some_weeks(complete, start) or complete.index[0].date() <= first:
        return given, []
    begins = complete.index[0]
    before = pd.date_range(first, begins - _DAY)
    filled = pd.DataFrame([complete.head(SHORTEST_WINDOW).mean()] * len(before), before)
    note = f"{column}: it begins on {begins.date()}. On earlier training days, the mean of its first weeks stands in."
    return pd.concat([filled, complete.head(1), given[begins + _DAY :]]), [note]


def check_history(market: str, column: str, given: pd.DataFrame, start: date, window: int, setting: str) -> None:
    """Refuse a column that begins too late for a window before `start`. `setting` is where the user set that day."""
    complete = given.ffill().dropna().index
    if complete.empty:
        raise InputError(f"{market}: {column} has no complete day. Add its data to ", data_of(market), ".")
    first, needed = complete[0].date(), start - timedelta(window + LAGS)
    if first > needed:
        possible = (start - first).days - LAGS
        soonest = first + timedelta(LAGS + (window if column == PRICE else SHORTEST_WINDOW))
        shorter = [", lower ", Setting(f"backtest.{market}.window"), f" to {possible}"] * (possible >= SHORTEST_WINDOW)
        raise InputError(
            f"{market}: too little history. A window of {window} days before {start} needs {column} from {needed}, "
            f"but it begins on {first}. Add earlier data",
            *shorter,
            ", or move ",
            setting,
            f" to {soonest} or later.",
        )


def without_gaps(
    market: str, column: str, given: pd.DataFrame, days: pd.DatetimeIndex, limit: int, longest_hole: int = 0
) -> Array:
    """The values of these days, (days, periods), from a table by day. A gap that cannot be `bridged` is an error."""
    given = given.reindex(pd.date_range(given.index[0], days[-1]))
    filled = bridged(given, limit, longest_hole).loc[days]
    unfilled = filled.isna().any(axis=1)
    if unfilled.any():
        day = unfilled.idxmax()
        values = given[filled.loc[day].isna().idxmax()].dropna()
        first = values[:day].index[-1] + _DAY
        last = values[day:].index[0] - _DAY if len(values[day:]) else days[-1]
        raise InputError(
            f"{market}: {column} has a gap of {(last - first).days + 1} days, {first.date()} to {last.date()}, past "
            f"the limit of {limit}. Add those days to ",
            data_of(market),
            " or raise ",
            Setting(f"market.{market}.max_gap_days"),
            ".",
        )
    return np.ascontiguousarray(filled.to_numpy())


def notes_on_gaps(column: str, given: pd.DataFrame, limit: int) -> list[str]:
    """Sentences on the days that were filled, and on those that look as if the source had filled them."""
    notes = []
    missing = given.isna()
    if missing.any(axis=None):
        unscored = " Those days are left out of every score." if column == PRICE else ""
        notes.append(
            f"{column}: {missing.to_numpy().sum()} missing values were filled from the same period of the day before, "
            f"on {describe_days(given.index[missing.any(axis=1)])}.{unscored}"
        )
    in_a_hole = missing.all(axis=1).rolling(limit + 1).sum() > limit
    if in_a_hole.any():
        notes.append(
            f"{column}: a gap in the data is longer than max_gap_days, so values from the week before the gap are "
            f"used on {describe_days(given.index[in_a_hole])}. Add those days to the data if you can get them."
        )
    constant = given.index[given.eq(given[0], axis=0).all(axis=1)]
    # A temperature is often given as the day's mean.
    if len(constant) and column != TEMPERATURE:
        notes.append(f"{column}: constant all day on {describe_days(constant)}, and used as it is. Check the source.")
    return notes
