"""A trial of the paper's idea across zones. Run it in a project, after `dvc repro` of a market and of its neighbour.

In each hour, the two zones' prices are the bottom of a hierarchy, and the spread between them is one more row. Boosted
trees forecast that spread directly. MinT reconciles the three, with W from the errors of earlier days.
"""

from dataclasses import replace

import numpy as np
import typer

from thief.artifacts import paths
from thief.artifacts.tables import read_curve, read_panel
from thief.covariance import schafer_strimmer
from thief.known.panel import Panel
from thief.models.inputs.context import context_features
from thief.models.inputs.features import build_features
from thief.models.inputs.neighbours_early import around_neighbours_early_price
from thief.models.inputs.recent_weeks import RECENT_WEEKS
from thief.models.light_trees import LightTrees
from thief.params import load_params
from thief.reconcile import mint
from thief.support.arrays import Array
from thief.support.weights import root_weights

# The spread, the market's price and the neighbour's.
S = np.array([[1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])
_LEAST_DAYS, _REFIT_EVERY = 28, 28


def direct_spreads(panel: Panel, theirs: Panel, neighbour: str, window: int) -> Array:
    """(test days, periods)."""
    forecasts, weights = [], root_weights(window, 500) ** 2
    panel = build_features(panel, window, [*context_features(panel), RECENT_WEEKS])
    for _, days in panel.windows(window, _REFIT_EVERY):
        inputs, _ = around_neighbours_early_price(days, neighbour)
        spreads = replace(days, price=days.price - theirs.between(days.first_day, days.last_day).price)
        from_zero = replace(inputs, reference=0 * inputs.reference)
        forecasts.append(LightTrees().correct(from_zero, spreads, weights)[window:])
    return np.vstack(forecasts)


def main(market: str, neighbour: str) -> None:
    """Both need the same backtest."""
    params, names = load_params(), (market, neighbour)
    window, (own, theirs) = params.backtest[market].window, (read_panel(paths.panel(name)) for name in names)
    curves = [read_curve(paths.reconciled(name, params.models[0], params.hierarchies[0])).to_numpy() for name in names]
    base = np.stack([direct_spreads(own, theirs, neighbour, window), *curves], axis=2)
    prices = np.stack([panel.price[-len(base) :] for panel in (own, theirs)], axis=2)
    errors, days = prices @ S.T - base, range(_LEAST_DAYS, len(base))
    reconciled = np.array([mint(S, schafer_strimmer(errors[:day].reshape(-1, 3).T), base[day]) for day in days])
    for label, forecasts in {"As they are": base[days][..., 1:], "Reconciled": reconciled}.items():
        maes = np.abs(forecasts - prices[days]).mean(axis=(0, 1))
        print(f"{label}, on {len(days)} days: MAE {maes[0]:.2f} in {market}, and {maes[1]:.2f} in {neighbour}")


if __name__ == "__main__":
    typer.run(main)
