"""What the last weeks alone say of a day's prices: the mean of a Gaussian process over their hours.

Two hours' prices are alike if their residual loads are, their times of day, or their dates. So one regression holds a
supply curve that drifts, a daily shape, and what lingers of yesterday's surprise. Each day's result uses no later day,
so it is out of sample on training days too. The constants were chosen on nine markets' data up to 2022.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import sposv, spotrs

from thief.hierarchy import HOURS
from thief.known.history import LAGS, History
from thief.known.panel import Panel
from thief.market.columns import GAS, LOAD, RENEWABLES
from thief.market.quarter_hours import hourly
from thief.models.inputs.curve import usual_variation
from thief.models.inputs.days import curve_or_zero
from thief.models.inputs.features import Feature
from thief.models.inputs.neighbours import neighbours_in
from thief.support.arrays import Array
from thief.support.rounding import on_grid

# As an input it is needed for every day of a window, which limits its history.
RECENT_DAYS = 14
# What a MW counts for beside one of the market's own load.
_RENEWABLES_WEIGHT, _NEIGHBOURS_WEIGHT = 1.25, 0.3
# Past prices follow the gas price to this power.
_GAS_ELASTICITY = 0.37
# Prior variances of the slopes: on the residual load, the market's own columns, and solar and neighbours' loads.
_RESIDUAL_SLOPE, _OWN_SLOPE, _OTHER_SLOPE = 0.27, 0.05, 0.012
_EARLY_PRICE_SLOPE = 0.2
_DAY_TYPE = 0.016
# Deviations. A column that was flat for weeks and then steps, as plants' capacity does, has shown no slope.
_FURTHEST = 10
# On so coarse a grid, the slopes' products and their sums are exact in float32, and so equal on every processor.
_SLOPE_STEP = 2**-8
_SATURDAY, _SUNDAY = 5, 6


class _Kernels(NamedTuple):
    """The parts that depend on time alone. The first two multiply the likeness of residual loads."""

    supply: Array
    supply_by_hour: Array
    time: Array
    similar_hour: Array


@lru_cache(maxsize=16)
def _kernels(days: int, periods: int) -> _Kernels:
    day, hour = np.arange(days), np.arange(periods) * HOURS / periods
    moment = (HOURS * day[:, None] + hour).ravel()

    def fading(life: float) -> Array:
        return np.exp(-np.abs(day[:, None] - day) / life)

    def similar(hours: float) -> Array:
        return np.exp(-0.5 * (HOURS / np.pi * np.sin(np.pi * (hour[:, None] - hour) / HOURS) / hours) ** 2)

    all_day = np.ones((periods, periods))
    shape = np.kron(fading(np.inf), 0.1 * similar(1.75) + 0.04 * np.eye(periods))
    passing_shape = 0.07 * np.kron(fading(0.8), similar(1.1))
    level = 0.1 * np.kron(fading(11), all_day) + 0.11 * np.exp(-np.abs(moment[:, None] - moment) / 11)
    noise = np.diag(0.08 * (1 + day[::-1] / 7).repeat(periods))
    supply, supply_by_hour = 0.9 * np.kron(fading(50), all_day), 0.13 * np.kron(fading(50), similar(1.5))
    parts = supply, supply_by_hour, shape + passing_shape + level + noise, similar(1.75)
    return _Kernels._make(part.astype(np.float32) for part in parts)


def _standard(columns: Array) -> Array:
    """(columns, days, periods), by all days but the last."""
    past = columns[:, :-1]
    centred = columns - past.mean(axis=(1, 2), keepdims=True)
    furthest = np.abs(centred[:, -1:]).max(axis=2, keepdims=True)
    return centred / (np.maximum(past.std(axis=(1, 2), keepdims=True), furthest / _FURTHEST) + 1e-6)


def covariance(residual: Array, slopes: Array, day_types: Array) -> Array:
    """Between all hours. residual: (days, periods). slopes: (columns, days, periods), times their prior deviations."""
    days, periods = residual.shape
    kernels, load = _kernels(days, periods), residual.astype(np.float32)
    flat, means = load.ravel(), load.mean(axis=1)
    apart = np.square(flat[:, None] - flat)
    by_day = apart.reshape(days, periods, days * periods)
    by_day += 0.18 * np.square(means[:, None] - means).repeat(periods, axis=1)[:, None]
    linear = slopes.reshape(len(slopes), -1).astype(np.float32)
    # A copy, as the routine for a matrix times its own transpose is slow for so few rows.
    total = linear.T.copy() @ linear
    total += kernels.time
    total += kernels.supply / (1 + apart / 3.8)
    total += kernels.supply_by_hour / (1 + apart / 1.1)
    same_type = (day_types[:, None] == day_types).repeat(periods, axis=1).astype(np.float32)
    total.reshape(by_day.shape)[:] += same_type[:, None] * np.tile(_DAY_TYPE * kernels.similar_hour, days)
    return total


def _solve(matrix: Array, target: Array) -> Array:
    """The weights of the known hours, or zeros if their float32 covariance matrix is singular.

    One correction in float64 takes out the rounding, which differs between processors, at little cost.
    """
    factor, rough, failed = sposv(matrix.T, target.astype(np.float32))
    if failed:
        return np.zeros_like(target)
    weights = rough.astype(float)
    correction, _ = spotrs(factor, (target - matrix.astype(float) @ weights).astype(np.float32))
    return weights + correction


def _one_day(price: Array, gas: Array, columns: Array, priors: Array, day_types: Array) -> Array:
    """price: the earlier days. The others end with the day itself, and the residual load is the first column."""
    week = price[-LAGS:]
    centre, unit = np.median(week), usual_variation(week.ravel())
    target = np.arcsinh((price * (gas[-1] / gas[:-1, None]) ** _GAS_ELASTICITY - centre) / unit).ravel()
    columns, known = _standard(columns), price.size
    slopes = on_grid(columns * np.sqrt(priors)[:, None, None], _SLOPE_STEP)
    total = covariance(columns[0], slopes, day_types)
    mean = total[known:, :known] @ _solve(total[:known, :known], target)
    # A wild input, such as a load in the wrong unit, must not give a wild price.
    return centre + unit * np.sinh(mean.clip(target.min() - 1, target.max() + 1))


class _Column(NamedTuple):
    """One input. prior: the variance of its slope. share: its weight in the residual load."""

    today: Array
    past: History
    prior: float
    share: float = 0


def _columns(panel: Panel) -> list[_Column]:
    shares = {LOAD: 1, RENEWABLES: -_RENEWABLES_WEIGHT}
    columns = [_Column(curve_or_zero(panel, name), panel.past(name), _OWN_SLOPE, shares[name]) for name in shares]
    columns += [_Column(values, panel.past(name), _OWN_SLOPE) for name, values in panel.extra.items()]
    if panel.solar is not None:
        columns.append(_Column(panel.solar, panel.history_of(panel.solar), _OTHER_SLOPE))
    for neighbour in neighbours_in(panel).values():
        columns.append(_Column(neighbour.residual, neighbour.past_residual, _OTHER_SLOPE, _NEIGHBOURS_WEIGHT))
        if neighbour.early is not None:
            columns.append(_Column(neighbour.early, neighbour.past_prices, _EARLY_PRICE_SLOPE))
    return [column._replace(today=hourly(column.today), past=History(hourly(column.past.latest))) for column in columns]


def from_recent_weeks(panel: Panel, history: int, days: Iterable[int]) -> Array:
    """The process's mean, (days, periods), for these rows of the panel, each from up to `history` days before it."""
    columns = _columns(panel)
    priors, shares = np.array([column.prior for column in columns]), np.array([column.share for column in columns])
    gas = np.maximum(panel.daily.get(GAS, np.ones(len(panel))), 1)
    day_types = np.where(panel.weekdays >= _SATURDAY, panel.weekdays, 0)
    if panel.holiday is not None:
        day_types[panel.holiday] = _SUNDAY
    past_gas, past_types = panel.history_of(gas), panel.history_of(day_types)
    past_hours, past_distances = panel.history_of(hourly(panel.price)), panel.past_prices
    parts = panel.periods // past_hours.latest.shape[1]
    past_distances -= History(past_hours.latest.repeat(parts, axis=1))

    curves = []
    for day in days:
        inputs = np.array([np.vstack([column.past.before(day, history), column.today[day]]) for column in columns])
        whole = ~np.isnan(inputs).any(axis=(1, 2))
        inputs = np.concatenate([np.tensordot(shares[whole], inputs[whole], 1)[None], inputs[whole]])
        # Fuels may be unknown on the days that only supply lags.
        closes = np.nan_to_num(np.append(past_gas.before(day, history), gas[day]), nan=gas[day])
        types = np.append(past_types.before(day, history), day_types[day])
        slopes = np.append(_RESIDUAL_SLOPE, priors[whole])
        hours = _one_day(past_hours.before(day, history), closes, inputs, slopes, types)
        curves.append(hours.repeat(parts) + past_distances.before(day, LAGS).mean(axis=0))
    return np.array(curves)


def recent_weeks_feature(history: int) -> Feature:
    return Feature(f"recent_{history}_days", history, lambda panel, rows: from_recent_weeks(panel, history, rows))


RECENT_WEEKS = recent_weeks_feature(RECENT_DAYS)
