"""The reconciled curves of each refit of a backtest, from its stored W."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from thief.arrays import Array
from thief.artifacts.covariances import read_covariances, unpack_covariance
from thief.pool import map_batches

Method = Callable[[Array, Array, Array], Array]


# Not in the stage's own file, which other processes cannot import in an installed project.
def _reconcile(method: Method, S: Array, covariances: Path, refits: Sequence[tuple[date, Array]]) -> list[Array]:
    stored = read_covariances(covariances, [day for day, _ in refits])
    return [method(S, unpack_covariance(packed), base) for packed, (_, base) in zip(stored, refits, strict=True)]


def curves_by_refit(
    method: Method, S: Array, covariances: Path, refits: Sequence[tuple[date, Array]], workers: int
) -> Iterator[Array]:
    """In order. refits: the day and the base forecasts of each."""
    return map_batches(partial(_reconcile, method, S, covariances), refits, workers)
