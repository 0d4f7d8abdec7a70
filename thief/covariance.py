"""Estimators of W, the covariance of base forecast errors.

Each takes `errors`, (series, observations), and returns (series, series). Errors are not centred, so a
biased forecast counts as a poor one, and sums are divided by the number of observations.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thief.support.arrays import Array
from thief.support.errors import Setting
from thief.support.functions import Named, OwnFunction, own_function
from thief.support.weights import root_weights


class Estimate(NamedTuple):
    """W, and the intensity of shrinkage with which it was made: 0 is the sample covariance, and 1 the target."""

    W: Array
    intensity: float = np.nan


def sample_covariance(errors: Array) -> Array:
    products = errors @ errors.T
    products /= errors.shape[1]
    return products


def _reciprocal(values: Array) -> Array:
    """1 / values, and 0 for a series without error, which then takes no part in an intensity."""
    return np.divide(1.0, values, out=np.zeros_like(values), where=values > 1e-12 * values.max())


def schafer_strimmer_intensity(errors: Array, sample: Array) -> float:
    """λ = Σ (mean(u_i² u_j²) − r_ij²) / (n Σ r_ij²) over i ≠ j, with u the errors at unit mean square."""
    n = errors.shape[1]
    precision = _reciprocal(np.diag(sample))
    squares = np.square(errors)
    # Σ_{i≠j} u_i² u_j² = (Σ u_i²)² − Σ u_i⁴, which saves a second matrix product.
    fourth_moments = (np.square(precision @ squares).sum() - precision**2 @ np.vecdot(squares, squares)) / n
    correlations = precision @ np.square(sample) @ precision - np.count_nonzero(precision)
    if correlations < 1e-9:
        return 1.0
    return float(np.clip((fourth_moments - correlations) / (n * correlations), 0, 1))


def _shrunk_to_diagonal(errors: Array, intensity: float | None = None) -> Estimate:
    W = sample_covariance(errors)
    variances = np.diag(W).copy()
    if intensity is None:
        intensity = schafer_strimmer_intensity(errors, W)
    W *= 1 - intensity
    np.fill_diagonal(W, variances)
    return Estimate(W, intensity)


def schafer_strimmer(errors: Array) -> Array:
    """Shrink the covariances towards zero and keep the variances (Schäfer and Strimmer, 2005)."""
    return _shrunk_to_diagonal(errors).W


def ledoit_wolf_intensity(errors: Array, sample: Array, target: Array, correlation: float) -> float:
    """δ = (π − ρ) / (n γ) of Ledoit and Wolf (2004), "Honey, I shrunk the sample covariance matrix"."""
    n = errors.shape[1]
    variances, squares = np.diag(sample), np.square(errors)
    pi = np.square(squares.sum(axis=0)).sum() / n - np.square(sample).sum()
    theta = (squares * errors) @ errors.T / n - variances[:, None] * sample
    pi_diagonal = np.trace(theta)
    np.fill_diagonal(theta, 0)
    rho = pi_diagonal + correlation * (np.sqrt(_reciprocal(variances)) @ theta @ np.sqrt(variances))
    gamma = np.square(target - sample).sum()
    return float(np.clip((pi - rho) / (n * gamma), 0, 1)) if gamma > 0 else 1.0


def _shrunk_to_one_correlation(errors: Array, intensity: float | None = None) -> Estimate:
    sample = sample_covariance(errors)
    variances = np.diag(sample)
    inverse_sd = np.sqrt(_reciprocal(variances))
    varying = int(np.count_nonzero(inverse_sd))
    correlation = float(inverse_sd @ sample @ inverse_sd - varying) / max(varying * (varying - 1), 1)
    target = correlation * np.sqrt(np.outer(variances, variances))
    np.fill_diagonal(target, variances)
    if intensity is None:
        intensity = ledoit_wolf_intensity(errors, sample, target, correlation)
    return Estimate(intensity * target + (1 - intensity) * sample, intensity)


def ledoit_wolf(errors: Array) -> Array:
    """Shrink every correlation towards their mean and keep the variances."""
    return _shrunk_to_one_correlation(errors).W


def variance(errors: Array) -> Array:
    """Variance scaling: weighted least squares."""
    return np.diag(np.vecdot(errors, errors) / errors.shape[1])


def identity(errors: Array) -> Array:
    """Ordinary least squares."""
    return np.eye(len(errors))


ESTIMATORS: dict[str, Callable[[Array], Array]] = {
    "schafer_strimmer": schafer_strimmer,
    "ledoit_wolf": ledoit_wolf,
    "variance": variance,
    "identity": identity,
}
_SHRINKING: dict[object, Callable[[Array, float | None], Estimate]] = {
    schafer_strimmer: _shrunk_to_diagonal,
    ledoit_wolf: _shrunk_to_one_correlation,
}
# In units of correlation. It is well above rounding, and well below a mistake.
_TOLERANCE = 1e-6


def _checked(function: OwnFunction, errors: Array) -> Array:
    """The W of a user's estimator."""
    W = function.numbers(function(errors), (len(errors), len(errors)), "W, with a row and a column for each series")
    sizes = np.sqrt(np.abs(np.diag(W)))
    sizes = np.maximum(sizes, _TOLERANCE * sizes.max() or 1.0)
    correlations = W / np.outer(sizes, sizes)
    if np.abs(correlations - correlations.T).max() > _TOLERANCE:
        raise function.fault("returned a W that is not symmetric, so it is no covariance matrix.")
    try:
        np.linalg.cholesky(correlations + _TOLERANCE * np.eye(len(W)))
    except np.linalg.LinAlgError:
        cause = "returned a W that is not positive semi-definite, so it is no covariance matrix."
        raise function.fault(cause) from None
    return W


@dataclass(frozen=True)
class Estimator:
    """One of `ESTIMATORS` by its name, or a user's function, with its settings. `estimator_for` explains them."""

    function: str | OwnFunction
    half_life: float | None = None
    shrinkage: float | None = None

    def estimate(self, errors: Array) -> Estimate:
        if self.half_life is not None:
            errors = errors * root_weights(errors.shape[1], self.half_life)
        if isinstance(self.function, OwnFunction):
            return Estimate(_checked(self.function, errors))
        ours = ESTIMATORS[self.function]
        return _SHRINKING[ours](errors, self.shrinkage) if ours in _SHRINKING else Estimate(ours(errors))

    def __call__(self, errors: Array) -> Array:
        return self.estimate(errors).W


ESTIMATOR_KEY = Setting("covariance.estimator")


def estimator_for(
    name: Named,
    half_life: float | None = None,
    *,
    shrinkage: float | None = None,
    setting: str = ESTIMATOR_KEY,
) -> Estimator:
    """The estimator that a setting names.

    half_life: an observation's weight halves every so many observations into the past.
    shrinkage: the intensity to use, in place of the one that the estimator would choose.
    """
    return Estimator(own_function(name, ESTIMATORS, setting) or str(name), half_life, shrinkage)
