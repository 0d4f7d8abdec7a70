"""The rolling window, cut into tasks that each hold all the data they need."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from thief.artifacts.chunks import Chunk, chunk_name
from thief.hierarchy import Series
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.support.arrays import Array
from thief.support.errors import InputError


@dataclass(frozen=True)
class Task:
    """Fit `series` on the panel's first `window` days, and forecast from `day` to the panel's last day."""

    model: Forecaster
    panel: Panel
    series: Series
    first_series: int
    window: int

    @property
    def day(self) -> date:
        return self.panel.first_day + timedelta(LAGS + self.window + self.panel.price_delay)

    @property
    def name(self) -> str:
        return chunk_name(self.day, self.first_series)


def plan_tasks_by_group(model: Forecaster, panel: Panel, groups: Sequence[Series], window: int) -> list[list[Task]]:
    """The refits for every day of the panel after its first window, the first of them on the first such day."""
    refits, planned = [days for _, days in panel.windows(window, model.refit_every)], []
    for series in groups:
        size = model.series_per_task or max(len(series), 1)
        batches = {first: series[first : first + size] for first in range(0, len(series), size)}
        planned.append([Task(model, days, batch, first, window) for days in refits for first, batch in batches.items()])
    return planned


def plan_tasks(model: Forecaster, panel: Panel, series: Series, window: int) -> list[Task]:
    return plan_tasks_by_group(model, panel, [series], window)[0]


def share_features(tasks: Sequence[Task], panel: Panel) -> list[Task]:
    """The same tasks, with the features that their refits share. They are of one model, and in order of their days.

    panel: the one that they were planned on.
    """
    shared = []
    for _, alike in groupby(tasks, lambda task: task.panel.learns_from_published(task.window)):
        run = list(alike)
        model, window = run[0].model, run[0].window
        span = model.with_features(panel.between(run[0].panel.first_day, run[-1].panel.last_day), window)
        if span.features:
            refits = {days.first_day: days for _, days in span.windows(window, model.refit_every)}
            run = [replace(task, panel=refits[task.panel.first_day]) for task in run]
        shared += run
    return shared


def by_refit(tasks: Sequence[Task]) -> list[list[Task]]:
    """Neighbours that can share work. A slow model's stay apart, so that a restart loses little."""
    runs = groupby(tasks, lambda task: id(task) if task.model.series_per_task else (id(task.panel), id(task.model)))
    return [list(run) for _, run in runs]


def _checked(task: Task, predictions: Array) -> Chunk:
    if not task.model.has_in_sample_errors:
        return Chunk.pack(task.series.names, predictions.T, np.zeros((len(task.series), 1)))
    names, window, shape = task.series.names, task.window, (len(task.series), len(task.panel) - LAGS)
    model = type(task.model).__name__
    if predictions.shape != shape:
        raise InputError(f"{model} returned shape {predictions.shape}, not (series, rows) = {shape}.")
    if not np.isfinite(predictions).all():
        index, row = np.argwhere(~np.isfinite(predictions))[0]
        raise InputError(
            f"{model} gave {predictions[index, row]} for series {names[index]} on "
            f"{task.panel.first_day + timedelta(LAGS + int(row))}. Check that day's data and the model's settings."
        )
    # Not the model's own targets: it may have none, or have changed them in place.
    errors = task.series.weights @ task.panel.price[LAGS : LAGS + window].T - predictions[:, :window]
    return Chunk.pack(names, predictions[:, window + task.panel.price_delay :].T, errors)


def known_prices(panel: Panel) -> Array:
    """The prices when the last day is forecast. Its own are NaN, and other unknown ones repeat the latest."""
    known = panel.price[: -panel.days_since_prices]
    return np.vstack([known, known[-1:].repeat(panel.price_delay, axis=0), np.full(panel.periods, np.nan)])


def run_refit(tasks: Sequence[Task]) -> list[Chunk]:
    """Tasks that differ only in their series."""
    model, panel, window = tasks[0].model, tasks[0].panel, tasks[0].window
    known = replace(panel, price=known_prices(panel)).with_features(panel.features)
    predictions = model.predict_groups(known, [task.series for task in tasks], window)
    return [_checked(task, np.asarray(own, dtype=float)) for task, own in zip(tasks, predictions, strict=True)]


def run_task(task: Task) -> Chunk:
    return run_refit([task])[0]
