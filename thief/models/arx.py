"""ARX: least squares on asinh-scaled inputs and seven weekday dummies, one regression a series."""

import numpy as np

from thief.arrays import Array
from thief.features import Inputs
from thief.market.panel import LAGS
from thief.models.base import Model
from thief.models.scaling import AsinhScale, scale_columns

# Few enough series at a time for their design matrices to stay in the processor's cache.
_BATCH = 8
# Gives constant and duplicated columns the minimum-norm solution, and moves no other result visibly.
_JITTER = 1e-10


class ARX(Model):
    def fit_predict(self, inputs: Inputs) -> Array:
        window = inputs.window
        shared = np.vstack([scale_columns(inputs.shared, window), inputs.dummies])
        # One design a series, by column: the target, its lags, its own inputs, the shared inputs.
        varying = 1 + LAGS + inputs.own.shape[1]
        width = varying + len(shared)
        designs = np.zeros((_BATCH, width, inputs.rows))
        designs[:, varying:] = shared
        grams = np.empty((_BATCH, width, width))
        grams[:, varying:, varying:] = shared[:, :window] @ shared[:, :window].T
        jitter = _JITTER * window * np.eye(width - 1)

        predictions = np.empty((len(inputs), inputs.rows))
        for first in range(0, len(inputs), _BATCH):
            batch = inputs[first : first + _BATCH]
            design, gram = designs[: len(batch)], grams[: len(batch)]
            scale = AsinhScale.fit(batch.target)
            history = scale.apply(batch.history)
            design[:, 0, :window] = history[:, LAGS : LAGS + window]
            for lag in range(1, LAGS + 1):
                design[:, lag] = history[:, LAGS - lag : LAGS - lag + inputs.rows]
            design[:, 1 + LAGS : varying] = scale_columns(batch.own, window)

            training = design[:, :, :window]
            gram[:, :varying] = training[:, :varying] @ training.mT
            gram[:, varying:, :varying] = gram[:, :varying, varying:].mT
            coefficients = np.linalg.solve(gram[:, 1:, 1:] + jitter, gram[:, 1:, :1])
            predictions[first : first + _BATCH] = scale.invert((coefficients.mT @ design[:, 1:])[:, 0])
        return predictions
