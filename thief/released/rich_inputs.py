"""The first release's sets of inputs: those of `thief.models.inputs.sets`, as lists of columns without their names."""

from collections.abc import Callable

from thief.known.panel import Panel
from thief.models.inputs import sets
from thief.models.inputs.days import Columns, day_before
from thief.released.inputs import lagged, past_week
from thief.support.arrays import Array

__all__ = ["INPUT_SETS", "day_before", "lagged", "past_week"]


def _unnamed(columns: Callable[[Panel], Columns]) -> Callable[[Panel], list[Array]]:
    return lambda panel: list(columns(panel).values())


INPUT_SETS = {name: _unnamed(columns) for name, columns in sets.INPUT_SETS.items()}
yesterday = INPUT_SETS["yesterday"]
mean_residual_load = INPUT_SETS["residual_load"]
last_week = INPUT_SETS["last_week"]
supply_curve = INPUT_SETS["supply_curve"]
gas_moves = INPUT_SETS["gas_moves"]
holidays = INPUT_SETS["holidays"]
extra = INPUT_SETS["extra"]
