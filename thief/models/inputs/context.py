"""The inputs of the recipe's members: those of `curve`, and all else that the market has."""

import numpy as np

from thief.known.history import LAGS, History, delayed
from thief.known.panel import Panel
from thief.market.columns import LOAD, RENEWABLES
from thief.models.inputs.curve import CurveInputs, around_supply_curve, robust_price_unit
from thief.models.inputs.days import Columns, curve_or_zero, day_mean, peak, shifted, today
from thief.models.inputs.features import Feature
from thief.models.inputs.neighbours import neighbours_features, neighbours_loads, neighbours_prices
from thief.models.inputs.recent_weeks import RECENT_WEEKS
from thief.models.inputs.sets import other_moves
from thief.models.inputs.supply_curve import past_residual_load, supply_curve_features
from thief.support.arrays import Array

_YEAR_DAYS = 365.25


def _changes(values: Array, past: History) -> Columns:
    """How a column differs from its own past."""
    return {
        "vs_week": today(values) - day_mean(past.all_week),
        "vs_yesterday": today(values) - past.yesterday,
        "vs_usual": today(values) - past.usual,
    }


def _variation(past: History) -> Array:
    week = past.all_week
    return week.std(axis=1, keepdims=True) + 0.01 * np.abs(day_mean(week))


def _volumes(panel: Panel) -> Columns:
    """Changes of load, wind, solar, the user's own columns and the neighbours' loads."""
    load, past_load = curve_or_zero(panel, LOAD), panel.past(LOAD)
    of_load = _changes(load, past_load)
    changes = {f"load_{name}": of_load[name] for name in ("vs_week", "vs_usual")}
    changes["load_vs_last_week"] = today(load) - past_load.days_ago(LAGS)
    if panel.solar is not None:
        past_solar = panel.history_of(panel.solar)
        wind = _changes(panel.curves[RENEWABLES] - panel.solar, panel.past(RENEWABLES) - past_solar)
        changes |= {"solar": today(panel.solar), "wind_vs_week": wind["vs_week"]}
        changes["solar_vs_yesterday"] = changes["solar"] - past_solar.yesterday
    unit, load_unit = _variation(past_residual_load(panel)) + 1, _variation(past_load) + 1
    columns = {name: np.nan_to_num(change) / unit for name, change in changes.items()}
    for name, values in panel.extra.items():
        # A column that was flat all week, such as a flag, is measured by its size.
        own_unit = _variation(panel.past(name)) + 0.01 * day_mean(np.abs(today(values))) + 1e-9
        for kind, change in _changes(values, panel.past(name)).items():
            columns[f"extra:{name}:{kind}"] = change / own_unit
            if kind != "vs_usual":
                columns[f"extra:{name}:{kind}_less_load"] = change / own_unit - of_load[kind] / load_unit
    return columns | neighbours_loads(panel, unit)


def seasons_and_holidays(panel: Panel) -> Columns:
    angle = 2 * np.pi * today(panel.days).astype(float)[:, None] / _YEAR_DAYS
    columns = {"season_sine": np.sin(angle), "season_cosine": np.cos(angle)}
    if panel.holiday is not None:
        holiday = panel.holiday.astype(float)[:, None]
        columns |= {"holiday": today(holiday), "holiday_yesterday": today(delayed(holiday, 1))}
    return columns


def _week_of(misses: Array) -> Array:
    return np.array([delayed(misses, days) for days in range(LAGS)])


def _prices(panel: Panel, implied: Array, miss: Array) -> Columns:
    """The supply curve's shape and its errors, and the past week's prices against it."""
    week, misses = panel.past_prices.week, _week_of(miss)
    return {
        **{f"implied_{hours:+}_hours": shifted(implied, hours) - implied for hours in (-2, -1, 1, 2)},
        "miss_usual": misses.mean(axis=0),
        "miss_two_days_ago": misses[1],
        "miss_last_week": misses[-1],
        "size_of_misses": day_mean(np.abs(misses).mean(axis=0)),
        "price_median": np.median(week, axis=0) - implied,
        "price_three_days_ago": week[2] - implied,
        "peak_yesterday": peak(week[0]),
        "peak_usual": peak(week.mean(axis=0)),
        "step_at_midnight": week[0][:, -1:] - implied[:, :1],
    }


def context_features(panel: Panel) -> list[Feature]:
    """The costly features that `in_context` reads."""
    return supply_curve_features(panel) + neighbours_features(panel)


def in_context(panel: Panel) -> CurveInputs:
    """Inputs for models that correct the supply curve: its errors of the past week, and all other data."""
    plain = around_supply_curve(panel, robust_price_unit)
    implied, unit = plain.reference, plain.unit
    prices = _prices(panel, implied, plain.columns["miss_yesterday"] * unit) | neighbours_prices(panel, implied)
    prices |= {name: move[:, None] for name, move in other_moves(panel).items()}
    columns = plain.columns | {name: column / unit for name, column in prices.items()}
    return CurveInputs(implied, unit, columns | _volumes(panel) | seasons_and_holidays(panel))


def around_recent_weeks(panel: Panel) -> CurveInputs:
    """Inputs for models that correct the Gaussian process: its forecast and its errors of the past week, in context."""
    inputs, recent, yesterday = in_context(panel), RECENT_WEEKS.of(panel), panel.past_prices.yesterday
    misses = _week_of(yesterday - delayed(recent, panel.days_since_prices))
    prices = {
        "recent": recent,
        "recent_vs_implied": recent - inputs.reference,
        "mean_recent_vs_implied": day_mean(recent - inputs.reference),
        "recent_vs_yesterday": recent - yesterday,
        "recent_shape": recent - day_mean(recent),
        "recent_peak": peak(recent),
        "recent_miss_yesterday": misses[0],
        "mean_recent_miss_yesterday": day_mean(misses[0]),
        "recent_miss_usual": misses.mean(axis=0),
        "recent_miss_last_week": misses[-1],
        "size_of_recent_misses": np.abs(misses).mean(axis=0),
    }
    return CurveInputs(recent, inputs.unit, inputs.columns | {name: c / inputs.unit for name, c in prices.items()})
