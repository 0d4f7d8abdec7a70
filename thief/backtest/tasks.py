"""The rolling window, cut into tasks that each hold all the data they need."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from thief.artifacts.chunks import Chunk, chunk_name
from thief.errors import InputError
from thief.features import build_inputs
from thief.hierarchy import Series
from thief.market.panel import LAGS, Panel
from thief.models.base import Model


@dataclass(frozen=True)
class Task:
    """Fit `series` on the `window` days before `day`, and forecast from `day` to the panel's last day."""

    model: Model
    panel: Panel
    series: Series
    first_series: int
    window: int

    @property
    def day(self) -> date:
        return self.panel.first_day + timedelta(LAGS + self.window)

    @property
    def name(self) -> str:
        return chunk_name(self.day, self.first_series)


def plan_tasks(model: Model, panel: Panel, series: Series, window: int) -> list[Task]:
    """The refits for every day of the panel after its first window, the first of them on the first such day."""
    size = model.series_per_task or max(len(series), 1)
    batches = {first: series[first : first + size] for first in range(0, len(series), size)}
    tasks = []
    for offset in range(0, len(panel) - LAGS - window, model.refit_every):
        first = panel.first_day + timedelta(offset)
        last = min(first + timedelta(LAGS + window + model.refit_every - 1), panel.last_day)
        days = panel.between(first, last)
        tasks += [Task(model, days, batch, number, window) for number, batch in batches.items()]
    return tasks


def run_task(task: Task) -> Chunk:
    inputs = build_inputs(task.panel, task.series, task.window)
    predictions = np.asarray(task.model.fit_predict(inputs), dtype=float)
    model = type(task.model).__name__
    if predictions.shape != (len(inputs), inputs.rows):
        raise InputError(
            f"{model} returned shape {predictions.shape}, not (series, rows) = {len(inputs), inputs.rows}."
        )
    if not np.isfinite(predictions).all():
        index, row = np.argwhere(~np.isfinite(predictions))[0]
        raise InputError(
            f"{model} gave {predictions[index, row]} for series {inputs.names[index]} on "
            f"{task.day + timedelta(int(row) - task.window)}. Check that day's data and the model's settings."
        )
    return Chunk.pack(inputs.names, predictions[:, task.window :].T, inputs.target - predictions[:, : task.window])
