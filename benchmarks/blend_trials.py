"""What each ingredient adds to `blend`, up to 2022. Run it in a project, after the market's `features` stage."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.common import single_trade_profit
from thief.artifacts import paths
from thief.artifacts.chunks import Chunk
from thief.artifacts.tables import read_panel
from thief.covariance import estimator_for
from thief.forecasting.chain import reconcile_refit
from thief.hierarchy import build_hierarchy
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.blend import DEFAULT_MEMBERS, Blend
from thief.models.mean import rescale_errors
from thief.params import load_params
from thief.reconcile import mint
from thief.support.arrays import Array
from thief.support.console import run_stage

LAST_DAY = date(2022, 12, 31)
# Four times the default, to save time.
REFIT_EVERY = 56
ALONE: dict[str, Any] = {"early_price": False, "joint_errors": False, "hours_first": False}
WEIGHTS = {name: settings["weight"] for name, settings in DEFAULT_MEMBERS.items()}


@dataclass(frozen=True)
class Refit:
    """predictions: member -> (series, rows)."""

    panel: Panel
    window: int
    predictions: dict[str, Array]

    def reconciled(self, members: Iterable[str], errors_of: Iterable[str] | None = None) -> Array:
        def mean(names: Iterable[str]) -> Array:
            return np.average([self.predictions[name] for name in names], axis=0, weights=[WEIGHTS[n] for n in names])

        series = build_hierarchy("combined", self.panel.periods)
        fitted = mean(errors_of or [name for name in members if name != "lear"])[:, : self.window]
        fitted = rescale_errors(fitted, self.panel, [series])
        errors = series.weights @ self.panel.price[LAGS : LAGS + self.window].T - fitted
        refit = Chunk.pack(series.names, mean(members)[:, self.window :].T, errors)
        return reconcile_refit([refit], series, estimator_for("schafer_strimmer"), mint)


def fit_members(panel: Panel, window: int) -> list[Refit]:
    series, refits = build_hierarchy("combined", panel.periods), []
    models = {
        name: Blend(members={name: settings if name == "lear" else settings | {"refit_every": REFIT_EVERY}}, **ALONE)
        for name, settings in DEFAULT_MEMBERS.items()
    }
    for _, days in Blend().with_features(panel, window).windows(window, REFIT_EVERY):
        refits.append(Refit(days, window, {name: m.predict_window(days, series, window) for name, m in models.items()}))
    return refits


def following_recent_errors(members: Array, prices: Array) -> Array:
    """Each weight over the cube of the member's out-of-sample MAE, with a half-life of a week."""
    recent = pd.DataFrame(np.abs(members - prices).mean(axis=2).T).ewm(halflife=7).mean().shift(fill_value=1)
    weights = recent.to_numpy() ** -3 * list(WEIGHTS.values())
    return np.einsum("dm,mdp->dp", weights / weights.sum(axis=1, keepdims=True), members)


def main(market: str) -> None:
    panel, window = read_panel(paths.panel(market)), load_params().backtest[market].window
    panel = panel.between(panel.first_day, LAST_DAY)
    prices = panel.price[LAGS + window :]

    def show(name: str, curves: Iterable[Array]) -> None:
        curve = np.vstack(list(curves))
        print(f"{name} | {np.abs(curve - prices).mean():.2f} | {single_trade_profit(curve, prices):,.0f}", flush=True)

    with threadpool_limits(1):
        refits = fit_members(panel, window)
        base = np.hstack([[r.predictions[name][-panel.periods :, window:].T for name in WEIGHTS] for r in refits])
        print("Trial | MAE | Profit")
        show("The recipe", (refit.reconciled(WEIGHTS) for refit in refits))
        for name, alone in zip(WEIGHTS, base, strict=True):
            show(f"{name} alone, unreconciled", alone)
            show(f"Without {name}", (refit.reconciled([n for n in WEIGHTS if n != name]) for refit in refits))
        show("Unreconciled", np.average(base, axis=0, weights=list(WEIGHTS.values())))
        show("Unreconciled, with weights that follow recent errors", following_recent_errors(base, prices))
        show("W from the errors of linear alone", (refit.reconciled(WEIGHTS, ["linear"]) for refit in refits))
        plain = fit_members(replace(panel, neighbours={}, solar=None), window)
        show("Without neighbours, and wind and solar together", (refit.reconciled(WEIGHTS) for refit in plain))


if __name__ == "__main__":
    run_stage(main)
