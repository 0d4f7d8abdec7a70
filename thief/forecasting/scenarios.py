"""Scenarios of a day's curve: its forecast plus the whole-day errors of earlier forecasts.

A scenario is one curve, so its prices, spreads and profits agree with each other.
"""

import numpy as np
from numpy.typing import ArrayLike

from thief.forecasting.error_sizes import VOLATILITY_HALF_LIFE, before_each_day, expected_sizes
from thief.forecasting.own_bands import OwnBands
from thief.support.arrays import Array

MIN_DAYS = 28
BAND = (0.05, 0.95)
POOL_DAYS = 365
# How fast the scenarios widen while more than a tenth of prices fall outside the band, and narrow otherwise.
ADAPTATION = 0.05


def quantiles(scenarios: Array, levels: ArrayLike) -> Array:
    """(scenarios, series) to (levels, series). A further draw falls below each with its level's probability.

    This is NumPy's method `weibull`, by one sort, which is several times faster than its partitions.
    """
    ordered, last = np.sort(scenarios.T), len(scenarios) - 1
    rank = (np.asarray(levels) * (last + 2) - 1).clip(0, last)
    below = rank.astype(int)
    low, high = ordered[:, below], ordered[:, np.minimum(below + 1, last)]
    return (low + (rank - below) * (high - low)).T


def first_day_with_scenarios(lead: int = 1) -> int:
    """The number of the first day whose forecast knows the errors of `MIN_DAYS` days."""
    return MIN_DAYS + lead - 1


class ErrorScenarios:
    """A day's scenarios are earlier days' errors, each period rescaled from its expected size then to that now.

    errors: (days, periods), actual minus forecast, out of sample and in order; at least `MIN_DAYS` of them.
    forecasts: of the same days, and of the next if its scenarios are wanted. Without them all periods share one size.
    lead: the days from a forecast to its delivery. A day knows only errors that are at least so much older, and
        `forecasts` may have so many days more than `errors`.
    bands: how far a model's own band reaches below and above each of the `forecasts`, (days, 2, periods), or NaN.
    """

    def __init__(
        self, errors: Array, forecasts: Array | None = None, lead: int = 1, bands: Array | None = None
    ) -> None:
        self._lead = lead
        if forecasts is None:
            sizes = np.maximum(np.abs(errors).mean(axis=1, keepdims=True), 1e-9)
            scale = before_each_day(sizes, VOLATILITY_HALF_LIFE, sizes[:MIN_DAYS].mean(axis=0))
            self._scale = np.vstack([scale[:1].repeat(lead - 1, axis=0), scale])
        else:
            self._scale = expected_sizes(errors, forecasts, MIN_DAYS, lead)
        self._standard = errors / self._scale[: len(errors)]
        self._own = None if bands is None or np.isnan(bands).all() else OwnBands(bands, self._scale, errors, lead)
        widening = 1.0
        for day in range(first_day_with_scenarios(lead), len(self._scale) - lead):
            low, high = quantiles(self.on(day), BAND)
            missed = np.mean((errors[day] < low) | (errors[day] > high))
            widening *= np.exp(ADAPTATION * (missed - (1 - BAND[1] + BAND[0])))
            self._scale[day + lead] *= widening

    def along(self, day: int, weights: Array) -> Array:
        """Some sums over the periods of each scenario."""
        return self.on(day) @ weights

    def on(self, day: int) -> Array:
        """(scenarios, periods), for any day from `first_day_with_scenarios` to the last that has a forecast."""
        days_known = day - (self._lead - 1)
        pool = slice(max(days_known - POOL_DAYS, 0), days_known)
        standard = self._standard[pool] if self._own is None else self._own.reshaped(self._standard[pool], pool, day)
        return self._scale[day] * standard
