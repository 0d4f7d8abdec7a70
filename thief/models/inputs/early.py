"""The inputs of a model of the spread between the price and an earlier one."""

import numpy as np

from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.inputs.curve import CurveInputs, calendar_columns, price_unit, residual_load_columns
from thief.models.inputs.days import Columns, day_mean, peak, recent_mean, shifted, today
from thief.models.inputs.neighbours import neighbours_loads, neighbours_prices
from thief.models.inputs.sets import extra, gas_moves
from thief.models.inputs.supply_curve import implied_prices, implied_prices_yesterday, past_residual_load
from thief.support.arrays import Array

_HALF_LIFE_DAYS = 14
# EUR/MWh. Bids crowd around zero, so prices stick there.
_NEAR_ZERO = 10


def _own_shape(early: Array, week: Array) -> Columns:
    """A small auction's curve is noisy, and its extremes overshoot."""
    return {
        "early_price": early,
        **{f"early_{hours:+}_hours": shifted(early, hours) - early for hours in (-2, -1, 1, 2)},
        "early_vs_mean": early - day_mean(early),
        "early_below_max": early.max(axis=1, keepdims=True) - early,
        "early_above_min": early - early.min(axis=1, keepdims=True),
        "early_dip": np.minimum(peak(early), 0),
        "early_negative": np.minimum(early, 0),
        "early_low": early.clip(0, 2 * _NEAR_ZERO),
        "early_near_zero": early.clip(-_NEAR_ZERO, _NEAR_ZERO),
        "early_spike": np.maximum(early - day_mean(week) - 2 * week.std(axis=1, keepdims=True), 0),
    }


def _past_spreads(panel: Panel, hours: Array) -> Columns:
    """The spreads of earlier days. A day without both prices counts as no spread."""
    assert panel.early is not None
    spreads = panel.history_of(np.nan_to_num(panel.price - panel.early) * panel.scored[:, None])
    week = spreads.week
    return {
        "gap_yesterday": week[0],
        "mean_gap_yesterday": day_mean(week[0]),
        "last_gap_yesterday": week[0][:, -1:],
        "last_gap_fading": week[0][:, -1:] * np.exp(-hours / 3),
        "gap_two_days_ago": week[1],
        "gap_last_week": week[-1],
        "gap_usual": week.mean(axis=0),
        "mean_gap_usual": day_mean(week.mean(axis=0)),
        "gap_median": np.median(week, axis=0),
        "gap_of_month": spreads.running(lambda days: recent_mean(days, _HALF_LIFE_DAYS)),
    }


def _other_forecasts(panel: Panel, early: Array, implied: Array, hours: Array) -> Columns:
    """How simple forecasts of our own differ from the early price."""
    yesterday, usual = panel.past_prices.yesterday, panel.past_prices.usual
    miss = yesterday - implied_prices_yesterday(panel).mean(axis=0)
    curves = {"price_yesterday": yesterday, "price_usual": usual, "implied_price": implied, "corrected": implied + miss}
    return {
        **{name: curve - early for name, curve in curves.items()},
        **{f"mean_{name}": day_mean(curve - early) for name, curve in curves.items()},
        "price_last_week": panel.past_prices.days_ago(LAGS) - early,
        "usual_peak": peak(usual),
        "implied_peak": peak(implied),
        "step_at_midnight": (yesterday[:, -1:] - early[:, :1]) * np.exp(-hours / 2),
        **{name: move[:, None] for name, move in gas_moves(panel).items()},
    }


def around_early_price(panel: Panel) -> tuple[CurveInputs, list[str]]:
    """The inputs, and the names of those that are prices. A day without an early price takes the supply curve."""
    assert panel.early is not None
    implied = implied_prices(panel).mean(axis=0)
    early = np.where(np.isnan(today(panel.early)), implied, today(panel.early))
    hours = np.arange(panel.periods) * 24 / panel.periods
    unit = (price_unit(panel) + (early.std(axis=1, keepdims=True) + 0.1 * np.abs(day_mean(early)) + 2) / 2) / 2
    prices = _own_shape(early, panel.past_prices.all_week) | _past_spreads(panel, hours)
    prices |= _other_forecasts(panel, early, implied, hours) | neighbours_prices(panel, early)
    columns = {name: np.arcsinh(column / unit) for name, column in prices.items()}
    columns["early_rank"] = early.argsort(axis=1, kind="stable").argsort(axis=1) / panel.periods - 0.5
    of_prices = list(columns)
    columns |= residual_load_columns(panel) | extra(panel) | calendar_columns(panel)
    columns |= neighbours_loads(panel, past_residual_load(panel).all_week.std(axis=1, keepdims=True) + 1)
    return CurveInputs(early, unit, columns), of_prices
