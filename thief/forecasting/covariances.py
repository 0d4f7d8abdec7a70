"""The chain's first link: W from a refit's in-sample errors."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from thief.artifacts.chunks import Chunk, read_chunk, unpack_errors
from thief.artifacts.covariances import pack_covariance
from thief.covariance import ESTIMATOR_KEY, Estimate, Estimator, estimator_for
from thief.params import CovarianceParams
from thief.support.pool import map_batches


def estimator_of(settings: CovarianceParams, origin: str = ESTIMATOR_KEY) -> Estimator:
    """origin: the key in params.yaml that names it."""
    return estimator_for(settings.estimator, settings.half_life, shrinkage=settings.shrinkage, setting=origin)


def packed_estimate(chunks: Iterable[Chunk], names: Sequence[str], estimator: Estimator) -> Estimate:
    """W of the named series, from the chunks of one refit. It is rounded and packed as the pipeline stores it."""
    W, intensity = estimator.estimate(unpack_errors(chunks, names))
    return Estimate(pack_covariance(W), intensity)


# Not in the stage's own file, which other processes cannot import.
def _estimate(estimator: Estimator, names: Sequence[str], refits: Sequence[list[Path]]) -> list[Estimate]:
    return [packed_estimate(map(read_chunk, files), names, estimator) for files in refits]


def packed_estimates(
    refits: Sequence[list[Path]], names: Sequence[str], estimator: Estimator, workers: int
) -> Iterator[Estimate]:
    """W for each refit of a backtest, in order. refits: the chunk files of each."""
    return map_batches(partial(_estimate, estimator, names), refits, workers)
