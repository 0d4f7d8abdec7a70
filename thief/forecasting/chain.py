"""The whole chain without a file between its links, for a live forecast or a benchmark."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from thief.artifacts.chunks import Chunk
from thief.covariance import Estimator
from thief.forecasting.covariances import estimator_of, packed_estimate
from thief.forecasting.curves import reconciled_curves
from thief.forecasting.tasks import Task, plan_tasks, run_task
from thief.forecasting.workers import run_locally
from thief.hierarchy import Series
from thief.known.panel import Panel
from thief.models.base import Forecaster, Model
from thief.models.day_by_day import DayByDay
from thief.params import RunParams, Variant
from thief.reconcile import Method, method_for
from thief.support.arrays import Array
from thief.support.console import progress
from thief.support.cores import map_threads, one_thread, worker_count


def _run_on_one_thread(task: Task) -> Chunk:
    # OpenMP's limit holds for the calling thread only.
    with one_thread():
        return run_task(task)


def _fit(tasks: list[Task], workers: int) -> list[Chunk]:
    if len(tasks) > 1:
        finished = progress(run_locally(tasks, workers), "fit", len(tasks), "chunk")
        return [done.chunk for done in sorted(finished, key=lambda done: done.task.first_series)]
    # Threads start at once, where processes would take longer than most fits.
    (task,) = tasks
    task.model.prepare()
    # Only series that are fitted alone can be split. A model of the whole curve would be fitted in each part.
    size = -(-len(task.series) // (workers if isinstance(task.model, Model) else 1))
    parts = [replace(task, series=task.series[first : first + size]) for first in range(0, len(task.series), size)]
    return list(map_threads(_run_on_one_thread, parts, workers))


def reconcile_refit(chunks: Sequence[Chunk], series: Series, estimator: Estimator, method: Method) -> Array:
    """The reconciled curves, (days, periods), from all the chunks of one refit in the order of their series."""
    base = np.hstack([chunk.forecasts for chunk in chunks])
    return reconciled_curves(method, series.weights, packed_estimate(chunks, series.names, estimator).W, base)


def estimator_and_method(variant: Variant) -> tuple[Estimator, Method]:
    estimator = estimator_of(variant.covariance, variant.origins["estimator"])
    return estimator, method_for(variant.method, variant.origins["method"])


@dataclass(frozen=True)
class Chain:
    """The way from a model to one price curve: the series to fit, the estimator of their W, and the method."""

    series: Series
    estimator: Estimator
    method: Method
    run: RunParams

    def base_forecasts(self, model: DayByDay, panel: Panel, window: int) -> pd.DataFrame:
        """Of the days after the window, by day, from a model that is asked day by day. Threads share its weights."""
        model, series = model.on(self.run.device), model.series_for(self.series)
        model.prepare()
        chunks = map_threads(_run_on_one_thread, plan_tasks(model, panel, series, window), self.run.workers)
        forecasts = np.vstack([chunk.forecasts for chunk in chunks])
        return pd.DataFrame(forecasts, pd.DatetimeIndex(panel.days[-len(forecasts) :]), list(series.names))

    def reconciled(self, base: pd.DataFrame, prices: pd.DataFrame) -> Array:
        """The curve of the last day of some base forecasts, with W from their errors on the days that have prices."""
        base = base[list(self.series.names)]
        errors = (prices.reindex(base.index).to_numpy() @ self.series.weights.T - base).dropna()
        chunk = Chunk.pack(self.series.names, base.to_numpy()[-1:], errors.to_numpy().T)
        return reconcile_refit([chunk], self.series, self.estimator, self.method)[0]

    def curves(self, model: Forecaster, panel: Panel, window: int) -> Array:
        """From one refit, the reconciled prices of the days after the window, on the fixed clock: (days, periods)."""
        tasks = plan_tasks(model.on(self.run.device), panel, self.series, window)
        return reconcile_refit(_fit(tasks, worker_count(self.run.workers)), self.series, self.estimator, self.method)
