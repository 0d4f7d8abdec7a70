"""A trial of the paper's idea across days. Run it in a project, after `dvc repro` with a horizon of 7.

Each morning's seven daily means are the bottom of a hierarchy. Above them stand direct forecasts of the same means, and
of the 21 spreads between days, each from a robust regression of its own. MinT reconciles them, with W from the errors
of earlier mornings, and each day's curve is moved to its reconciled mean.
"""

from itertools import combinations

import numpy as np
import typer

from thief.artifacts import paths
from thief.artifacts.tables import read_curve, read_panel
from thief.covariance import schafer_strimmer
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.gap import least_absolute_ridge
from thief.models.inputs.curve import robust_price_unit
from thief.models.inputs.days import day_mean, today
from thief.models.inputs.supply_curve import past_residual_load, residual_load
from thief.params import load_params
from thief.reconcile import mint
from thief.support.arrays import Array

DAYS = 7
_LEAST_MORNINGS, _RIDGE = 56, 0.02
_EACH_DAY = np.eye(DAYS)
_SPREADS = np.array([_EACH_DAY[later] - _EACH_DAY[earlier] for earlier, later in combinations(range(DAYS), 2)])
ABOVE = {"daily means": _EACH_DAY, "spreads between days": _SPREADS, "both": np.vstack([_EACH_DAY, _SPREADS])}


def by_morning(by_lead: list[Array]) -> Array:
    """From each lead's rows by delivery day to (mornings, leads, ...), for the mornings that have all leads."""
    mornings = len(by_lead[0]) - (DAYS - 1)
    return np.stack([rows[ahead : ahead + mornings] for ahead, rows in enumerate(by_lead)], axis=1)


def _own_inputs(panel: Panel) -> Array:
    """(days, columns): how a day's residual load and its kind differ from the last known week's."""
    week = past_residual_load(panel).all_week
    change = (today(residual_load(panel)) - day_mean(week)) / (week.std(axis=1, keepdims=True) + 1)
    is_off = panel.weekdays >= 5 if panel.holiday is None else (panel.weekdays >= 5) | panel.holiday
    return np.column_stack([change.mean(axis=1), change.clip(min=0).mean(axis=1), today(is_off)])


def direct_forecasts(panels: list[Panel], weights: Array, first: int) -> Array:
    """(mornings from `first` on, series). Each is refitted weekly, on the mornings whose days all have prices."""
    own, past = by_morning(list(map(_own_inputs, panels))), panels[0].past_prices
    mornings = slice(len(own))
    level, unit = day_mean(past.all_week)[mornings], robust_price_unit(panels[0])[mornings]
    yesterday = (day_mean(past.yesterday)[mornings] - level) / unit
    means = (by_morning([today(panels[0].price).mean(axis=1)] * DAYS) - level) / unit
    forecasts = np.empty((len(own) - first, len(weights)))
    for number, row in enumerate(weights):
        X = np.hstack([row @ own, yesterday, (row @ own) * yesterday, level / unit, np.ones_like(unit)])
        for refit in range(first, len(own), LAGS):
            known = slice(refit - DAYS + 1)
            slopes = least_absolute_ridge(X[known], means[known] @ row, np.ones(known.stop), _RIDGE)
            forecasts[refit - first : refit - first + LAGS, number] = X[refit : refit + LAGS] @ slopes
    return forecasts * unit[first:] + level[first:] * weights.sum(axis=1)


def main() -> None:
    params = load_params()
    for market in params.markets:
        panels = [read_panel(paths.panel(market), lead) for lead in range(1, DAYS + 1)]
        path = paths.reconciled(market, params.models[0], params.hierarchies[0])
        curves = by_morning([read_curve(path, lead).to_numpy() for lead in range(1, DAYS + 1)])
        window = params.backtest[market].window
        prices = by_morning([today(panels[0].price)[window:]] * DAYS)
        scored = slice(_LEAST_MORNINGS + DAYS, None)
        results = {"as it is": curves[scored]}
        for name, weights in ABOVE.items():
            S = np.vstack([weights, _EACH_DAY])
            base = np.hstack([direct_forecasts(panels, weights, window), curves.mean(axis=2)])
            errors = prices.mean(axis=2) @ S.T - base
            mornings = range(len(base))[scored]
            means = np.vstack([mint(S, schafer_strimmer(errors[: row - DAYS + 1].T), base[[row]]) for row in mornings])
            results[f"with {name}"] = curves[scored] + (means - curves[scored].mean(axis=2))[..., None]
        for name, forecasts in results.items():
            by_lead = np.abs(forecasts - prices[scored]).mean(axis=(0, 2))
            print(f"{market}, {len(forecasts)} mornings, {name}: MAE {by_lead.round(2)}, in all {by_lead.mean():.2f}")


if __name__ == "__main__":
    typer.run(main)
