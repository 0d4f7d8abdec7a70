"""A model of quarter-hours that forecasts the hours first, and then a shape inside each of them."""

from collections.abc import Sequence
from dataclasses import replace

from thief.hierarchy import HOURS, Series, hours
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.models.composite import Composite
from thief.models.inputs.days import in_hours
from thief.models.inputs.neighbours import neighbours_in
from thief.models.neighbours_early import closest_neighbour
from thief.models.shape import with_quarters
from thief.support.arrays import Array


class HoursFirst(Composite):
    """Its quarter-hours are one curve, whose hourly means come from the `hourly` model. In hours it is that model.

    The shape reads an early price only if the hourly model does. That is the market's own, or a close neighbour's.
    """

    hourly: Forecaster

    @property
    def parts(self) -> Sequence[Forecaster]:
        return [self.hourly]

    def with_features(self, panel: Panel, window: int) -> Panel:
        return panel.with_features(self.hourly.with_features(in_hours(panel), window).features)

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        hourly = self.hourly.on(self.device)
        if panel.periods == HOURS or panel.periods % HOURS:
            return hourly.predict_groups(panel, groups, window)
        means = hourly.predict_window(in_hours(panel), hours(HOURS), window)
        if not self.reads_early_price:
            panel = replace(panel, early=None)
        elif panel.early is None and (guide := closest_neighbour(in_hours(panel), window)):
            panel = replace(panel, early=neighbours_in(panel)[guide.name].early)
        curves = with_quarters(panel, means.T, window)
        return [series.weights @ curves.T for series in groups]
