"""A ridge regression for each series, of how it departs from the last weeks' Gaussian process.

Target and inputs are in units of the past week's variation, so no setting depends on how spiky a market is.
"""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from thief.hierarchy import Series, by_group, joint_weights
from thief.known.panel import Panel
from thief.models.base import JointForecaster
from thief.models.inputs.context import around_recent_weeks, context_features
from thief.models.inputs.days import WEEKDAYS, today, weekday_dummies
from thief.models.inputs.features import build_features
from thief.models.inputs.recent_weeks import RECENT_WEEKS
from thief.models.scaling import asinh
from thief.support.arrays import Array
from thief.support.weights import root_weights

# Few enough series at a time for their design matrices to stay in the processor's cache.
_BATCH = 4
# Departures beyond this many units are compressed.
_SOFTNESS = 0.5
# The least mean square that a column is penalised for, so that one that has hardly moved gets no large coefficient.
_SMALLEST = 1e-3


def _share_since_start(columns: Array, weights: Array) -> Array:
    """The weight of the days from each column's first value on. columns: (columns, days, periods)."""
    return np.maximum(np.logical_or.accumulate(columns.any(axis=2), axis=1) @ weights, weights[-1])


def ridge_fits(design: Array, target: Array, weights: Array, penalties: Array) -> Array:
    """(series, rows). design: (series, columns, rows). A column's penalty is relative to its mean square."""
    window = target.shape[1]
    weighted = design[..., :window] * weights
    gram = (weighted @ design[..., :window].mT).astype(float)
    diagonal = np.einsum("sii->si", gram)
    diagonal += penalties * (diagonal + _SMALLEST)
    coefficients = np.linalg.solve(gram, weighted @ target[..., None]).astype(design.dtype)
    return (coefficients.mT @ design)[:, 0]


class Linear(JointForecaster):
    """`ridge` is the number of days that the prior of no departure counts for."""

    refit_every: int = Field(default=14, ge=1)
    ridge: float = Field(default=75, gt=0)
    half_life: float = Field(default=500, ge=1)

    def with_features(self, panel: Panel, window: int) -> Panel:
        return build_features(panel, window, [*context_features(panel), RECENT_WEEKS])

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        inputs = around_recent_weeks(panel)
        columns = inputs.without("period", "weekday").columns.values()
        own = np.array([column for column in columns if column.shape[1] > 1], np.float32)
        shared = np.array([column for column in columns if column.shape[1] == 1], np.float32)
        dummies = weekday_dummies(inputs.columns["weekday"])
        weights = (root_weights(window, self.half_life) ** 2 / window).astype(np.float32)
        # A neighbour that starts late has shown less of its effect.
        seen = [_share_since_start(kind[:, :window], weights) for kind in (own, shared)]
        penalties = self.ridge / window / np.concatenate([*seen, np.ones(WEEKDAYS)])

        S = joint_weights(groups)
        departures = S @ ((today(panel.price) - inputs.reference) / inputs.unit)[:window].T
        target = asinh(departures / _SOFTNESS).astype(np.float32)
        by_period = np.ascontiguousarray(own.reshape(-1, panel.periods).T)
        design = np.empty((_BATCH, len(penalties), len(inputs.unit)), np.float32)
        design[:, len(own) :] = np.vstack([np.arcsinh(shared[..., 0]), dummies])
        fits = np.empty((len(S), len(inputs.unit)))
        for first in range(0, len(S), _BATCH):
            batch = slice(first, first + _BATCH)
            values = (S[batch].astype(np.float32) @ by_period).reshape(-1, *own.shape[:2])
            design[: len(values), : len(own)] = asinh(values)
            fits[batch] = ridge_fits(design[: len(values)], target[batch], weights, penalties)
        furthest = np.abs(target).max(axis=1, keepdims=True)
        predictions = S @ inputs.reference.T + inputs.unit.T * _SOFTNESS * np.sinh(fits.clip(-furthest, furthest))
        return by_group(predictions, groups)
