"""A backtest of one model on one group of series."""

from pathlib import Path

import numpy as np
import pandas as pd

from thief.artifacts.chunks import write_chunk
from thief.artifacts.files import atomic
from thief.backtest.tasks import plan_tasks
from thief.backtest.workers import run_locally
from thief.console import progress
from thief.cores import worker_count
from thief.hierarchy import Series
from thief.market.panel import LAGS, Panel
from thief.models import Model


def backtest(
    model: Model, panel: Panel, series: Series, window: int, *, errors_folder: Path, workers: int, label: str
) -> pd.DataFrame:
    """Forecast every day of the panel after its first window, and store each refit's in-sample errors."""
    days = pd.DatetimeIndex(panel.days[LAGS + window :], name="date")
    forecasts = np.full((len(days), len(series)), np.nan)
    tasks = plan_tasks(model, panel, series, window)
    with atomic(errors_folder) as folder:
        folder.mkdir()
        for task, chunk, _ in progress(run_locally(tasks, worker_count(workers)), label, len(tasks), "fit"):
            write_chunk(folder / task.name, chunk)
            row = (task.day - days[0].date()).days
            forecasts[row : row + len(chunk.forecasts)] = chunk.forecasts
    return pd.DataFrame(forecasts, index=days, columns=list(series.names))
