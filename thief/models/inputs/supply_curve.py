"""What the past week's market would have paid for a day's residual load.

Price is a steep, shifting function of load minus renewables. A local regression on the last seven days follows it
without any fuel price, and gives linear models the curvature they lack.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from thief.known.history import LAGS, History
from thief.known.panel import Panel
from thief.market.columns import LOAD, RENEWABLES
from thief.models.inputs.days import curve_or_zero, day_before
from thief.models.inputs.features import Feature
from thief.support.arrays import Array

_HALF_LIFE_DAYS = 3
_SIMILAR_HOURS = 2
# In standard deviations of the week's residual load.
_NARROW, _WIDE = 0.25, 0.5
# Flattens the slope where the similar periods hardly differ in residual load.
_SLOPE_PENALTY = 0.5


def residual_load(panel: Panel) -> Array:
    return curve_or_zero(panel, LOAD) - curve_or_zero(panel, RENEWABLES)


def past_residual_load(panel: Panel) -> History:
    return panel.past(LOAD) - panel.past(RENEWABLES)


def _local_line(distance: Array, price: Array, prior: Array) -> Array:
    """For each row of `distance`, the value at distance 0 of a line through the nearby prices."""
    weights = prior / (1 + distance**2 / 3) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    centre = np.vecdot(weights, distance)
    centred = distance - centre[:, None]
    weighted = weights * centred
    return weights @ price - centre * (weighted @ price) / (np.vecdot(weighted, centred) + _SLOPE_PENALTY)


@lru_cache(maxsize=4)
def _priors(periods: int) -> tuple[Array, Array]:
    recent = (0.5 ** (np.arange(LAGS)[::-1] / _HALF_LIFE_DAYS)).repeat(periods)
    hours = np.arange(periods) * 24 / periods
    apart = np.abs(hours[:, None] - np.tile(hours, LAGS))
    return recent, recent * np.exp(-0.5 * (np.minimum(apart, 24 - apart) / _SIMILAR_HOURS) ** 2)


def on_supply_curve(residual: Array, past_residual: History, past_prices: History, row: int) -> Array:
    """The prices that one day's residual load implies, (2, periods), on the curve of the week before that row.

    The first are from all the week's periods, and the second from those at a similar hour.
    """
    week, prices = (past.before(row, LAGS).astype(float).ravel() for past in (past_residual, past_prices))
    distance = (week - residual[:, None]) / (week.std() or 1.0)
    recent, recent_and_similar = _priors(len(residual))
    return np.array(
        [_local_line(distance / _NARROW, prices, recent), _local_line(distance / _WIDE, prices, recent_and_similar)]
    )


def _implied(panel: Panel, rows: Sequence[int]) -> Array:
    residual, past_residual, past_prices = residual_load(panel), past_residual_load(panel), panel.past_prices
    return np.array([on_supply_curve(residual[row], past_residual, past_prices, row) for row in rows])


def _implied_yesterday(panel: Panel, rows: Sequence[int]) -> Array:
    residual, prices = past_residual_load(panel), panel.past_prices
    # The first training day has no week before its yesterday, and stands in for it.
    rows = [max(row, LAGS + 1) for row in rows]
    return np.array([on_supply_curve(residual.latest[row], residual, prices, row - 1) for row in rows])


_IMPLIED = Feature("implied_prices", LAGS, _implied)
_IMPLIED_YESTERDAY = Feature("implied_prices_yesterday", LAGS + 1, _implied_yesterday)


def _yesterday_has_changed(panel: Panel) -> bool:
    """Whether more is known of yesterday's residual load than when that day was forecast."""
    return panel.days_since_prices > 1 or LOAD in panel.earlier or RENEWABLES in panel.earlier


def supply_curve_features(panel: Panel) -> list[Feature]:
    return [_IMPLIED, _IMPLIED_YESTERDAY] if _yesterday_has_changed(panel) else [_IMPLIED]


def implied_prices(panel: Panel) -> Array:
    """The prices on the supply curve, as `on_supply_curve` gives them: (2, days after the first `LAGS`, periods)."""
    return np.ascontiguousarray(_IMPLIED.of(panel).swapaxes(0, 1))


def implied_prices_yesterday(panel: Panel) -> Array:
    """The same for each day's yesterday, from its published residual load. They show how far off the curve was."""
    days = _IMPLIED_YESTERDAY.of(panel) if _yesterday_has_changed(panel) else day_before(_IMPLIED.of(panel))
    return np.ascontiguousarray(days.swapaxes(0, 1))
