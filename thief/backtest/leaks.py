"""Catching a user's model that reads a later row, by scrambling all that a refit's first forecast must not know."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from thief.forecasting.tasks import Task
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.support.arrays import Array
from thief.support.errors import InputError

# Our own models, and the regressors of these libraries, predict each row alone. The tests check ours.
_TRUSTED = ("thief", "sklearn", "lightgbm", "tabpfn", "torch")
# As a share of a typical forecast. Sums in single precision may differ by this much when their other terms change.
_ROUNDING = 1e-5
# A model that draws unseeded random numbers is accused only if the scrambling moves it so many times as far as they do.
_BEYOND_CHANCE = 10


def needs_a_check(model: Forecaster) -> bool:
    """A refit for a single day is given no later row, and nor is a model that forecasts day by day."""
    sees_later_rows = model.refit_every > 1 and model.has_in_sample_errors
    return sees_later_rows and any(module.partition(".")[0] not in _TRUSTED for module in model.modules())


def scrambled_after(panel: Panel, day: date) -> Panel:
    """The panel with other numbers in every row after that day's, and for every price that it does not know yet."""
    row, generator = (day - panel.first_day).days, np.random.default_rng(0)

    def scrambled(values: Array, first: int = row + 1) -> Array:
        values = values.copy()
        if values.dtype.kind == "f":
            values[first:] = (np.abs(values[first:]) + 1) * generator.uniform(3, 6, values[first:].shape)
        return values

    return replace(panel.with_each_array(scrambled), price=scrambled(panel.price, row + 1 - panel.days_since_prices))


def refuse_a_leak(tasks: Sequence[Task], first_forecasts: Callable[[Sequence[Task]], Array]) -> None:
    """tasks: those of one refit. first_forecasts: fits some, and gives their series' forecasts for the refit's day."""
    task = tasks[0]
    if task.day == task.panel.last_day:
        return
    panel = scrambled_after(task.panel, task.day)
    honest = first_forecasts(tasks)
    moved = np.abs(first_forecasts([replace(each, panel=panel) for each in tasks]) - honest)
    rounding = _ROUNDING * np.abs(honest).max()
    if moved.max() <= rounding or moved.max() <= _BEYOND_CHANCE * np.abs(first_forecasts(tasks) - honest).max():
        return
    series = [name for each in tasks for name in each.series.names][moved.argmax()]
    kind = type(task.model)
    name = getattr(task.model, "class_name", f"{kind.__module__}.{kind.__qualname__}")
    raise InputError(
        f"{name} reads what it cannot know yet: its forecast of {series} for {task.day} moves by {moved.max():.3g} "
        "when only later data changes. A forecast may use the training rows, its own row and earlier ones. Look for a "
        "shift towards later rows, or a mean or a scale over all rows."
    )
