"""The chain's second link: reconciled curves from a refit's W and its base forecasts."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from thief.artifacts.covariances import read_covariances, unpack_covariance
from thief.reconcile import Method
from thief.support.arrays import Array
from thief.support.pool import map_batches


def reconciled_curves(method: Method, S: Array, packed_covariance: Array, base: Array) -> Array:
    """The curves of one refit, (days, periods), from its base forecasts, (days, series)."""
    return method(S, unpack_covariance(packed_covariance), base)


# Not in the stage's own file, which other processes cannot import.
def _reconcile(
    method: Method, S: Array, covariances: Path, lead: int, refits: Sequence[tuple[date, Array]]
) -> list[Array]:
    stored = read_covariances(covariances, [day for day, _ in refits], lead)
    return [reconciled_curves(method, S, packed, base) for packed, (_, base) in zip(stored, refits, strict=True)]


def curves_by_refit(
    method: Method, S: Array, covariances: Path, refits: Sequence[tuple[date, Array]], workers: int, lead: int = 1
) -> Iterator[Array]:
    """The curves of each refit of a backtest, in order, from its stored W.

    refits: the day and the base forecasts of each.
    """
    return map_batches(partial(_reconcile, method, S, covariances, lead), refits, workers)
