"""The paper's variance-stabilising transform, asinh((x − mean) / sd), estimated on the training rows."""

from dataclasses import dataclass, replace

import numpy as np

from thief.models.inputs.series import Inputs
from thief.support.arrays import Array

_NORMAL_MAD = 0.6744897501960817


def _median(values: Array) -> Array:
    """Along the last axis. NumPy sorts faster than it finds a median."""
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., [(count - 1) // 2]] + ordered[..., [count // 2]]) / 2


def asinh(values: Array) -> Array:
    """The inverse hyperbolic sine, written over `values`. Without AVX-512, NumPy's own is up to five times slower."""
    result = np.square(values)
    result += 1
    np.sqrt(result, out=result)
    result += np.abs(values)
    return np.copysign(np.log(result, out=result), values, out=result)


@dataclass(frozen=True)
class AsinhScale:
    mean: Array
    sd: Array

    @classmethod
    def fit(cls, training: Array, softness: float = 1) -> "AsinhScale":
        """Estimate along the last axis. `softness` multiplies the deviation, and so compresses spikes less."""
        mean = training.mean(axis=-1, keepdims=True)
        centred = training - mean
        sd = np.sqrt(np.vecdot(centred, centred)[..., None] / (training.shape[-1] - 1))
        # A constant column has rounding noise for a deviation. Leave it unscaled.
        return cls(mean, softness * np.where(sd > 1e-9 * (1 + np.abs(mean)), sd, 1.0))

    @classmethod
    def robust(cls, training: Array) -> "AsinhScale":
        """By the median and the median absolute deviation, as LEAR does. Without the latter, by the deviation."""
        median = _median(training)
        sd = _median(np.abs(training - median)) / _NORMAL_MAD
        usable = sd > 1e-9 * (1 + np.abs(median))
        return cls(median, sd if usable.all() else np.where(usable, sd, cls.fit(training).sd))

    def apply(self, values: Array) -> Array:
        standard = values - self.mean
        standard *= 1 / self.sd
        return asinh(standard)

    def invert(self, scaled: Array) -> Array:
        values = np.exp(scaled)
        values -= 1 / values
        values *= self.sd / 2
        values += self.mean
        return values


def scale_columns(columns: Array, window: int, softness: float = 1) -> Array:
    return AsinhScale.fit(columns[..., :window], softness).apply(columns)


def scale_inputs(inputs: Inputs) -> tuple[Inputs, AsinhScale]:
    """Transform every continuous column. Lags take the target's scale, which is returned too."""
    target = AsinhScale.fit(inputs.target)
    scaled = replace(
        inputs,
        history=target.apply(inputs.history),
        own=scale_columns(inputs.own, inputs.window),
        shared=scale_columns(inputs.shared, inputs.window),
    )
    return scaled, target
