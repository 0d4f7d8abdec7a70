"""A weighted mean of models."""

from collections.abc import Sequence

import numpy as np

from thief.hierarchy import Series, by_group, hours, joint_weights
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.models.composite import Composite
from thief.models.inputs.curve import robust_price_unit
from thief.models.inputs.days import today
from thief.support.arrays import Array


class PeriodsOnly(Composite):
    """A model that forecasts just the periods, from which every other series follows. That saves a slow one time."""

    model: Forecaster

    @property
    def parts(self) -> Sequence[Forecaster]:
        return [self.model]

    @property
    def coherent(self) -> bool:
        return True

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        periods = self.model.on(self.device).predict_window(panel, hours(panel.periods), window)
        return [series.weights @ periods for series in groups]


class WeightedMean(Composite):
    """The mean of its members' forecasts. A member whose `refit_every` is shorter than the mean's refits in between.

    weights: one for each member. They add up to 1.
    joint_errors: whether W comes from the errors of the whole mean, so that reconciliation corrects every member.
        Otherwise a coherent member, which would pass through reconciliation unchanged, is left out of those errors.
    """

    members: list[Forecaster]
    weights: list[float]
    joint_errors: bool = False

    @property
    def parts(self) -> Sequence[Forecaster]:
        return self.members

    def identity(self) -> str:
        return repr([super().identity(), self.weights])

    def _members_behind_errors(self) -> list[bool]:
        """Whether each member's fit of the training days counts towards the errors that W is estimated from."""
        if self.joint_errors:
            # The windows of a member that forecasts only the periods may not cover the training days.
            counts = [not isinstance(member, PeriodsOnly) for member in self.members]
        else:
            counts = [not member.coherent for member in self.members]
        return counts if any(counts) else [True] * len(counts)

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        panel = self.with_features(panel, window)
        asked = [*groups, hours(panel.periods)] if self.joint_errors else groups
        forecasts = np.zeros((sum(map(len, asked)), len(panel) - LAGS - window))
        fits, fit_weights = [], []
        refits = {every: list(panel.windows(window, every)) for every in {m.refit_every for m in self.members}}
        for member, weight, counts in zip(self.members, self.weights, self._members_behind_errors(), strict=True):
            for offset, days in refits[member.refit_every]:
                predictions = np.vstack(member.on(self.device).predict_groups(days, asked, window))
                # A later refit leaves the days between its training days and its own to the one before.
                skipped = panel.price_delay if offset else 0
                ahead = predictions[:, window + skipped :]
                forecasts[:, offset + skipped : offset + skipped + ahead.shape[1]] += weight * ahead
                if offset == 0 and counts:
                    fits.append(predictions[:, :window])
                    fit_weights.append(weight)
        fitted = np.average(fits, axis=0, weights=fit_weights)
        if self.joint_errors:
            fitted = rescale_errors(fitted, panel, asked)
        return by_group(np.hstack([fitted, forecasts]), asked)[: len(groups)]


def rescale_errors(fitted: Array, panel: Panel, groups: Sequence[Series]) -> Array:
    """A fit of the training days, (series, window), with each day's errors at the size of the first forecast day's.

    The errors of a day with a wild shape are also damped. Otherwise a few weeks would make all of W.
    The last of the series must be the periods.
    """
    window = fitted.shape[1]
    variation = robust_price_unit(panel)[:, 0]
    actual = joint_weights(groups) @ today(panel.price)[:window].T
    errors = (actual - fitted) * (variation[window] / variation[:window])
    wildness = errors[-panel.periods :].std(axis=0) + 1e-9
    return actual - errors * 2 / (1 + wildness / np.median(wildness))
