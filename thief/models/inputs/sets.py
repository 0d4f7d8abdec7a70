"""Inputs beyond the paper's, in named sets. Each series weighs a column of periods as it does its prices."""

from collections.abc import Callable

import numpy as np

from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.columns import GAS, LOAD, is_beyond_paper
from thief.models.inputs.days import Columns, today
from thief.models.inputs.neighbours import neighbours_loads, neighbours_prices
from thief.models.inputs.supply_curve import implied_prices, implied_prices_yesterday, past_residual_load, residual_load


def yesterday(panel: Panel) -> Columns:
    """Yesterday's forecasts of load, wind and solar, and its last and its mean price."""
    price = panel.past_prices.yesterday
    curves = {f"{name}_yesterday": panel.past(name).yesterday for name in panel.curves}
    return curves | {"last_price_yesterday": price[:, -1], "mean_price_yesterday": price.mean(axis=1)}


def mean_residual_load(panel: Panel) -> Columns:
    """The mean load minus wind and solar, for the day and the day before."""
    if not panel.curves:
        return {}
    return {
        "mean_residual_load": today(residual_load(panel)).mean(axis=1),
        "mean_residual_load_yesterday": past_residual_load(panel).yesterday.mean(axis=1),
    }


def last_week(panel: Panel) -> Columns:
    """The load forecast of a week ago."""
    return {f"{LOAD}_last_week": panel.past(LOAD).days_ago(LAGS)} if LOAD in panel.curves else {}


def supply_curve(panel: Panel) -> Columns:
    """What the past week's market paid at the day's residual load, over all periods and at similar hours."""
    overall, by_hour = implied_prices(panel)
    before = implied_prices_yesterday(panel)[0]
    return {"implied_price": overall, "implied_price_by_hour": by_hour, "implied_price_yesterday": before}


def _moves(panel: Panel, close: str, label: str) -> Columns:
    """A closing price's change since yesterday and against the past week. It is zero where either is unknown."""
    latest, past = today(panel.daily[close]), panel.past(close)
    moves = {f"{label}_move_day": latest - past.yesterday, f"{label}_move_week": latest - past.usual}
    return {name: np.nan_to_num(move) for name, move in moves.items()}


def gas_moves(panel: Panel) -> Columns:
    """The gas price against the close before, and against the week's mean."""
    return _moves(panel, GAS, "gas") if GAS in panel.daily else {}


def other_moves(panel: Panel) -> Columns:
    """The moves of the closing prices that the paper does not have, such as carbon's."""
    closes = filter(is_beyond_paper, panel.daily)
    return {name: move for close in closes for name, move in _moves(panel, close, close).items()}


def holidays(panel: Panel) -> Columns:
    return {} if panel.holiday is None else {"holiday": today(panel.holiday).astype(float)}


def extra(panel: Panel) -> Columns:
    """The user's own columns."""
    return {f"extra:{name}": today(curve) for name, curve in panel.extra.items()}


def neighbours(panel: Panel) -> Columns:
    """The neighbours' residual loads and prices."""
    if not panel.neighbours:
        return {}
    columns = neighbours_loads(panel, 1) | neighbours_prices(panel, implied_prices(panel).mean(axis=0))
    return {name: column[:, 0] if column.shape[1] == 1 else column for name, column in columns.items()}


INPUT_SETS: dict[str, Callable[[Panel], Columns]] = {
    "yesterday": yesterday,
    "residual_load": mean_residual_load,
    "last_week": last_week,
    "supply_curve": supply_curve,
    "gas_moves": gas_moves,
    "holidays": holidays,
    "extra": extra,
    "neighbours": neighbours,
    "other_moves": other_moves,
}
