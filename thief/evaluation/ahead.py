"""Accuracy and bands by lead. Every lead is scored on the same delivery days."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from thief.evaluation.accuracy import RMAE
from thief.evaluation.benchmarks import BENCHMARKS, NAIVE
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.uncertainty import CRPS, PERCENTILES, band_measures
from thief.forecasting.scenarios import ErrorScenarios, first_day_with_scenarios, quantiles
from thief.support.arrays import Array

LEAD_MEASURES = ["mae", "rmse", RMAE, "pinball", "coverage", "width", CRPS]


def _bands(outcomes: Outcomes, forecasts: Array, lead: int, own_bands: Array | None) -> dict[str, float]:
    """Nothing after too short a test."""
    days = range(first_day_with_scenarios(lead), len(forecasts))
    if not days:
        return {}
    errors, daily = ErrorScenarios(outcomes.prices - forecasts, forecasts, lead, own_bands), []
    for day in days:
        scenarios = outcomes.limits_on(day).clip(forecasts[day] + errors.on(day))
        daily.append(band_measures(quantiles(scenarios, PERCENTILES), outcomes.prices[day]))
    pinball, coverage, width = np.mean(daily, axis=0)
    return {"pinball": pinball, "coverage": coverage, "width": width, CRPS: 2 * pinball}


def _score_leads(outcomes: Outcomes) -> pd.DataFrame:
    """A row for each lead of the one forecast that `outcomes` holds."""
    ((model, method),) = outcomes.curves
    rows = []
    for lead, curves in {1: outcomes.curves, **outcomes.ahead}.items():
        forecasts = curves[model, method]
        errors = forecasts - outcomes.prices
        row = {"market": outcomes.market, "model": model, "method": method, "lead": lead}
        accuracy = {"mae": np.abs(errors).mean(), "rmse": np.sqrt(np.mean(errors**2))}
        bands = {} if model in BENCHMARKS else _bands(outcomes, forecasts, lead, outcomes.bands.get((model, lead)))
        rows.append(row | accuracy | bands)
    return pd.DataFrame(rows)


def lead_jobs(outcomes: Outcomes) -> list[Callable[[], pd.DataFrame]]:
    """One for each forecast, or none if the horizon is one day."""
    return [partial(_score_leads, outcomes.only(key)) for key in outcomes.curves if outcomes.ahead]


def lead_table(scored: list[pd.DataFrame]) -> pd.DataFrame:
    """The results of `lead_jobs` as one table. rMAE is the MAE over Naive's at the same lead."""
    if not scored:
        return pd.DataFrame()
    table = pd.concat(scored, ignore_index=True)
    naive = table[["market", "lead"]].merge(table[table["model"] == NAIVE], how="left")["mae"]
    table[RMAE] = table["mae"] / naive.where(naive > 0)
    return table.reindex(columns=["market", "model", "method", "lead", *LEAD_MEASURES])
