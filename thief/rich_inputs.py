"""Inputs beyond the paper's, in named sets. All are known by the paper's cut-off.

A set is a function of the panel that returns columns for the days after its first `LAGS`: (days, periods) for one that
each series weighs like its prices, or (days,) for one that all series share.
"""

from collections.abc import Callable

import numpy as np

from thief.arrays import Array
from thief.market.data import LOAD
from thief.market.panel import LAGS, Panel
from thief.supply_curve import implied_prices, residual_load


def lagged(values: Array, days: int) -> Array:
    return values[LAGS - days : len(values) - days]


def past_week(values: Array) -> Array:
    """(LAGS, days, ...), yesterday first."""
    return np.array([lagged(values, days) for days in range(1, LAGS + 1)])


def day_before(rows: Array) -> Array:
    """For columns that start with the first training row, which stands in for its own yesterday."""
    return np.concatenate([rows[:1], rows[:-1]])


def yesterday(panel: Panel) -> list[Array]:
    price = lagged(panel.price, 1)
    return [*(lagged(curve, 1) for curve in panel.curves.values()), price[:, -1], price.mean(axis=1)]


def mean_residual_load(panel: Panel) -> list[Array]:
    mean = residual_load(panel).mean(axis=1)
    return [lagged(mean, 0), lagged(mean, 1)] if panel.curves else []


def last_week(panel: Panel) -> list[Array]:
    return [lagged(panel.curves[LOAD], LAGS)] if LOAD in panel.curves else []


def supply_curve(panel: Panel) -> list[Array]:
    # Beside yesterday's price, yesterday's implied price tells how far off the curve was.
    overall, by_hour = implied_prices(panel)
    return [overall, by_hour, day_before(overall)]


def gas_moves(panel: Panel) -> list[Array]:
    if "ttf" not in panel.daily:
        return []
    gas = panel.daily["ttf"]
    return [np.nan_to_num(lagged(gas, 0) - earlier) for earlier in (lagged(gas, 1), past_week(gas).mean(axis=0))]


def holidays(panel: Panel) -> list[Array]:
    return [] if panel.holiday is None else [lagged(panel.holiday, 0).astype(float)]


def extra(panel: Panel) -> list[Array]:
    return [lagged(curve, 0) for curve in panel.extra.values()]


INPUT_SETS: dict[str, Callable[[Panel], list[Array]]] = {
    "yesterday": yesterday,
    "residual_load": mean_residual_load,
    "last_week": last_week,
    "supply_curve": supply_curve,
    "gas_moves": gas_moves,
    "holidays": holidays,
    "extra": extra,
}
