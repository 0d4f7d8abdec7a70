"""Estimate W for one hierarchy at each refit of each lead, from the stored in-sample errors."""

from thief.artifacts import paths
from thief.artifacts.chunks import chunks_by_day
from thief.artifacts.covariances import Refits, write_covariances
from thief.artifacts.tables import read_series
from thief.forecasting.covariances import estimator_of, packed_estimates
from thief.hierarchy import stack
from thief.market.leads import FURTHER, with_lead
from thief.params import load_params
from thief.support.console import progress, run_stage
from thief.support.cores import worker_count


def main(market: str, model: str, hierarchy: str) -> None:
    params = load_params()
    variant = params.variant(hierarchy)
    estimator, groups = estimator_of(variant.covariance, variant.origins["estimator"]), variant.hierarchy.groups
    names = stack([read_series(paths.series(market, group)) for group in groups]).names
    workers, intensities = worker_count(params.run.workers), list[float]()

    def estimated(lead: int) -> Refits:
        refits = chunks_by_day(paths.errors(market, model, group, lead) for group in groups)
        estimates = packed_estimates(list(refits.values()), names, estimator, workers)
        shown = progress(estimates, with_lead(f"{market} {model} {hierarchy}", lead), len(refits), "refit")
        for day, estimate in zip(refits, shown, strict=True):
            if lead == 1:
                intensities.append(estimate.intensity)
            yield day, estimate.W

    further = [(lead, estimated(lead)) for lead in FURTHER if paths.errors(market, model, groups[0], lead).exists()]
    path = paths.covariances(market, model, hierarchy)
    write_covariances(path, names, estimated(1), further, intensities)


if __name__ == "__main__":
    run_stage(main)
