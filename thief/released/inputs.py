"""The released ways to look back from a day. Today's inputs use a `History`, which cannot look forward by mistake."""

from dataclasses import dataclass, replace

import numpy as np

from thief.known.history import LAGS, History, delayed
from thief.known.panel import Panel
from thief.models.inputs.curve import residual_load_columns
from thief.models.inputs.days import Columns
from thief.models.inputs.neighbours import neighbours_in
from thief.models.inputs.supply_curve import on_supply_curve
from thief.support.arrays import Array


def hindsight(panel: Panel) -> Panel:
    """Published values in place of stand-ins. A day's own row is not known on it, so read only earlier rows."""
    if not panel.earlier and not panel.price_delay:
        return panel

    def published(columns: Columns) -> Columns:
        return {name: delayed(panel.published(name, values), panel.price_delay) for name, values in columns.items()}

    return replace(
        panel,
        price=delayed(panel.price, panel.price_delay),
        curves=published(panel.curves),
        daily=published(panel.daily),
        extra=published(panel.extra),
        scored=delayed(panel.scored, panel.price_delay),
        early=None if panel.early is None else delayed(panel.early, panel.price_delay),
        solar=None if panel.solar is None else delayed(panel.solar, panel.price_delay),
        earlier={},
        price_delay=0,
    )


def lagged(values: Array, days: int) -> Array:
    return values[LAGS - days : len(values) - days]


def past_week(values: Array) -> Array:
    """(LAGS, days, ...), yesterday first."""
    return np.array([lagged(values, days) for days in range(1, LAGS + 1)])


def flat_week(values: Array) -> Array:
    """(days, LAGS * periods)."""
    return np.hstack(list(past_week(values)))


def load_columns(panel: Panel, past: Panel) -> Columns:
    """`past` is the panel's `hindsight`, which the panel now gives by itself."""
    return residual_load_columns(panel)


def along_supply_curve(today: Array, week: Array, price: Array) -> Array:
    """`implied_prices` from residual loads as known on each day, and from the published ones with their prices."""
    past_residual, past_prices = History(delayed(week, 1)), History(delayed(price, 1))
    return np.stack(
        [on_supply_curve(today[row], past_residual, past_prices, row) for row in range(LAGS, len(today))], 1
    )


@dataclass(frozen=True)
class Neighbour:
    """Each is (the panel's days, periods), NaN where unknown. The past ones are read as those of `hindsight` are."""

    residual: Array
    past_residual: Array
    past_price: Array
    early: Array | None


def neighbours_of(panel: Panel) -> dict[str, Neighbour]:
    def on_own_days(past: History) -> Array:
        return np.vstack([past.latest[1:], np.full(panel.periods, np.nan)])

    return {
        name: Neighbour(known.residual, on_own_days(known.past_residual), on_own_days(known.past_prices), known.early)
        for name, known in neighbours_in(panel).items()
    }
