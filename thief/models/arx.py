"""ARX: least squares on asinh-scaled inputs and seven weekday dummies, one regression a series."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from thief.known.history import LAGS
from thief.models.arx_kernels import fill_grams, scale_rows
from thief.models.base import Model
from thief.models.inputs.series import Inputs
from thief.models.scaling import AsinhScale
from thief.support.arrays import Array
from thief.support.weights import root_weights

# Few enough series at a time for their design matrices to stay in the processor's cache.
_BATCH = 8
# Gives constant and duplicated columns the minimum-norm solution, and moves no other result visibly.
_JITTER = 1e-10


class ARX(Model):
    half_life: float | None = Field(default=None, ge=1)
    windows: list[Annotated[int, Field(ge=28)]] = Field(default_factory=list)
    ridge: float = Field(default=0, ge=0)
    softness: float = Field(default=1, gt=0)

    def prepare(self) -> None:
        # Compile now, so that workers find the kernels cached and no estimate of time counts them.
        scale_rows(np.eye(2), 0, 2, 1.0)
        fill_grams(np.ones((1, 4, 1)), 0, 1, 1, np.empty((1, 4, 4)))

    def fit_predict(self, inputs: Inputs) -> Array:
        fits = [self._fit_last(inputs, min(days, inputs.window)) for days in self.windows or [inputs.window]]
        return fits[0] if len(fits) == 1 else np.mean(fits, axis=0)

    def _scaled(self, columns: Array, first: int, window: int) -> tuple[Array, AsinhScale]:
        """Columns under the transform, which is fitted to `window` rows from `first` on."""
        flat = np.ascontiguousarray(columns, dtype=float).reshape(-1, columns.shape[-1])
        scaled, means, sds = scale_rows(flat, first, first + window, float(self.softness))
        return scaled.reshape(columns.shape), AsinhScale(means, sds)

    def _fit_last(self, inputs: Inputs, days: int) -> Array:
        """Fit on the window's last `days` rows, with the whole window's scale."""
        window, oldest = inputs.window, inputs.window - days
        roots = np.zeros(inputs.rows)
        roots[oldest:window] = 1 if self.half_life is None else root_weights(days, self.half_life)
        history, scale = self._scaled(inputs.history, LAGS, window)
        scaled = replace(inputs, history=history)
        target, lags = scaled.target, scaled.lags

        # Dummies shrink with the scaled columns, so that `ridge` means the same at any softness.
        shared = np.vstack([self._scaled(inputs.shared, 0, window)[0], inputs.dummies / self.softness])
        # One design a series, by column: the target, its lags, its own inputs, the shared inputs.
        varying = 1 + LAGS + inputs.own.shape[1]
        width = varying + len(shared)
        designs = np.zeros((_BATCH, width, inputs.rows))
        designs[:, varying:] = shared
        grams = np.empty((_BATCH, width, width))
        grams[:, varying:, varying:] = (shared * roots**2) @ shared.T
        penalty = (self.ridge / self.softness**2 + _JITTER * window) * np.eye(width - 1)

        predictions = np.empty((len(inputs), inputs.rows))
        for first in range(0, len(inputs), _BATCH):
            batch, count = slice(first, first + _BATCH), min(_BATCH, len(inputs) - first)
            design, gram = designs[:count], grams[:count]
            design[:, 0, :window] = target[batch]
            design[:, 1 : 1 + LAGS] = lags[batch]
            design[:, 1 + LAGS : varying] = self._scaled(inputs.own[batch], 0, window)[0]
            fill_grams(design if self.half_life is None else design * roots, oldest, window, varying, gram)
            coefficients = np.linalg.solve(gram[:, 1:, 1:] + penalty, gram[:, 1:, :1])
            fitted = (coefficients.mT @ design[:, 1:])[:, 0]
            predictions[batch] = AsinhScale(scale.mean[batch], scale.sd[batch]).invert(fitted)
        return predictions
