"""Released functions for making forecasts, which nothing here calls any more."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from thief.artifacts.chunks import Chunk
from thief.assets.schedules.schedule import Schedule
from thief.forecasting.covariances import estimator_of, packed_estimates
from thief.forecasting.error_sizes import volatility_features
from thief.forecasting.scenarios import ErrorScenarios
from thief.forecasting.tasks import Task
from thief.forecasting.workers import run_refit_on_worker
from thief.hierarchy import Hierarchy, Series, series_by_group
from thief.known.panel import Panel
from thief.live.data import WAIT_SECONDS
from thief.live.job import Job, narrowed
from thief.live.plan import Plan, data_for, plan_from
from thief.live.risk import recent_record
from thief.live.trading import trading_day
from thief.models.base import Forecaster
from thief.models.mean import rescale_errors
from thief.params import BatteryParams, CovarianceParams, Params
from thief.support.arrays import Array

at_todays_variation = rescale_errors
signs_of_trouble = volatility_features
# The members of `blend` in the first release.
RECIPE: dict[str, dict[str, Any]] = {
    "arx": {
        "weight": 0.5,
        "inputs": ["yesterday", "residual_load", "supply_curve", "gas_moves", "extra"],
        "softness": 3,
        "ridge": 3,
    },
    "trees": {"weight": 0.5},
}


def plan_groups(hierarchies: Sequence[str], periods: int, efficiency: float = 0.9) -> dict[str, Series]:
    return series_by_group([Hierarchy(name, efficiency=efficiency) for name in hierarchies], periods)


def packed_covariances(
    refits: Sequence[list[Path]], names: Sequence[str], settings: CovarianceParams, workers: int
) -> Iterator[Array]:
    return (estimate.W for estimate in packed_estimates(refits, names, estimator_of(settings), workers))


def run_on_worker(task: Task) -> tuple[Chunk, float]:
    return run_refit_on_worker([task])[0]


def recent_error_scenarios(
    model: Forecaster, panel: Panel, series: Series, window: int, params: Params, days: int
) -> Array | None:
    """(scenarios, periods) of the errors of the panel's last day, with one width for all periods."""
    record = recent_record(model, panel, series, window, params, days)
    return None if record is None else ErrorScenarios(record[0]).on(len(record[0]))


def plan_day(
    params: Params,
    name: str | None,
    *,
    model: str | None,
    hierarchy: str | None,
    day: date | None,
    without: Sequence[str],
    band_days: int,
    require: Sequence[str] = (),
    wait: float = WAIT_SECONDS,
) -> Plan:
    """As the command, but nothing is recorded."""
    job = Job(narrowed(params, name, model=model, hierarchy=hierarchy), day, without, require, band_days)
    return plan_from(data_for(job, wait=wait), job)


def schedule_day(prices: Array, times: pd.DatetimeIndex, resolution: int, battery: BatteryParams) -> Schedule:
    """The best schedule of that `trading_day`, if the prices come true."""
    return trading_day(times, resolution, battery).best_schedule(prices)
