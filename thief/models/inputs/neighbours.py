"""Neighbouring markets, each against its own past week. A column is zero on a day that lacks what it needs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thief.known.history import LAGS, History
from thief.known.panel import PRICE_YESTERDAY, RESIDUAL, RESIDUAL_YESTERDAY, Panel
from thief.market.columns import EARLY, neighbours_key
from thief.models.inputs.days import Columns, day_mean, today
from thief.models.inputs.features import Feature
from thief.models.inputs.supply_curve import on_supply_curve
from thief.support.arrays import Array


@dataclass(frozen=True)
class KnownNeighbour:
    """A neighbour's columns in a panel. Each is (the panel's days, periods), and NaN where unknown."""

    residual: Array
    past_residual: History
    past_prices: History
    early: Array | None


def neighbours_in(panel: Panel) -> dict[str, KnownNeighbour]:
    return {
        name: KnownNeighbour(
            panel.neighbours[neighbours_key(name, RESIDUAL)],
            History(panel.neighbours[neighbours_key(name, RESIDUAL_YESTERDAY)]),
            History(panel.neighbours[neighbours_key(name, PRICE_YESTERDAY)]),
            panel.neighbours.get(neighbours_key(name, EARLY)),
        )
        for name in panel.neighbour_names
    }


def _implied_prices(name: str) -> Feature:
    """The prices on a neighbour's own supply curve."""

    def build(panel: Panel, rows: Sequence[int]) -> Array:
        other = neighbours_in(panel)[name]
        curves = [on_supply_curve(other.residual[row], other.past_residual, other.past_prices, row) for row in rows]
        return np.mean(curves, axis=1)

    return Feature(neighbours_key(name, "implied_prices"), LAGS, build)


def neighbours_features(panel: Panel) -> list[Feature]:
    return [_implied_prices(name) for name in panel.neighbour_names]


def _named_and_filled(name: str, columns: Columns) -> Columns:
    return {neighbours_key(name, column): np.nan_to_num(values) for column, values in columns.items()}


def neighbours_loads(panel: Panel, own_unit: Array | float) -> Columns:
    """Changes of their residual loads, each in units of its variation over the week, and all together in `own_unit`."""
    columns, changes = Columns(), []
    for name, neighbour in neighbours_in(panel).items():
        residual, week = today(neighbour.residual), neighbour.past_residual.all_week
        changes.append(np.array([residual - day_mean(week), residual - neighbour.past_residual.yesterday]))
        vs_week, vs_yesterday = changes[-1] / (week.std(axis=1, keepdims=True) + 1)
        own = {"residual_vs_week": vs_week, "residual_vs_yesterday": vs_yesterday}
        columns |= _named_and_filled(name, own | {"mean_residual_vs_week": day_mean(vs_week)})
    if changes:
        vs_week, vs_yesterday = np.nansum(changes, axis=0) / own_unit
        columns |= {"neighbours_residual_vs_week": vs_week, "neighbours_residual_vs_yesterday": vs_yesterday}
    return columns


def neighbours_prices(panel: Panel, reference: Array) -> Columns:
    """Spreads between their prices and the market's, and their moves. `reference` is a first guess of the market's."""
    columns, own = Columns(), panel.past_prices
    for name, neighbour in neighbours_in(panel).items():
        implied, yesterday = _implied_prices(name).of(panel), neighbour.past_prices.yesterday
        prices = {
            "price_gap_yesterday": yesterday - own.yesterday,
            "implied_move": implied - yesterday,
            "implied_gap": implied - reference,
        }
        if neighbour.early is not None:
            early, usual_spread = today(neighbour.early), (own - neighbour.past_prices).usual
            prices |= {"early_move": early - yesterday, "early_gap": early + usual_spread - reference}
        columns |= _named_and_filled(name, prices)
    return columns
