"""Errors on the last training days, which give orders their scenarios until the test has errors of its own."""

from dataclasses import replace

import numpy as np
import pandas as pd

from thief.artifacts import paths
from thief.artifacts.chunks import chunks_by_day, read_chunk, unpack_errors
from thief.artifacts.tables import read_panel
from thief.evaluation.benchmarks import NAIVE, naive_forecast
from thief.evaluation.files import read_out_of_sample
from thief.evaluation.outcomes import Outcomes
from thief.forecasting.mix import EARLIER_DAYS
from thief.hierarchy import BOTTOM, hours
from thief.params import Params
from thief.support.arrays import Array
from thief.support.errors import InputError

TRAINING_DAYS = 56


def _in_sample_errors(market: str, model: str, periods: int) -> Array:
    """The errors of the first refit on its training days, (days, periods)."""
    folder = paths.errors(market, model, BOTTOM)
    refits = list(chunks_by_day([folder]).values())
    if not refits:
        raise InputError(f"{folder}: holds no errors. Run `dvc repro` or `dvc pull` to make them.")
    return unpack_errors(map(read_chunk, refits[0]), hours(periods).names).T


def with_training_errors(outcomes: Outcomes, params: Params) -> Outcomes:
    """The outcomes with each model's `training`."""
    market, test = outcomes.market, params.backtest[outcomes.market]
    panel = read_panel(paths.panel(market))
    days = np.flatnonzero(panel.days < np.datetime64(test.start))[-min(TRAINING_DAYS, test.window) :]
    prices, scored = panel.price[days], panel.scored[days]
    # A model that is asked day by day has no errors but its true ones, and nor has a mix.
    true_days = days[-min(EARLIER_DAYS, test.window // 2) :]
    true_days = true_days[panel.scored[true_days]]
    training, bands, errors_of = {}, {}, {NAIVE: prices - naive_forecast(panel.price, panel.days)[days]}
    for model in params.models:
        if stored := read_out_of_sample(market, model, 1, pd.DatetimeIndex(panel.days[true_days]), panel.periods):
            training[model], bands[model] = (stored.curves, panel.price[true_days] - stored.curves), stored.bands
        else:
            errors_of[model] = _in_sample_errors(market, model, panel.periods)[-len(days) :]
    for model, errors in errors_of.items():
        if scored.any():
            # What is common to all days is no uncertainty. `blend`, for one, fits its training days in whole hours.
            centred = errors[scored] - errors[scored].mean(axis=0)
            training[model] = prices[scored] - centred, centred
    return replace(outcomes, training=training, training_bands=bands)
