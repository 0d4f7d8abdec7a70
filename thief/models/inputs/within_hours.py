"""The inputs of a model of each quarter's distance from its hour's mean.

Every column is itself such a distance, so whatever is made of them leaves the hours' means as they are.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from thief.hierarchy import HOURS
from thief.known.history import LAGS, History
from thief.known.panel import Panel
from thief.market.columns import LOAD, RENEWABLES
from thief.market.quarter_hours import distances, has_shape, hourly
from thief.models.inputs.curve import CurveInputs, usual_variation
from thief.models.inputs.days import Columns, curve_or_zero, day_mean, today
from thief.models.inputs.supply_curve import past_residual_load, residual_load
from thief.support.arrays import Array

# In units of the week's variation. Distances beyond it are compressed before they are averaged.
_SPIKE = 0.3
# EUR/MWh. Bids crowd around zero, so the quarters differ less there.
_NEAR_ZERO = 15
_SIMILAR_HALF_LIFE_DAYS = 20
# Keeps a mean of no days at zero.
_NO_WEIGHT = 0.02
# How far another hour may be in time of day, in price and in slope, to count as similar.
_SIMILAR = {"same_hour": (0.5, 0.7, 0.3), "same_slope": (3, 0.4, 0.12)}


@cache
def _spline(periods: int) -> Array:
    """(hours, periods): the slope of a cubic spline through the running sum, which keeps each hour's mean."""
    from scipy.interpolate import CubicSpline

    running = CubicSpline(np.arange(HOURS + 1), np.tri(HOURS + 1, HOURS, -1), bc_type="natural")
    return distances(np.diff(running(np.linspace(0, HOURS, periods + 1)), axis=0).T * periods / HOURS)


def _given_or_smooth(curves: Array) -> Array:
    """The distances of a day that has them, and the spline's on one that is hourly."""
    smooth = hourly(curves) @ _spline(curves.shape[1])
    return np.nan_to_num(np.where(has_shape(curves)[:, None], distances(curves), smooth))


def _recent_mean(values: Array, counted: Array, half_life: float) -> Array:
    """For each row, a fading mean of the `counted` days up to it."""
    means = pd.DataFrame(np.column_stack([values, np.ones(len(values))]) * counted[:, None]).ewm(halflife=half_life)
    sums = means.mean().to_numpy()
    return sums[:, :-1] / (sums[:, -1:] + _NO_WEIGHT)


def _price_by_load(prices: Array, residual: Array, unit: Array) -> Array:
    """(days, hours): how steeply prices follow the residual load over the hours nearby."""
    nearby = np.exp(-0.5 * ((np.arange(HOURS)[:, None] - np.arange(HOURS)) / 1.5) ** 2)
    nearby /= nearby.sum(axis=0)
    rise, ramp = np.gradient(prices, axis=1), np.gradient(residual, axis=1)
    return (((rise * ramp) @ nearby + 0.01 * unit) / (ramp**2 @ nearby + 0.01)).clip(0, 5 * unit)


@dataclass(frozen=True)
class _PastShapes:
    """The days that are known by the panel's last, oldest first. shapes: distances, with spikes compressed."""

    hours: Array
    shapes: Array
    shaped: Array

    def of_similar_hours(self, day: int, hours: Array, unit: float, widths: tuple[float, float, float]) -> Array:
        """The mean shape of earlier hours that were like each of `hours`."""
        days = np.flatnonzero(self.shaped[:day])
        past, clock = self.hours[days] / unit, np.arange(HOURS)
        slope, past_slope = (np.arcsinh(3 * np.gradient(curve, axis=-1)) / 3 for curve in (hours / unit, past))
        apart = ((hours[:, None, None] / unit - past) / widths[1]) ** 2
        apart += ((slope[:, None, None] - past_slope) / widths[2]) ** 2
        weights = np.exp(-0.5 * ((clock[:, None, None] - clock) / widths[0]) ** 2) / (1 + apart) ** 2
        weights = (weights * 0.5 ** ((day - days[:, None]) / _SIMILAR_HALF_LIFE_DAYS)).reshape(HOURS, -1)
        shapes = self.shapes[days].reshape(-1, self.shapes.shape[1] // HOURS)
        return (weights @ shapes / (weights.sum(axis=1, keepdims=True) + _NO_WEIGHT)).ravel()


def _of_earlier_days(panel: Panel, hours: Array, week: Array, unit: Array, rows: Array) -> Columns:
    """Means of the shapes of earlier days and hours."""
    prices = np.nan_to_num(panel.past_prices.before(len(panel) - 1, len(panel)))
    spike = _SPIKE * week[np.maximum(np.arange(len(prices)) - LAGS, 0)]
    past = _PastShapes(hourly(prices), distances(np.arcsinh(distances(prices) / spike) * spike), has_shape(prices))
    relative, yesterdays = past.shapes / usual_variation(past.hours)[:, None], LAGS + rows - 1
    columns = {
        "last_days": _recent_mean(past.shapes, past.shaped, 3)[yesterdays],
        "last_weeks": _recent_mean(past.shapes, past.shaped, 14)[yesterdays],
        "last_weeks_rescaled": _recent_mean(relative, past.shaped, 14)[yesterdays] * usual_variation(hours)[:, None],
    }
    for name, widths in _SIMILAR.items():
        days = zip(LAGS + rows, hours, unit[:, 0], strict=True)
        columns[name] = np.array([past.of_similar_hours(*day, widths) for day in days])
    return columns


def around_hours(panel: Panel, rows: Array, hours: Array) -> CurveInputs:
    """For these rows, counted after the panel's first `LAGS` days, if their prices by hour are `hours`."""
    parts = panel.periods // HOURS
    week = usual_variation(panel.history_of(hourly(panel.price)).all_week)[:, None]
    own = usual_variation(hours)[:, None]
    unit = (week[rows] + own) / 2
    load_unit = History(hourly(past_residual_load(panel).latest)).all_week[rows].std(axis=1, keepdims=True) + 1

    def volume(values: Array) -> Array:
        return _given_or_smooth(today(values)[rows]) / load_unit

    load, renewables = volume(curve_or_zero(panel, LOAD)), volume(curve_or_zero(panel, RENEWABLES))
    slope = _price_by_load(hours, hourly(today(residual_load(panel))[rows]) / load_unit, unit)
    columns = _of_earlier_days(panel, hours, week, unit, rows) | {
        "spline": hours @ _spline(panel.periods),
        "load": load * unit,
        "renewables": renewables * unit,
        "residual": (load - renewables) * own,
        "residual_at_slope": (load - renewables) * slope.repeat(parts, axis=1),
    }
    if panel.solar is not None:
        columns["solar"] = volume(panel.solar) * unit
    if panel.early is not None:
        early = np.nan_to_num(distances(today(panel.early)[rows]))
        columns["early_price"] = distances(np.arcsinh(early / (_SPIKE * unit)) * _SPIKE * unit)
    level = np.tanh((hours - day_mean(hours)) / unit)
    states = {"high": level, "extreme": level**2, "near_zero": np.exp(-np.abs(hours) / _NEAR_ZERO)}
    for name in ("spline", "last_weeks", "residual"):
        columns |= {
            f"{name}_if_{state}": columns[name] * where.repeat(parts, axis=1) for state, where in states.items()
        }
    return CurveInputs(hours.repeat(parts, axis=1), unit, {name: column / unit for name, column in columns.items()})
