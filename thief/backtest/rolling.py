"""A resumable backtest of one model on some groups of series."""

import os
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from thief.artifacts.chunks import Chunk
from thief.artifacts.files import atomic
from thief.artifacts.paths import workspace
from thief.backtest.checkpoints import Checkpoints
from thief.backtest.cluster import run_on_cluster
from thief.backtest.earlier import earlier_fits
from thief.backtest.fingerprint import model_fingerprint, task_keys
from thief.backtest.leaks import needs_a_check, refuse_a_leak
from thief.forecasting.tasks import Task, plan_tasks_by_group, share_features
from thief.forecasting.workers import Finished, run_locally
from thief.hierarchy import Series
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.params import RunParams
from thief.support.arrays import Array
from thief.support.console import progress, say
from thief.support.cores import one_thread, worker_count


@dataclass(frozen=True)
class Group:
    series: Series
    errors_folder: Path
    checkpoint_folder: Path


class _Results:
    """A group's forecasts so far, and where its chunks are kept."""

    def __init__(self, group: Group, keys: dict[str, str], days: pd.DatetimeIndex) -> None:
        self.group, self._days = group, days
        self._forecasts = np.full((len(days), len(group.series)), np.nan)
        self.checkpoints = Checkpoints(group.checkpoint_folder, keys)
        if not self.checkpoints.complete:
            # An experiment in a temporary folder reads the workspace's, and leaves them as they are.
            at_home = (workspace() / group.checkpoint_folder).glob("*.npz")
            self.checkpoints.adopt({path.name.partition(".")[0]: path for path in at_home})
            self.checkpoints.adopt(earlier_fits(group.errors_folder))

    def record(self, task: Task, chunk: Chunk) -> None:
        row, column = (task.day - self._days[0].date()).days, task.first_series
        self._forecasts[row : row + len(chunk.forecasts), column : column + len(chunk.names)] = chunk.forecasts

    def finish(self) -> pd.DataFrame:
        with atomic(self.group.errors_folder) as folder:
            self.checkpoints.export(folder)
        return pd.DataFrame(self._forecasts, index=self._days, columns=list(self.group.series.names))


def _execute(tasks: Sequence[Task], run: RunParams, fingerprint: str) -> Generator[Finished, None, None]:
    if not tasks:
        return
    if scheduler := os.environ.get("THIEF_SCHEDULER") or run.scheduler:
        yield from run_on_cluster(tasks, scheduler, fingerprint)
    else:
        yield from run_locally(tasks, worker_count(run.workers))


def _first_forecasts(tasks: Sequence[Task], run: RunParams, fingerprint: str) -> Array:
    """Each series' forecast for the day of their refit. Nothing is saved."""
    chunks = {id(finished.task): finished.chunk for finished in _execute(tasks, run, fingerprint)}
    return np.concatenate([chunks[id(task)].forecasts[0] for task in tasks])


def _estimate(first: Finished, tasks: Sequence[Task]) -> str:
    left = sum(len(task.series) for task in tasks) / len(first.task.series) - 1
    duration = timedelta(seconds=round(first.seconds * left / first.workers))
    return f"the first chunk took {first.seconds:.2f} s; estimated time left {duration} on {first.workers} workers"


def days_tested(panel: Panel, window: int) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(panel.days[LAGS + window + panel.price_delay :], name="date")


def backtest_groups(
    model: Forecaster, panel: Panel, groups: Sequence[Group], window: int, *, run: RunParams, label: str
) -> list[pd.DataFrame]:
    """Forecast every day of the panel after its first window, and store each refit's in-sample errors.

    The groups of one refit are fitted together, so what they share is done once. Each is saved on its own.
    """
    fingerprint, results, due = model_fingerprint(model), [], list[tuple[Task, _Results]]()
    planned = plan_tasks_by_group(model.on(run.device), panel, [group.series for group in groups], window)
    # A refit's days are hashed once for all of its groups.
    by_day = sorted(chain.from_iterable(planned), key=lambda task: task.day)
    key_of = dict(zip(map(id, by_day), task_keys(by_day, fingerprint), strict=True))
    for group, tasks in zip(groups, planned, strict=True):
        keys = {task.name: key_of[id(task)] for task in tasks}
        results.append(own := _Results(group, keys, days_tested(panel, window)))
        for task in tasks:
            if chunk := own.checkpoints.load(task.name):
                own.record(task, chunk)
            else:
                due.append((task, own))

    # No fit is saved before this check, so a saved first refit has passed it.
    unchecked = [task for task, _ in due if task.day == by_day[0].day and not task.first_series]
    if unchecked and needs_a_check(model):
        refuse_a_leak(unchecked, partial(_first_forecasts, run=run, fingerprint=fingerprint))
    due.sort(key=lambda pair: pair[0].day)
    with one_thread():
        tasks = share_features([task for task, _ in due], panel)
    results_of = {id(task): own for task, (_, own) in zip(tasks, due, strict=True)}
    refits, all_refits = len({task.day for task in tasks}), len({task.day for task in planned[0]})
    say(
        f"{label}: {len(tasks)} of {sum(map(len, planned))} chunks to fit, in {refits} of {all_refits} refits (a "
        "chunk is one saved piece of the backtest)"
    )
    with closing(_execute(tasks, run, fingerprint)) as finishing:
        for number, finished in enumerate(progress(finishing, label, len(tasks), "chunk")):
            own = results_of[id(finished.task)]
            own.checkpoints.save(finished.task.name, finished.chunk)
            own.record(finished.task, finished.chunk)
            if number == 0 and refits > 1:
                say(f"{label}: {_estimate(finished, tasks)}")
    return [own.finish() for own in results]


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
    """`backtest_groups` for one group, which may have no series."""
    if len(series):
        group = Group(series, errors_folder, checkpoint_folder)
        return backtest_groups(model, panel, [group], window, run=run, label=label)[0]
    # Its checkpoints stay, in case the group is used again.
    with atomic(errors_folder) as folder:
        folder.mkdir()
    return pd.DataFrame(index=days_tested(panel, window))
