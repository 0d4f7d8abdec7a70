"""What each ingredient adds to `blend`, on 2021 and 2022 alone. Each trial changes one thing in a first draft."""

import json
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import typer
from threadpoolctl import threadpool_limits

from benchmarks.common import WINDOW, load_panel
from thief.arrays import Array
from thief.artifacts.chunks import unpack_errors
from thief.backtest.tasks import plan_tasks, run_task
from thief.battery.trade import plan_trades
from thief.covariance import estimator_for
from thief.hierarchy import build_hierarchy
from thief.market.panel import LAGS
from thief.models.blend import RECIPE, Blend
from thief.reconcile import mint

ARX, TREES = RECIPE["arx"] | {"inputs": [*RECIPE["arx"]["inputs"], "last_week"]}, RECIPE["trees"]
DRAFT = {"arx": ARX, "trees": TREES}


def arx(**changes: Any) -> dict[str, Any]:
    return {"arx": ARX | changes, "trees": TREES}


def without(name: str) -> dict[str, Any]:
    return arx(inputs=[other for other in ARX["inputs"] if other != name])


def toggled(name: str) -> tuple[str, dict[str, Any]]:
    if name in ARX["inputs"]:
        return f"ARX without {name}", {"members": without(name)}
    return f"ARX with {name}", {"members": arx(inputs=[*ARX["inputs"], name])}


NARX = {"weight": 0.25, "members": 2, "refit_every": 14, "inputs": ["supply_curve"]}
TRIALS: dict[str, dict[str, Any]] = {
    "the draft": {},
    "ARX alone": {"members": {"arx": ARX}},
    "trees alone": {"members": {"trees": TREES}},
    **dict(map(toggled, ["supply_curve", "gas_moves", "yesterday", "residual_load", "last_week", "holidays"])),
    "ARX with the paper's inputs": {"members": arx(inputs=[])},
    "ARX with softness 1": {"members": arx(softness=1)},
    "ARX without ridge": {"members": arx(ridge=0)},
    "ARX with a half-life of 240 days": {"members": arx(half_life=240)},
    "ARX on windows of 364 and 1,085 days": {"members": arx(windows=[364, WINDOW])},
    "covariance with a half-life of 180 days": {"half_life": 180},
    **{f"hierarchy {name}": {"hierarchy": name} for name in ["block", "spread", "adjusted_spread", "block_spread"]},
    "NARX as a fifth": {"members": DRAFT | {"narx": NARX}},
}


def main(data: Path | None = None, timezone: str = "Europe/Berlin", only: str = "") -> None:
    panel = load_panel(data, date(2021, 1, 1), date(2022, 12, 31), timezone=timezone)
    prices = panel.price[LAGS + WINDOW :]

    @cache
    def reconciled(member: str, hierarchy: str, half_life: float | None) -> Array:
        """Members are reconciled alone and kept, so that a trial refits only what it changes."""
        series, estimator = build_hierarchy(hierarchy), estimator_for("schafer_strimmer", half_life)
        chunks = map(run_task, plan_tasks(Blend(members=json.loads(member)), panel, series, WINDOW))
        # Only now is the member's OpenMP loaded, and so subject to the limit.
        with threadpool_limits(1):
            curves = [mint(series.weights, estimator(unpack_errors([c], c.names)), c.forecasts) for c in chunks]
        return np.vstack(curves)

    def trial(members: dict[str, Any] = DRAFT, hierarchy: str = "combined", half_life: float | None = None) -> Array:
        # Trees are coherent, and so the same under any hierarchy.
        curves = [
            reconciled(json.dumps({name: settings}), *(("block", None) if name == "trees" else (hierarchy, half_life)))
            for name, settings in members.items()
        ]
        return np.average(curves, axis=0, weights=[settings["weight"] for settings in members.values()])

    for name in (name for name in TRIALS if only in name):
        curve = trial(**TRIALS[name])
        profit = plan_trades(curve, efficiency=1, cost=25).profit(prices, efficiency=1, cost=25).sum()
        errors = curve - prices
        print(f"{name} | {np.sqrt(np.mean(errors**2)):.2f} | {np.abs(errors).mean():.2f} | {profit:,.0f}", flush=True)


if __name__ == "__main__":
    typer.run(main)
