"""Inputs that look back weeks, for forecasts of further days. By then, last week's weather has passed.

The settings were chosen on Finland before October 2025, and on five other zones in 2023 to 2025.
"""

from calendar import SATURDAY, SUNDAY
from collections.abc import Sequence

import numpy as np

from thief.hierarchy import HOURS
from thief.known.history import LAGS, History, delayed
from thief.known.panel import Panel
from thief.models.inputs.curve import CurveInputs, usual_variation
from thief.models.inputs.days import Columns, day_mean, recent_mean, shifted, today
from thief.models.inputs.features import Feature
from thief.models.inputs.recent_weeks import RECENT_WEEKS
from thief.models.inputs.supply_curve import past_residual_load, residual_load
from thief.support.arrays import Array

_MEMORY_DAYS = 56
_SHORT_HALF_LIFE, _LONG_HALF_LIFE = 7, 30
_SIMILAR_HOURS = 1.75
# In standard deviations of the remembered residual load.
_SIMILAR_LOAD = 0.5
# What a working day counts for in the forecast of a day off, and the other way round.
_OTHER_KIND_OF_DAY = 0.3
_QUARTILES = np.array([0.25, 0.5, 0.75], np.float32)


def _weekdays(panel: Panel) -> Array:
    """A holiday counts as a Sunday."""
    return panel.weekdays if panel.holiday is None else np.where(panel.holiday, SUNDAY, panel.weekdays)


def _typical_prices(residual: Array, past_residual: Array, past_prices: Array, day_weights: Array) -> Array:
    """For each period of a day, the mean of the quartiles of earlier prices at a similar hour and residual load."""
    periods = len(residual)
    hours = np.arange(periods) * HOURS / periods
    apart = np.abs(hours[:, None] - hours)
    similar_hour = np.exp(-0.5 * (np.minimum(apart, HOURS - apart) / _SIMILAR_HOURS) ** 2).astype(np.float32)
    by_price = np.argsort(past_prices, axis=None, kind="stable")
    distance = (past_residual.ravel()[by_price] - residual[:, None]) / (_SIMILAR_LOAD * past_residual.std() + 1e-6)
    weights = day_weights[by_price // periods].astype(np.float32) * similar_hour[:, by_price % periods]
    weights /= (1 + distance.astype(np.float32) ** 2 / 3) ** 2
    shares = weights.cumsum(axis=1)
    ranks = (shares < shares[:, -1:] * _QUARTILES[:, None, None]).sum(axis=2)
    return past_prices.ravel()[by_price][ranks].mean(axis=0)


def _similar_hours(panel: Panel, rows: Sequence[int]) -> Array:
    """(rows, 3, periods): typical prices with a short memory and a long one, and the latter for the last known day."""
    residual, past_residual, past_prices = residual_load(panel), past_residual_load(panel), panel.past_prices
    is_off = _weekdays(panel) >= SATURDAY
    was_off = panel.history_of(is_off)
    curves = []
    for row in rows:
        loads, prices, kinds = (past.before(row, _MEMORY_DAYS) for past in (past_residual, past_prices, was_off))
        ages = np.arange(len(kinds))[::-1]
        cases = [
            (residual[row], is_off[row], _SHORT_HALF_LIFE),
            (residual[row], is_off[row], _LONG_HALF_LIFE),
            (loads[-1], kinds[-1], _LONG_HALF_LIFE),
        ]
        for load, kind, half_life in cases:
            day_weights = 0.5 ** (ages / half_life) * np.where(kinds == kind, 1, _OTHER_KIND_OF_DAY)
            curves.append(_typical_prices(load, loads, prices, day_weights))
    return np.reshape(curves, (len(rows), -1, panel.periods))


SIMILAR_HOURS = Feature("similar_hours", _MEMORY_DAYS, _similar_hours)


def _usual(past: History, half_life: float) -> Array:
    return past.running(lambda days: recent_mean(days, half_life))


def _load_columns(panel: Panel) -> Columns:
    """The residual load against that of the last weeks, in units of its variation."""
    past, residual = past_residual_load(panel), today(residual_load(panel))
    usual = _usual(past, 14)
    unit = np.sqrt(recent_mean(day_mean((past.yesterday - usual) ** 2), 28)) + 0.05 * np.abs(day_mean(usual)) + 1
    unusual = residual - usual
    changes = {
        "residual_vs_usual": unusual,
        "mean_residual_vs_usual": day_mean(unusual),
        "residual_3_hours_before": shifted(unusual, -3),
        "residual_3_hours_after": shifted(unusual, 3),
        "residual_shape": residual - day_mean(residual),
        "residual_vs_yesterday": day_mean(residual - past.yesterday),
        "last_days_residual": day_mean(_usual(past, 2) - usual),
        "residual_of_the_eve": day_mean(today(delayed(residual_load(panel), 1)) - usual),
    }
    return {name: change / unit for name, change in changes.items()}


def around_similar_hours(panel: Panel) -> CurveInputs:
    """Inputs for a model that corrects the mean of the Gaussian process and of the prices of similar hours."""
    short, long, last_known_day = SIMILAR_HOURS.of(panel).swapaxes(0, 1)
    recent, past = RECENT_WEEKS.of(panel), panel.past_prices
    reference = 0.4 * recent + 0.4 * short + 0.2 * long
    unit = np.array([[usual_variation(past.before(row, 28).ravel())] for row in range(LAGS, len(panel))])
    misses, surprises = past.yesterday - delayed(reference, panel.days_since_prices), past.yesterday - last_known_day
    levels = {"recent": recent, "long": long, "yesterday": past.yesterday, "last_price": past.yesterday[:, -1:]}
    levels |= {f"price_over_{days}_days": _usual(past, days) for days in (4, 14, 45)}
    levels["same_weekday"] = past.days_ago(-panel.days_since_prices % LAGS + 1)
    prices = {name: level - reference for name, level in levels.items()} | {
        "reference": reference,
        "shape": reference - day_mean(reference),
        "move": day_mean(reference - _usual(past, 14)),
        "surprise": day_mean(surprises),
        "surprise_over_3_days": day_mean(recent_mean(surprises, 3)),
        "surprise_over_10_days": day_mean(recent_mean(surprises, 10)),
        "surprise_at_this_hour": recent_mean(surprises, 5),
        "miss": day_mean(recent_mean(misses, 7)),
        "miss_at_this_hour": recent_mean(misses, 14),
    }
    weekdays = today(_weekdays(panel))[:, None]
    calendar = {"period": np.arange(panel.periods), "weekday": weekdays, "day_off": weekdays >= SATURDAY}
    return CurveInputs(
        reference, unit, {name: price / unit for name, price in prices.items()} | _load_columns(panel) | calendar
    )
