"""What a model's own band adds to the sizes of errors that we expect: where it is wider, and to which side.

It counts as much as it would have helped on the earlier days, which may be not at all.
"""

import numpy as np

from thief.forecasting.error_sizes import before_each_day
from thief.support.arrays import Array

# How much the band may count, as the power to which its ratio to our size is raised.
_SHARES = np.linspace(0, 1, 5)
_HALF_LIFE = 60
# As a share of our size. A band without width must not make an error look infinite.
_NARROWEST = 0.1


class OwnBands:
    """bands: (days, 2, periods), below and above. sizes: those that we expect, (days, periods). errors: fewer days."""

    def __init__(self, bands: Array, sizes: Array, errors: Array, lead: int) -> None:
        ratios = np.log(bands.clip(min=0) / sizes[:, None] + _NARROWEST)
        has_band = ~np.isnan(ratios).any(axis=(1, 2))
        # Against its usual ratio so far, as a band may be of any level. A day without one is a usual day.
        usual = np.nancumsum(ratios.mean(axis=(1, 2))) / np.maximum(has_band.cumsum(), 1)
        self._log_ratios = np.nan_to_num(ratios - usual[:, None, None])
        self._on_its_side = np.where(errors < 0, *self._log_ratios[: len(errors)].swapaxes(0, 1))

        losses = np.column_stack([self._loss(np.abs(errors) / sizes[: len(errors)], share) for share in _SHARES])
        so_far = before_each_day(losses - losses[:, :1], _HALF_LIFE, np.zeros(len(_SHARES)))
        self.shares = _SHARES[so_far.argmin(axis=1)][(np.arange(len(bands)) - (lead - 1)).clip(min=0)]

    def _loss(self, standard: Array, share: float) -> Array:
        """For each day, the log score of a Laplace distribution whose two sides have these sizes."""
        both_sides = np.exp(share * self._log_ratios[: len(standard)]).sum(axis=1)
        return np.mean(standard * np.exp(-share * self._on_its_side) + np.log(both_sides), axis=1)

    def reshaped(self, standard: Array, days: slice, day: int) -> Array:
        """The standard errors of earlier `days`, taken from their own bands to that of `day`."""
        now = np.where(standard < 0, *self._log_ratios[day])
        return standard * np.exp(self.shares[day] * (now - self._on_its_side[days]))
