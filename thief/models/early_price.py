"""A model on an earlier auction's prices, with a fallback for the days without them."""

from collections.abc import Sequence

import numpy as np

from thief.hierarchy import Series
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.models.composite import Composite
from thief.models.gap import forecast_from_early_price
from thief.models.inputs.context import context_features
from thief.models.inputs.features import build_features
from thief.support.arrays import Array


def _has_early_price(panel: Panel, window: int) -> Array:
    """For each day after the first `LAGS`, whether it is a day to forecast that has an early price."""
    has_early_price = np.zeros(len(panel) - LAGS, dtype=bool)
    if panel.early is not None:
        has_early_price[window:] = ~np.isnan(panel.early[LAGS + window :, 0])
    return has_early_price


class OnEarlyPrice(Composite):
    """It forecasts a day that has an early price from that price, and leaves every other day to the `fallback`."""

    fallback: Forecaster

    @property
    def parts(self) -> Sequence[Forecaster]:
        return [self.fallback]

    @property
    def reads_early_price(self) -> bool:
        return True

    @property
    def reads_neighbours(self) -> bool:
        return True

    def with_features(self, panel: Panel, window: int) -> Panel:
        has_early_price = _has_early_price(panel, window)[window:]
        if has_early_price.any():
            panel = build_features(panel, window, context_features(panel))
        return panel if has_early_price.all() else self.fallback.with_features(panel, window)

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        fallback = self.fallback.on(self.device)
        has_early_price = _has_early_price(panel, window)
        if not has_early_price.any():
            return fallback.predict_groups(panel, groups, window)

        curves = forecast_from_early_price(panel, window)
        on_early_price = [series.weights @ curves.T for series in groups]
        if has_early_price[window:].all():
            return on_early_price
        pairs = zip(on_early_price, fallback.predict_groups(panel, groups, window), strict=True)
        return [np.where(has_early_price, early, usual) for early, usual in pairs]
