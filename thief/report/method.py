"""The table of how each forecast was reconciled."""

import numpy as np
import pandas as pd

from thief.report.study import Study
from thief.report.table import Table
from thief.report.tables import labelled

_INTENSITIES = {"mean": "Shrinkage: mean", "least": "Least", "most": "Most"}


def method_table(study: Study) -> Table:
    rows = []
    for (market, model, hierarchy), intensities in study.intensities.items():
        variant = study.params.variant(hierarchy)
        settings = variant.covariance
        estimator = str(settings.estimator)
        estimator += f", half-life {settings.half_life:g} days" if settings.half_life else ""
        estimator += ", shrinkage set" if settings.shrinkage is not None else ""
        summary = [intensities.mean(), intensities.min(), intensities.max()] if len(intensities) else [np.nan] * 3
        rows.append([market, model, hierarchy, estimator, str(variant.method), *summary])
    frame = pd.DataFrame(rows, columns=["market", "model", "method", "estimator", "reconciliation", *_INTENSITIES])
    return Table(
        "Estimators and methods",
        "The estimator gives the covariance of the series' errors at each refit. Its shrinkage intensity runs from 0, "
        "the sample covariance, to 1, the target alone.",
        labelled(study, frame, {"estimator": "Estimator", "reconciliation": "Method"} | _INTENSITIES),
        dict.fromkeys(_INTENSITIES.values(), ".3f"),
    )
