"""How `blend` builds on an early price: a robust regression and boosted trees forecast the gap to the real one.

The settings were chosen on EXAA's German prices of 2023 and 2024.
"""

import numpy as np

from thief.known.panel import Panel
from thief.models.inputs.curve import CurveInputs
from thief.models.inputs.days import today
from thief.models.inputs.early import around_early_price
from thief.support.arrays import Array

_HALF_LIFE_DAYS = 365
_RIDGE = 0.005
# With fewer days than this, a penalty holds the gap near zero.
_PRIOR_DAYS = 40
_REWEIGHTINGS = 4
# Errors below this, in units of the week's variation, count as squared.
_SMALL_ERROR = 0.1
# With fewer days the regression stands alone.
_DAYS_FOR_TREES = 90
# EXAA auctions these two days on the Friday.
_STALE_WEEKDAYS = (0, 6)


def _linear_design(inputs: CurveInputs, of_prices: list[str]) -> Array:
    columns = dict(inputs.columns)
    period, weekday = columns.pop("period"), columns.pop("weekday")
    columns |= {f"stale_{name}": columns[name] * np.isin(weekday, _STALE_WEEKDAYS) for name in of_prices}
    columns |= {f"weekday_{day}": weekday == day for day in range(7)}
    columns |= {f"hour_{hour}": period * 24 // len(period) == hour for hour in range(24)}
    return CurveInputs(inputs.reference, inputs.unit, columns).design()


def least_absolute_ridge(X: Array, target: Array, weights: Array, ridge: float) -> Array:
    """Coefficients by reweighted least squares. X: (rows, columns). The penalty is on columns of unit mean square."""
    # A column that has hardly been seen to move must not get a large coefficient.
    size = np.maximum(np.sqrt(np.mean(X**2, axis=0)), _SMALL_ERROR)
    X, errors = X / size, target
    for _ in range(_REWEIGHTINGS):
        shares = weights / np.maximum(np.abs(errors), _SMALL_ERROR)
        weighted = X.T * (shares / shares.sum())
        coefficients = np.linalg.solve(weighted @ X + ridge * np.eye(X.shape[1]), weighted @ target)
        errors = target - X @ coefficients
    return coefficients / size


def robust_gaps(inputs: CurveInputs, of_prices: list[str], target: Array, days: Array, window: int) -> Array:
    """The regression's gaps for all rows. target: those of the training `days` that have an early price, in a row."""
    X = _linear_design(inputs, of_prices)
    weights = (0.5 ** ((window - days) / _HALF_LIFE_DAYS)).repeat(X.shape[1])
    ridge = _RIDGE + (_PRIOR_DAYS / len(days)) ** 2
    gaps = X @ least_absolute_ridge(X[days].reshape(len(target), -1), target, weights, ridge)
    return gaps.clip(min(target.min(), 0), max(target.max(), 0))


def forecast_from_early_price(panel: Panel, window: int) -> Array:
    """(rows, periods), of use on the days that have an early price. It learns from those in the window."""
    assert panel.early is not None
    inputs, of_prices = around_early_price(panel)
    days = np.flatnonzero(today(~np.isnan(panel.early[:, 0]) & panel.scored)[:window])
    if not len(days):
        return inputs.reference
    target = inputs.to_target(today(panel.price))[days].ravel()
    gaps = robust_gaps(inputs, of_prices, target, days, window)
    if len(days) < _DAYS_FOR_TREES:
        return inputs.to_prices(gaps)
    # It takes a second to load, and most markets have no early price.
    from sklearn.ensemble import HistGradientBoostingRegressor

    X = inputs.design()
    trees = HistGradientBoostingRegressor(
        loss="absolute_error",
        max_iter=100,
        learning_rate=0.08,
        min_samples_leaf=100,
        max_features=0.3,
        max_bins=63,
        early_stopping=False,
        random_state=panel.first_day.toordinal(),
    ).fit(X[days].reshape(len(target), -1), target)
    return (inputs.to_prices(gaps) + inputs.to_prices(trees.predict(X.reshape(-1, X.shape[2])).reshape(gaps.shape))) / 2
