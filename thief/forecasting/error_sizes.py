"""How large each period's error is expected to be, from earlier errors and from the day's own forecast.

Its logarithm is that of the recent daily errors, plus a linear function of a few features. The coefficients
start from typical ones and are refitted to the forecast's own record.
"""

import numpy as np
import pandas as pd

from thief.support.arrays import Array

VOLATILITY_HALF_LIFE = 7
_REFIT_EVERY, _FITTED_DAYS = 7, 365
# The number of days that the typical coefficients count for.
_PRIOR_DAYS = 15
# One wild error must not steer the fit: at most so many times its expected size.
_WILDEST = 6
# EUR/MWh. Bids crowd around zero, so prices stick there.
_NEAR_ZERO = 5
# Chosen on eight markets' data up to 2022.
TYPICAL = {
    "constant": 0.13,
    "last_days": 0.2,
    "last_months": 0.15,
    "this_hour_lately": 0.35,
    "this_hour_usually": 0.36,
    "high": 0.14,
    "low": 0.09,
    "fall": 0.18,
    "steep": 0.09,
    "range": 0.53,
    "near_zero": -0.29,
}


def before_each_day(values: Array, half_life: float, start: Array) -> Array:
    """Exponentially weighted means of the earlier rows, with one more row than `values`."""
    return pd.DataFrame(np.vstack([start, values])).ewm(halflife=half_life, adjust=False).mean().to_numpy(copy=True)


def _smooth(curves: Array) -> Array:
    """Over about an hour on each side."""
    hours = np.arange(curves.shape[1]) * 24 / curves.shape[1]
    weights = np.exp(-0.5 * (hours[:, None] - hours) ** 2)
    return curves @ (weights / weights.sum(axis=0))


def volatility_features(
    errors: Array, forecasts: Array, first_days: int, lead: int = 1
) -> tuple[Array, dict[str, Array]]:
    """The daily volatility, and the features, for each row of `forecasts`. Means start from the `first_days`."""

    def recent(values: Array, half_life: float) -> Array:
        days_known = (np.arange(len(forecasts)) - (lead - 1)).clip(min=0)
        return before_each_day(values, half_life, values[:first_days].mean(axis=0))[days_known]

    def unusual(values: Array) -> Array:
        """Against the recent days' mean over all periods."""
        usual = recent(values[: len(errors)].mean(axis=1, keepdims=True), VOLATILITY_HALF_LIFE)
        return np.log((values + volatility) / (usual + volatility))

    sizes = np.maximum(np.abs(errors), 1e-9)
    daily, prices = sizes.mean(axis=1, keepdims=True), forecasts[: len(errors)] + errors
    volatility, level = recent(daily, VOLATILITY_HALF_LIFE), recent(prices.mean(axis=1, keepdims=True), 4)
    step = np.abs(np.diff(forecasts, axis=1, prepend=forecasts[:, :1], append=forecasts[:, -1:]))
    features = {
        "constant": np.ones_like(volatility),
        "last_days": np.log(recent(daily, 1) / volatility),
        "last_months": np.log(recent(daily, 60) / volatility),
        "this_hour_lately": np.log(recent(_smooth(sizes), 5) / volatility),
        "this_hour_usually": np.log(recent(sizes / daily, 45)),
        "high": unusual(np.maximum(forecasts - level, 0)),
        "low": unusual(np.maximum(level - forecasts, 0)),
        "fall": unusual(np.maximum(recent(prices, 2) - forecasts, 0)),
        "steep": unusual(_smooth(step[:, 1:] + step[:, :-1]) * forecasts.shape[1] / 24),
        "range": unusual(forecasts.std(axis=1, keepdims=True)),
        "near_zero": np.exp(-np.abs(forecasts) / (volatility + _NEAR_ZERO)),
    }
    return volatility, features


def expected_sizes(errors: Array, forecasts: Array, first_days: int, lead: int = 1) -> Array:
    """In the shape of `forecasts`, which may have `lead` days more.

    Once the `first_days` are known, a row uses only errors that are at least `lead` days older.
    """
    volatility, features = volatility_features(errors, forecasts, first_days, lead)
    X = np.stack([np.broadcast_to(feature, forecasts.shape) for feature in features.values()], axis=2)
    typical = np.array([TYPICAL[name] for name in features])
    relative, coefficients = np.abs(errors) / volatility[: len(errors)], typical
    logs, prior = X @ typical, _PRIOR_DAYS * forecasts.shape[1]
    for day in range(first_days + lead - 1, len(forecasts), _REFIT_EVERY):
        days_known = day - (lead - 1)
        past = slice(max(days_known - _FITTED_DAYS, 0), days_known)
        rows = X[past].reshape(-1, len(features))
        # One scoring step of a gamma regression. The next refit goes on from it.
        surprise = np.minimum(relative[past].ravel() * np.exp(-rows @ coefficients), _WILDEST) - 1
        slope = rows.T @ surprise - prior * (coefficients - typical)
        coefficients = coefficients + np.linalg.solve(rows.T @ rows + prior * np.eye(len(features)), slope)
        logs[day : day + _REFIT_EVERY] = X[day : day + _REFIT_EVERY] @ coefficients
    return volatility * np.exp(logs.clip(-3, 3))
