"""The rolling window, cut into tasks that each hold all the data they need."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from thief.artifacts.chunks import Chunk, chunk_name
from thief.errors import InputError
from thief.hierarchy import Series
from thief.market.panel import LAGS, Panel
from thief.models.base import Forecaster


@dataclass(frozen=True)
class Task:
    """Fit `series` on the `window` days before `day`, and forecast from `day` to the panel's last day."""

    model: Forecaster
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


def plan_tasks(model: Forecaster, panel: Panel, series: Series, window: int) -> list[Task]:
    """The refits for every day of the panel after its first window, the first of them on the first such day."""
    size = model.series_per_task or max(len(series), 1)
    batches = {first: series[first : first + size] for first in range(0, len(series), size)}
    refits = panel.windows(window, model.refit_every)
    return [Task(model, days, batch, number, window) for _, days in refits for number, batch in batches.items()]


def run_task(task: Task) -> Chunk:
    names, window, shape = task.series.names, task.window, (len(task.series), len(task.panel) - LAGS)
    # The last day's prices are what is being forecast.
    known = replace(task.panel, price=np.vstack([task.panel.price[:-1], np.full(task.panel.periods, np.nan)]))
    predictions = np.asarray(task.model.predict_window(known, task.series, window), dtype=float)
    model = type(task.model).__name__
    if predictions.shape != shape:
        raise InputError(f"{model} returned shape {predictions.shape}, not (series, rows) = {shape}.")
    if not np.isfinite(predictions).all():
        index, row = np.argwhere(~np.isfinite(predictions))[0]
        raise InputError(
            f"{model} gave {predictions[index, row]} for series {names[index]} on "
            f"{task.day + timedelta(int(row) - window)}. Check that day's data and the model's settings."
        )
    errors = task.series.weights @ known.price[LAGS : LAGS + window].T - predictions[:, :window]
    return Chunk.pack(names, predictions[:, window:].T, errors)
