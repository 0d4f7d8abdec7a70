"""The inputs of a model of the whole curve: one row for each period of each day.

Prices are distances from a reference curve, in units of the past week's variation, and loads likewise. So what a
model learns in a calm year still holds in a crisis.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.columns import GAS, LOAD, RENEWABLES
from thief.models.inputs.days import Columns, curve_or_zero, day_mean, today
from thief.models.inputs.sets import extra, gas_moves
from thief.models.inputs.supply_curve import implied_prices, implied_prices_yesterday, past_residual_load, residual_load
from thief.support.arrays import Array

# The share of a normal distribution that lies beyond one standard deviation, on each side.
_TAIL = 0.16


@dataclass(frozen=True)
class CurveInputs:
    """reference: (days, periods). unit: (days, 1). Each of `columns` broadcasts to (days, periods)."""

    reference: Array
    unit: Array
    columns: Columns

    def design(self) -> Array:
        """(days, periods, columns)."""
        return np.stack([np.broadcast_to(column, self.reference.shape) for column in self.columns.values()], axis=2)

    def without(self, *names: str) -> "CurveInputs":
        return replace(self, columns={name: column for name, column in self.columns.items() if name not in names})

    def to_target(self, prices: Array) -> Array:
        return np.arcsinh((prices - self.reference) / self.unit)

    def to_prices(self, target: Array) -> Array:
        return self.reference + self.unit * np.sinh(target)


def extremes(name: str, curves: Array) -> Columns:
    return {f"min_{name}": curves.min(axis=1, keepdims=True), f"max_{name}": curves.max(axis=1, keepdims=True)}


def price_unit(past: Panel) -> Array:
    """For each day, (days, 1), about half the standard deviation of the past week's prices."""
    week = past.past_prices.all_week
    return (week.std(axis=1, keepdims=True) + 0.1 * np.abs(day_mean(week)) + 2) / 2


def usual_variation(prices: Array) -> Array:
    """Along the last axis, in EUR/MWh. It is about the standard deviation, but a few spikes do not move it."""
    ordered, tail = np.sort(prices), round(_TAIL * (prices.shape[-1] - 1))
    return (ordered[..., -1 - tail] - ordered[..., tail]) / 2 + 0.1 * np.abs(prices.mean(axis=-1)) + 2


def robust_price_unit(past: Panel) -> Array:
    """As `price_unit`, from the `usual_variation`."""
    return usual_variation(past.past_prices.all_week)[:, None] / 2


def _price_columns(panel: Panel, implied: Array) -> Columns:
    past = panel.past_prices
    centre, week, yesterday = implied.mean(axis=0), past.all_week, past.yesterday
    miss = yesterday - implied_prices_yesterday(panel).mean(axis=0)
    levels = {
        "price_yesterday": yesterday,
        "price_two_days_ago": past.days_ago(2),
        "price_last_week": past.days_ago(LAGS),
        "price_usual": past.usual,
        "last_price_yesterday": yesterday[:, -1:],
        **extremes("price_yesterday", yesterday),
        **extremes("price_of_week", week),
        "mean_implied_price": day_mean(centre),
        "shape_yesterday": yesterday - day_mean(yesterday) + day_mean(centre),
    }
    return {
        "implied_price": centre,
        **{name: level - centre for name, level in levels.items()},
        "miss_yesterday": miss,
        "mean_miss_yesterday": day_mean(miss),
        "last_miss_yesterday": miss[:, -1:],
        "implied_prices_apart": implied[0] - implied[1],
        "price_trend": day_mean(yesterday) - day_mean(week),
        **{name: move[:, None] for name, move in gas_moves(panel).items()},
    }


def residual_load_columns(panel: Panel) -> Columns:
    """The residual load against its own past, in units of the week's variation, and as a share of the load."""
    residual, past = today(residual_load(panel)), past_residual_load(panel)
    load, past_load = today(curve_or_zero(panel, LOAD)), panel.past(LOAD)
    week = past.all_week
    levels = {
        "week": day_mean(week),
        "day": day_mean(residual),
        "yesterday": past.yesterday,
        "usual": past.usual,
        **extremes("of_day", residual),
    }
    changes = {
        **{f"residual_vs_{name}": residual - level for name, level in levels.items()},
        "mean_residual_vs_week": day_mean(residual) - day_mean(week),
        "mean_residual_vs_yesterday": day_mean(residual - past.yesterday),
        "residual_ramp": np.gradient(residual, axis=1),
        "load_vs_yesterday": load - past_load.yesterday,
    }
    unit = week.std(axis=1, keepdims=True) + 1
    return {
        **{name: change / unit for name, change in changes.items()},
        "residual_share": residual / (np.abs(day_mean(past_load.all_week)) + 1),
        "renewables_share": today(curve_or_zero(panel, RENEWABLES)) / (np.abs(load) + 1),
    }


def calendar_columns(panel: Panel) -> Columns:
    return {"period": np.arange(panel.periods), "weekday": panel.weekdays[LAGS:, None]}


def around_supply_curve(panel: Panel, unit_of: Callable[[Panel], Array] = price_unit) -> CurveInputs:
    """The inputs of a model that corrects the supply curve."""
    implied = implied_prices(panel)
    centre, unit = implied.mean(axis=0), unit_of(panel)
    columns = {name: column / unit for name, column in _price_columns(panel, implied).items()}
    columns |= residual_load_columns(panel) | extra(panel) | calendar_columns(panel)
    if GAS in panel.daily:
        columns["implied_price_to_gas"] = centre / (np.abs(today(panel.daily[GAS]))[:, None] + 1)
    return CurveInputs(centre, unit, columns)
