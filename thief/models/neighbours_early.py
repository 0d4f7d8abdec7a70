"""A model on a neighbour's early price, mixed with the usual one by how closely the two zones move together.

The settings were chosen on the Netherlands in 2023 and 2024, and on France, Poland and Spain in 2024.
"""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from thief.hierarchy import Series
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.models.composite import Composite
from thief.models.gap import robust_gaps
from thief.models.inputs.context import context_features
from thief.models.inputs.days import recent_mean, today
from thief.models.inputs.features import build_features
from thief.models.inputs.neighbours import neighbours_in
from thief.models.inputs.neighbours_early import around_neighbours_early_price
from thief.models.inputs.recent_weeks import RECENT_WEEKS
from thief.models.light_trees import LightTrees
from thief.models.network import Network
from thief.support.arrays import Array
from thief.support.weights import root_weights

# All ratios are the early price's error over that of the Gaussian process, which stands for the market's own forecast.
# A neighbour is used if its ratio over a year is below this.
_WORST_RATIO, _DAYS_COMPARED = 1.9, 364
# Coupling comes and goes within weeks, so a day's share follows the ratio of the last days.
_RECENT_RATIOS, _SHARES, _RECENT_HALF_LIFE = (0.8, 1.2, 1.8), (0.9, 0.4, 0.0), 7
# The days with both prices from which the model is used, and from which it gets its full share.
_FEWEST_DAYS, _ENOUGH_DAYS = 56, 182
_HALF_LIFE_DAYS = 500


class Guide(NamedTuple):
    """A neighbour, its early prices on the panel's days, and the numbers of the training days that have them."""

    name: str
    early: Array
    days: Array


def _early_prices(panel: Panel) -> dict[str, Array]:
    """Of each neighbour that has them. A day that lacks any has none."""
    given = {name: other.early for name, other in neighbours_in(panel).items() if other.early is not None}
    return {name: np.where(np.isnan(early).any(axis=1, keepdims=True), np.nan, early) for name, early in given.items()}


def _daily_errors(panel: Panel, early: Array) -> Array:
    """(the panel's days, 2): the early price's and the Gaussian process's. NaN on days without both prices."""
    errors = np.full((len(panel), 2), np.nan)
    for number, forecast in enumerate([today(early), RECENT_WEEKS.of(panel)]):
        errors[LAGS:, number] = np.abs(forecast - today(panel.price)).mean(axis=1)
    return np.where((panel.scored & ~np.isnan(errors[:, 0]))[:, None], errors, np.nan)


def closest_neighbour(panel: Panel, window: int) -> Guide | None:
    """The one whose early price came closest to the market's price in training. None if none is of any use."""
    closest, best_ratio = None, _WORST_RATIO
    for name, early in _early_prices(panel).items():
        errors = today(_daily_errors(panel, early))[:window]
        days = np.flatnonzero(~np.isnan(errors[:, 0]))
        if len(days) < _FEWEST_DAYS:
            continue
        its_error, own_error = errors[days[-_DAYS_COMPARED:]].mean(axis=0)
        if its_error < best_ratio * own_error:
            closest, best_ratio = Guide(name, early, days), its_error / own_error
    return closest


def _daily_shares(panel: Panel, guide: Guide) -> Array:
    """For each day after the first `LAGS`, the share of its forecast that rests on the neighbour."""
    past_errors = panel.history_of(_daily_errors(panel, guide.early))
    its_error, own_error = past_errors.running(lambda days: recent_mean(days, _RECENT_HALF_LIFE)).T
    shares = np.interp(its_error / (own_error + 1e-9), _RECENT_RATIOS, _SHARES) * min(len(guide.days) / _ENOUGH_DAYS, 1)
    return np.where(np.isnan(today(guide.early)[:, 0]), 0, np.nan_to_num(shares))


class _SpreadTrees(LightTrees):
    # Most spreads are near zero, so errors count as absolute sooner.
    shape: ClassVar[dict[str, Any]] = {"alpha": 0.2}


def forecast_from_neighbour(panel: Panel, guide: Guide, window: int) -> Array:
    """(rows, periods): the mean of trees, a network and a robust regression on the spread to the early price."""
    inputs, of_prices = around_neighbours_early_price(panel, guide.name)
    days, weights = guide.days, np.zeros(window)
    weights[days] = root_weights(window, _HALF_LIFE_DAYS)[days] ** 2
    target = inputs.to_target(today(panel.price))[days].ravel()
    return (
        0.45 * _SpreadTrees(learning_rate=0.1).correct(inputs, panel, weights)
        + 0.35 * Network().correct(inputs, panel, weights)
        + 0.2 * inputs.to_prices(robust_gaps(inputs, of_prices, target, days, window))
    )


class BesideNeighbour(Composite):
    """On a day with a neighbour's early price, a share of its forecast rests on that. The rest is the `usual` one."""

    usual: Forecaster

    @property
    def parts(self) -> Sequence[Forecaster]:
        return [self.usual]

    @property
    def reads_neighbours(self) -> bool:
        return True

    def further_data(self, panel: Panel) -> list[tuple[str, Array]]:
        scored = [("scored", panel.scored[:-1])] if _early_prices(panel) else []
        return super().further_data(panel) + scored

    def with_features(self, panel: Panel, window: int) -> Panel:
        if _early_prices(panel):
            panel = build_features(panel, window, [*context_features(panel), RECENT_WEEKS])
        return self.usual.with_features(panel, window)

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        usual = self.usual.on(self.device).predict_groups(panel, groups, window)
        guide = closest_neighbour(panel, window)
        if guide is None:
            return usual
        shares = _daily_shares(panel, guide)
        # W stays that of the usual model. The other's curve is coherent, and passes through reconciliation.
        shares[:window] = 0
        if not shares.any():
            return usual
        curves = forecast_from_neighbour(panel, guide, window)
        pairs = zip(groups, usual, strict=True)
        return [own + shares * (series.weights @ curves.T - own) for series, own in pairs]
