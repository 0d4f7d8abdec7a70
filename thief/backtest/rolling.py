"""A resumable backtest of one model on one group of series."""

import os
from collections.abc import Generator, Sequence
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from thief.artifacts.chunks import Chunk
from thief.artifacts.files import atomic
from thief.backtest.checkpoints import Checkpoints
from thief.backtest.cluster import run_on_cluster
from thief.backtest.fingerprint import model_fingerprint, task_keys
from thief.backtest.tasks import Task, plan_tasks
from thief.backtest.workers import Finished, run_locally
from thief.console import progress, say
from thief.cores import worker_count
from thief.hierarchy import Series
from thief.market.panel import LAGS, Panel
from thief.models.base import Forecaster
from thief.params import RunParams


def _execute(tasks: Sequence[Task], run: RunParams, fingerprint: str) -> Generator[Finished, None, None]:
    if not tasks:
        return
    if scheduler := os.environ.get("THIEF_SCHEDULER") or run.scheduler:
        yield from run_on_cluster(tasks, scheduler, fingerprint)
    else:
        yield from run_locally(tasks, worker_count(run.workers))


def _estimate(first: Finished, tasks: Sequence[Task]) -> str:
    left = sum(len(task.series) for task in tasks) / len(first.task.series) - 1
    duration = timedelta(seconds=round(first.seconds * left / first.workers))
    return f"the first took {first.seconds:.2f} s; estimated time left {duration} on {first.workers} workers"


def backtest(
    model: Forecaster,
    panel: Panel,
    series: Series,
    window: int,
    *,
    errors_folder: Path,
    checkpoint_folder: Path,
    run: RunParams,
    label: str,
) -> pd.DataFrame:
    """Forecast every day of the panel after its first window, and store each refit's in-sample errors."""
    days = pd.DatetimeIndex(panel.days[LAGS + window :], name="date")
    forecasts = np.full((len(days), len(series)), np.nan)

    def record(task: Task, chunk: Chunk) -> None:
        row, column = (task.day - days[0].date()).days, task.first_series
        forecasts[row : row + len(chunk.forecasts), column : column + len(chunk.names)] = chunk.forecasts

    tasks = plan_tasks(model.on(run.device), panel, series, window)
    if not tasks:
        # Its checkpoints stay, in case the group is used again.
        with atomic(errors_folder) as folder:
            folder.mkdir()
        return pd.DataFrame(index=days)

    fingerprint = model_fingerprint(model)
    keys = {task.name: key for task, key in zip(tasks, task_keys(tasks, fingerprint), strict=True)}
    checkpoints, due = Checkpoints(checkpoint_folder, keys), []
    for task in tasks:
        if chunk := checkpoints.load(task.name):
            record(task, chunk)
        else:
            due.append(task)

    say(f"{label}: {len(due)} of {len(tasks)} chunks to fit")
    with closing(_execute(due, run, fingerprint)) as results:
        for number, finished in enumerate(progress(results, label, len(due), "chunk")):
            checkpoints.save(finished.task.name, finished.chunk)
            record(finished.task, finished.chunk)
            if number == 0 and len(due) > 1:
                say(f"{label}: {_estimate(finished, due)}")
    with atomic(errors_folder) as folder:
        checkpoints.export(folder)
    return pd.DataFrame(forecasts, index=days, columns=list(series.names))
