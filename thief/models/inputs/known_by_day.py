"""What a `DayModel` is given for one day of a panel: the history and the day, as two data frames."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.known.panel import Panel, clock_times
from thief.market.columns import EARLY, PRICE, SOLAR_PART
from thief.support.arrays import Array

HOLIDAY = "holiday"


class Case(NamedTuple):
    history: pd.DataFrame
    day: pd.DataFrame


def _known(panel: Panel, row: int) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each column's priced days and its delivery day, with one row a day. A guess for the day is left out."""
    priced = row - panel.price_delay
    others = {EARLY: panel.early, SOLAR_PART: panel.solar, HOLIDAY: panel.holiday}
    columns = panel.curves | panel.extra | panel.daily | panel.neighbours
    columns |= {name: values for name, values in others.items() if values is not None}
    history, day = {PRICE: panel.price[:priced]}, {}
    for name, values in columns.items():
        history[name] = panel.published(name, values)[:priced].astype(float)
        is_a_guess = name in panel.guessed and panel.guessed[name][row]
        day[name] = values[row : row + 1] * (np.nan if is_a_guess else 1.0)
    return history, day


def by_period(panel: Panel, row: int) -> Case:
    """With a row for each period. A column that has one value a day repeats it."""

    def frame(columns: dict[str, Array], days: Array) -> pd.DataFrame:
        flat = {name: each.ravel() if each.ndim == 2 else each.repeat(panel.periods) for name, each in columns.items()}
        return pd.DataFrame(flat, pd.DatetimeIndex(clock_times(days, panel.periods), name="time"), copy=True)

    history, day = _known(panel, row)
    return Case(frame(history, panel.days[: len(history[PRICE])]), frame(day, panel.days[row : row + 1]))


def by_series(panel: Panel, row: int, weights: Array) -> list[Case]:
    """One for each row of `weights`, with a row for each day. The inputs are weighted as the prices are."""

    def frame(columns: dict[str, Array], days: Array, own: Array) -> pd.DataFrame:
        weighted = {name: each @ own if each.ndim == 2 else each for name, each in columns.items()}
        return pd.DataFrame(weighted, pd.DatetimeIndex(days, name="time"), copy=True)

    history, day = _known(panel, row)
    past_days, its_day = panel.days[: len(history[PRICE])], panel.days[row : row + 1]
    return [Case(frame(history, past_days, own), frame(day, its_day, own)) for own in weights]
