"""Inputs beyond the paper's, in named sets. Each series weighs a column of periods as it does its prices."""

from collections.abc import Callable

import numpy as np

from thief.inputs.days import Columns, day_before, hindsight, lagged, past_week
from thief.inputs.neighbours import neighbours_loads, neighbours_prices
from thief.inputs.supply_curve import implied_prices, residual_load
from thief.market.data import LOAD
from thief.market.panel import LAGS, Panel


def yesterday(panel: Panel) -> Columns:
    past = hindsight(panel)
    price = lagged(past.price, 1)
    curves = {f"{name}_yesterday": lagged(curve, 1) for name, curve in past.curves.items()}
    return curves | {"last_price_yesterday": price[:, -1], "mean_price_yesterday": price.mean(axis=1)}


def mean_residual_load(panel: Panel) -> Columns:
    if not panel.curves:
        return {}
    return {
        "mean_residual_load": lagged(residual_load(panel).mean(axis=1), 0),
        "mean_residual_load_yesterday": lagged(residual_load(hindsight(panel)).mean(axis=1), 1),
    }


def last_week(panel: Panel) -> Columns:
    return {f"{LOAD}_last_week": lagged(hindsight(panel).curves[LOAD], LAGS)} if LOAD in panel.curves else {}


def supply_curve(panel: Panel) -> Columns:
    overall, by_hour = implied_prices(panel)
    # Beside yesterday's price, yesterday's implied price tells how far off the curve was.
    before = overall if (past := hindsight(panel)) is panel else implied_prices(past)[0]
    return {"implied_price": overall, "implied_price_by_hour": by_hour, "implied_price_yesterday": day_before(before)}


def gas_moves(panel: Panel) -> Columns:
    if "ttf" not in panel.daily:
        return {}
    gas, past = lagged(panel.daily["ttf"], 0), hindsight(panel).daily["ttf"]
    earlier = {"gas_move_day": lagged(past, 1), "gas_move_week": past_week(past).mean(axis=0)}
    return {name: np.nan_to_num(gas - close) for name, close in earlier.items()}


def holidays(panel: Panel) -> Columns:
    return {} if panel.holiday is None else {"holiday": lagged(panel.holiday, 0).astype(float)}


def extra(panel: Panel) -> Columns:
    return {f"extra:{name}": lagged(curve, 0) for name, curve in panel.extra.items()}


def neighbours(panel: Panel) -> Columns:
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
}
