"""Hashes of everything that a task's result depends on: code, settings and data."""

import hashlib
from collections.abc import Iterable, Iterator

import numpy as np

from thief.forecasting.tasks import Task
from thief.models.base import Forecaster
from thief.support.fingerprint import Fingerprint, fingerprint


def code_of(model: Forecaster) -> Fingerprint:
    """The code that fits a model."""
    return fingerprint([Task.__module__, *model.modules()], settings=model.identity())


def model_fingerprint(model: Forecaster) -> str:
    """Hash the model's settings, its code and its libraries' versions."""
    return hashlib.sha256(repr([type(model).__qualname__, model.identity(), str(code_of(model))]).encode()).hexdigest()


def task_keys(tasks: Iterable[Task], fingerprint: str) -> Iterator[str]:
    panel, days = None, hashlib.sha256()
    for task in tasks:
        if task.panel is not panel:
            panel = task.panel
            days = hashlib.sha256(
                repr([fingerprint, panel.first_day, task.window, panel.days_since_prices, panel.price.shape]).encode()
            )
            # The last days' prices are no input.
            columns = [
                ("", panel.price[: -panel.days_since_prices]),
                *panel.curves.items(),
                *panel.papers_fuels.items(),
                *panel.earlier.items(),
            ]
            for name, values in [*columns, *task.model.further_data(panel)]:
                days.update(name.encode())
                days.update(np.ascontiguousarray(values).data)
        key = days.copy()
        key.update(repr(task.series.names).encode() + task.series.weights.tobytes())
        yield key.hexdigest()[:32]
