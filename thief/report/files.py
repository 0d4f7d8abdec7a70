"""A study as the pipeline has stored it."""

from itertools import product

import numpy as np

from thief.artifacts import paths
from thief.artifacts.covariances import read_intensities
from thief.artifacts.files import read_json
from thief.artifacts.tables import read_panel
from thief.evaluation.files import read_evaluation, read_outcomes
from thief.params import Params
from thief.report.study import Market, Study


def read_study(params: Params) -> Study:
    markets = {
        name: Market(read_panel(paths.panel(name)), read_outcomes(name, params), **read_json(paths.notes(name)))
        for name in params.markets
    }
    forecasts = product(params.markets, params.models, params.hierarchies)
    files = {key: paths.covariances(*key) for key in forecasts}
    # They are large, and so may not have been pulled.
    intensities = {key: read_intensities(path) if path.exists() else np.empty(0) for key, path in files.items()}
    return Study(params, markets, read_evaluation(), intensities)
