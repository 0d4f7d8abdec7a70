"""Estimate W for one hierarchy at each refit, from the stored in-sample errors."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from thief.arrays import Array
from thief.artifacts import paths
from thief.artifacts.chunks import chunks_by_day, read_chunk, unpack_errors
from thief.artifacts.covariances import pack_covariance, write_covariances
from thief.artifacts.tables import read_series
from thief.console import progress, run_stage
from thief.cores import worker_count
from thief.covariance import estimator_for
from thief.hierarchy import groups_of, stack
from thief.params import CovarianceParams, load_params
from thief.pool import map_batches


def estimate(settings: CovarianceParams, names: Sequence[str], refits: Sequence[list[Path]]) -> list[Array]:
    estimator = estimator_for(settings.estimator, settings.half_life)
    return [pack_covariance(estimator(unpack_errors(map(read_chunk, files), names))) for files in refits]


def main(market: str, model: str, hierarchy: str) -> None:
    params, groups = load_params(), groups_of(hierarchy)
    names = stack([read_series(paths.series(market, group)) for group in groups]).names
    refits = chunks_by_day(paths.errors(market, model, group) for group in groups)
    work = partial(estimate, params.covariance, names)
    estimates = map_batches(work, list(refits.values()), worker_count(params.run.workers))
    shown = progress(estimates, f"{market} {model} {hierarchy}", len(refits), "refit")
    write_covariances(paths.covariances(market, model, hierarchy), names, zip(refits, shown, strict=True))


if __name__ == "__main__":
    run_stage(main)
