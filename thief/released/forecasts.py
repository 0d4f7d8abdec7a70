"""Released functions for making forecasts, which nothing here calls any more."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from thief.artifacts.chunks import Chunk
from thief.forecasting.covariances import estimator_of, packed_estimates
from thief.forecasting.error_sizes import volatility_features
from thief.forecasting.tasks import Task
from thief.forecasting.workers import run_refit_on_worker
from thief.hierarchy import Hierarchy, Series, series_by_group
from thief.models.mean import rescale_errors
from thief.params import CovarianceParams
from thief.support.arrays import Array

at_todays_variation = rescale_errors
signs_of_trouble = volatility_features
# The members of `blend` in the first release.
RECIPE: dict[str, dict[str, Any]] = {
    "arx": {
        "weight": 0.5,
        "inputs": ["yesterday", "residual_load", "supply_curve", "gas_moves", "extra"],
        "softness": 3,
        "ridge": 3,
    },
    "trees": {"weight": 0.5},
}


def plan_groups(hierarchies: Sequence[str], periods: int, efficiency: float = 0.9) -> dict[str, Series]:
    return series_by_group([Hierarchy(name, efficiency=efficiency) for name in hierarchies], periods)


def packed_covariances(
    refits: Sequence[list[Path]], names: Sequence[str], settings: CovarianceParams, workers: int
) -> Iterator[Array]:
    return (estimate.W for estimate in packed_estimates(refits, names, estimator_of(settings), workers))


def run_on_worker(task: Task) -> tuple[Chunk, float]:
    return run_refit_on_worker([task])[0]
