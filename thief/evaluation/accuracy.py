"""RMSE and MAE of each period's price and of the daily mean, their skill scores, and the user's own metrics.

A metric takes the actual prices and a forecast, both (days, periods), and returns a number.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from thief.evaluation.benchmarks import BASE, BENCHMARKS, NAIVE
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.periods import KEYS, OVERALL, rolling_means
from thief.support.arrays import Array
from thief.support.functions import Named, OwnFunction

Metric = Callable[[Array, Array], float]


def rmse(actual: Array, forecast: Array) -> float:
    return float(np.sqrt(np.mean((forecast - actual) ** 2)))


def mae(actual: Array, forecast: Array) -> float:
    return float(np.mean(np.abs(forecast - actual)))


def drmse(actual: Array, forecast: Array) -> float:
    """The RMSE of the daily mean price."""
    return rmse(actual.mean(axis=1), forecast.mean(axis=1))


def dmae(actual: Array, forecast: Array) -> float:
    """The MAE of the daily mean price."""
    return mae(actual.mean(axis=1), forecast.mean(axis=1))


METRICS: dict[str, Metric] = {"rmse": rmse, "drmse": drmse, "mae": mae, "dmae": dmae}
MEASURES = list(METRICS)
SKILLS = [f"ss_{measure}" for measure in MEASURES]
RMAE = "rmae"


def _checked(function: OwnFunction, actual: Array, forecast: Array) -> float:
    return float(function.numbers(function(actual, forecast), (), "one number"))


def own_metrics(named: Mapping[str, Named], setting: str) -> dict[str, Metric]:
    """The user's functions, with their results checked."""
    return {name: partial(_checked, OwnFunction(function, f"{setting}.{name}")) for name, function in named.items()}


def own_metric_names(accuracy: pd.DataFrame) -> list[str]:
    """The user's among the columns of an accuracy table."""
    return [name for name in accuracy if name not in (*KEYS, "period", "days", *MEASURES, *SKILLS, RMAE)]


def daily_errors(forecast: Array, actual: Array) -> dict[str, Array]:
    """Each day's mean squared, mean absolute and mean error, from two (days, periods) arrays."""
    error = forecast - actual
    return {"mse": (error**2).mean(axis=1), "mae": np.abs(error).mean(axis=1), "bias": error.mean(axis=1)}


def with_skills(table: pd.DataFrame) -> pd.DataFrame:
    """Skill is in percent, and missing where there is no Base error to beat. rMAE is the MAE over Naive's."""
    shared = ["market", "model", "period"]
    bases = table[(table["method"] == BASE) & ~table["model"].isin(BENCHMARKS)]
    base = table[shared].merge(bases, on=shared, how="left")[MEASURES]
    table[SKILLS] = 100 * (1 - table[MEASURES] / base.where(base > 0))
    naive = table[["market", "period"]].merge(table[table["model"] == NAIVE], how="left")["mae"]
    table[RMAE] = table["mae"] / naive.where(naive > 0)
    return table


def measure_accuracy(markets: Iterable[Outcomes], own: Mapping[str, Metric]) -> pd.DataFrame:
    """Every metric of every forecast, overall and then by year."""
    rows = []
    for outcomes in markets:
        years = outcomes.days.astype("datetime64[Y]").astype(str)
        spans = {OVERALL: years != ""} | {str(year): years == year for year in np.unique(years)}
        for key, curve in outcomes.curves.items():
            for period, days in spans.items():
                scores = [metric(outcomes.prices[days], curve[days]) for metric in {**METRICS, **own}.values()]
                rows.append([outcomes.market, *key, period, days.sum(), *scores])
    rows.sort(key=lambda row: row[len(KEYS)] != OVERALL)
    return with_skills(pd.DataFrame(rows, columns=[*KEYS, "period", "days", *METRICS, *own]))


def rolling_rmse(errors: pd.DataFrame) -> pd.DataFrame:
    table = rolling_means(errors, KEYS, ["mse"])
    table["rmse"] = table.pop("mse").clip(lower=0) ** 0.5
    return table
