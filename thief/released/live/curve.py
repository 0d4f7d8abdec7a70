"""The released way from a model to reconciled curves."""

from thief.forecasting.chain import Chain, estimator_and_method
from thief.hierarchy import Series, featured_hierarchy
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.params import Params
from thief.support.arrays import Array


def chain_of(series: Series, params: Params) -> Chain:
    return Chain(series, *estimator_and_method(params.variant(featured_hierarchy(params.hierarchies))), params.run)


def forecast_curves(model: Forecaster, panel: Panel, series: Series, window: int, params: Params) -> Array:
    """From one refit, the reconciled prices of the days after the window, on the fixed clock: (days, periods)."""
    return chain_of(series, params).curves(model, panel, window)
