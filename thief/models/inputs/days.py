"""Columns with one row for each day after a panel's first `LAGS`, and plain operations on their curves."""

import numpy as np
import pandas as pd

from thief.hierarchy import HOURS
from thief.known.history import LAGS, delayed
from thief.known.panel import Panel
from thief.market.quarter_hours import hourly
from thief.support.arrays import Array

# By name: (days, periods) for a column that differs within the day, (days,) for one that does not.
Columns = dict[str, Array]
WEEKDAYS = 7


def today(values: Array) -> Array:
    """The rows of a panel's array for the days after its first `LAGS`."""
    return values[LAGS:]


def curve_or_zero(panel: Panel, name: str) -> Array:
    return panel.curves[name] if name in panel.curves else np.zeros_like(panel.price)


def day_before(rows: Array) -> Array:
    """For columns that start with the first training row, which stands in for its own yesterday."""
    return delayed(rows, 1)


def shifted(curves: Array, hours: int) -> Array:
    """Each period holds the value so many hours later, or the day's first or last."""
    periods = curves.shape[1]
    return curves[:, (np.arange(periods) + hours * max(periods // HOURS, 1)).clip(0, periods - 1)]


def peak(curves: Array) -> Array:
    """How far each period stands above the mean of the hours on either side."""
    return curves - (shifted(curves, -1) + shifted(curves, 1)) / 2


def weekday_dummies(weekdays: Array) -> Array:
    """(WEEKDAYS, days), Monday first."""
    return weekdays.ravel() == np.arange(WEEKDAYS)[:, None]


def in_hours(panel: Panel) -> Panel:
    """The panel with the hours' means in place of its quarter-hours."""
    hours = panel.with_each_array(lambda values: hourly(values) if values.ndim == 2 else values)
    return hours.with_features(panel.features)


def recent_mean(rows: Array, half_life: float) -> Array:
    """The exponentially weighted mean up to and with each row."""
    return pd.DataFrame(rows).ewm(halflife=half_life).mean().to_numpy()


def day_mean(curves: Array) -> Array:
    return curves.mean(axis=1, keepdims=True)
