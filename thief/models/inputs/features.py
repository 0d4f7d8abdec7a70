"""Costly features are built once for a panel, and each refit takes the rows of its training days."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.columns import RENEWABLES
from thief.models.inputs.days import curve_or_zero
from thief.support.arrays import Array


@dataclass(frozen=True)
class Feature:
    """An array for each day, which `build` makes for the given rows of a panel.

    history: the days before a row that it reads. A row nearer than that to a panel's start depends on where it starts.
    """

    name: str
    history: int
    build: Callable[[Panel, Sequence[int]], Array]

    def of(self, panel: Panel) -> Array:
        """Its value on each day after the panel's first `LAGS`. It is the same whether or not it was built before."""
        if not panel.features:
            return self._whole(panel)
        if self.name not in panel.whole_features:
            panel.whole_features[self.name] = self._whole(panel)
        return panel.whole_features[self.name].copy()

    def _whole(self, panel: Panel) -> Array:
        first, last = max(self.history + panel.days_since_prices - 1, LAGS), self._days_built(panel)
        if last <= first:
            return self.build(panel, range(LAGS, len(panel)))
        built = panel.features[self.name][first:]
        missing = [*range(LAGS, first), *range(last, len(panel))]
        if not missing:
            return built
        ends = self.build(panel, missing)
        return np.concatenate([ends[: first - LAGS], built, ends[first - LAGS :]])

    def _days_built(self, panel: Panel) -> int:
        # Refits of one panel differ in whether they train on the published renewables or on their stand-ins.
        renewables = panel.features.get(f"{self.name}:from")
        if renewables is None or not np.array_equal(renewables, curve_or_zero(panel, RENEWABLES)[: len(renewables)]):
            return 0
        return len(renewables)


def build_features(panel: Panel, window: int, features: Iterable[Feature]) -> Panel:
    """The panel with these features, for all its refits that train on the same renewables as the first."""
    training = panel.with_published(panel.learns_from_published(window), len(panel))
    built = dict(panel.features)
    for feature in features:
        if not feature._days_built(training):
            rows = feature.of(training)
            built[feature.name] = np.concatenate([np.full((LAGS, *rows.shape[1:]), np.nan), rows])
            built[f"{feature.name}:from"] = curve_or_zero(training, RENEWABLES)
    return panel.with_features(built)
