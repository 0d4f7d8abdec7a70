"""How `blend` gets from hours to quarters: a robust regression, fitted each day on the days whose quarters differed.

It learns from the hours that happened, and is applied to those that are forecast. The settings were chosen on German
and Spanish prices of October to December 2025.
"""

from datetime import timedelta

import numpy as np

from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.data import QUARTER_HOUR_AUCTION
from thief.market.quarter_hours import distances, has_shape, hourly
from thief.models.gap import least_absolute_ridge
from thief.models.inputs.days import today
from thief.models.inputs.within_hours import around_hours
from thief.support.arrays import Array

_MEMORY_DAYS, _HALF_LIFE_DAYS = 112, 21
# Where the coefficients start, and what is left without a day to learn from. The others start at zero.
_TYPICAL = {"spline": 0.5, "last_weeks": 0.4, "residual": 0.2}
_RIDGE, _RIDGE_OF_ONE_DAY = 0.001, 0.2
# Distances are about a fifth of the unit, and the regression's thresholds are made for errors of about one.
_SCALE = 5


def with_quarters(panel: Panel, hours: Array, window: int) -> Array:
    """(rows, periods) with the means `hours`, (rows, hours). The training days' quarters stay equal."""
    curves = hours.repeat(panel.periods // hours.shape[1], axis=1)
    skipped = max(window - _MEMORY_DAYS, 0)
    panel = panel.between(panel.first_day + timedelta(skipped), panel.last_day)
    prices, due = today(panel.price), np.arange(window, len(hours)) - skipped
    ahead = around_hours(panel, due, hours[window:])
    design, typical = ahead.design(), np.array([_TYPICAL.get(name, 0) for name in ahead.columns])
    if len(shaped := np.flatnonzero(has_shape(prices[: -panel.days_since_prices]))):
        happened = around_hours(panel, shaped, hourly(prices[shaped]))
        X = _SCALE * happened.design()
        target = _SCALE * distances(prices[shaped]) / happened.unit - X @ typical
    for number, row in enumerate(due):
        if count := np.searchsorted(shaped, row + 1 - panel.days_since_prices):
            weights = (0.5 ** ((row - shaped[:count]) / _HALF_LIFE_DAYS)).repeat(panel.periods)
            rows, ridge = X[:count].reshape(len(weights), -1), _RIDGE + _RIDGE_OF_ONE_DAY / count
            coefficients = typical + least_absolute_ridge(rows, target[:count].ravel(), weights, float(ridge))
        else:
            coefficients = typical * (panel.days[LAGS + row] >= np.datetime64(QUARTER_HOUR_AUCTION))
        curves[window + number] += ahead.unit[number] * (design[number] @ coefficients)
    return curves
