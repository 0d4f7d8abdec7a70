"""W for each refit of a backtest, from its stored errors."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from thief.arrays import Array
from thief.artifacts.chunks import read_chunk, unpack_errors
from thief.artifacts.covariances import pack_covariance
from thief.covariance import estimator_for
from thief.params import CovarianceParams
from thief.pool import map_batches


# Not in the stage's own file, which other processes cannot import in an installed project.
def _estimate(settings: CovarianceParams, names: Sequence[str], refits: Sequence[list[Path]]) -> list[Array]:
    estimator = estimator_for(settings.estimator, settings.half_life)
    return [pack_covariance(estimator(unpack_errors(map(read_chunk, files), names))) for files in refits]


def packed_covariances(
    refits: Sequence[list[Path]], names: Sequence[str], settings: CovarianceParams, workers: int
) -> Iterator[Array]:
    """In order. refits: the chunk files of each."""
    return map_batches(partial(_estimate, settings, names), refits, workers)
