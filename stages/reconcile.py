"""Reconcile one model's base forecasts over one hierarchy, each day at each lead with its latest W."""

import numpy as np

from thief.artifacts import paths
from thief.artifacts.covariances import read_index
from thief.artifacts.tables import read_forecasts, read_series, split_at, write_curve
from thief.forecasting.curves import curves_by_refit
from thief.hierarchy import stack
from thief.market.leads import FURTHER, with_lead
from thief.params import load_params
from thief.reconcile import method_for
from thief.support.console import progress, run_stage
from thief.support.cores import worker_count


def main(market: str, model: str, hierarchy: str) -> None:
    params = load_params()
    variant = params.variant(hierarchy)
    method, groups = method_for(variant.method, variant.origins["method"]), variant.hierarchy.groups
    S = stack([read_series(paths.series(market, group)) for group in groups]).weights
    covariances = paths.covariances(market, model, hierarchy)

    curves = {}
    for lead in (1, *FURTHER):
        names, refit_days = read_index(covariances, lead)
        if lead != 1 and not refit_days:
            continue
        base = read_forecasts(*(paths.forecasts(market, model, group, lead) for group in groups))[names]
        refits = list(zip(refit_days, split_at(base, refit_days), strict=True))
        by_refit = curves_by_refit(method, S, covariances, refits, worker_count(params.run.workers), lead)
        label = with_lead(f"{market} {model} {hierarchy}", lead)
        curves[lead] = np.vstack(list(progress(by_refit, label, len(refit_days), "refit")))
    write_curve(paths.reconciled(market, model, hierarchy), base.index.to_numpy(), curves.pop(1), curves)


if __name__ == "__main__":
    run_stage(main)
