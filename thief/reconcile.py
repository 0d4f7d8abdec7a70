"""From base forecasts of every series to one curve.

Each method takes S (series, periods), W (series, series) and base forecasts (days, series), and returns the
periods' forecasts G ŷ, (days, periods). The coherent forecasts of all series are then `curve @ S.T`.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from thief.support.arrays import Array
from thief.support.errors import InputError, Setting
from thief.support.functions import Named, OwnFunction, own_function

Method = Callable[[Array, Array, Array], Array]

# Tried in turn, as shares of each variance, while W is singular.
_RIDGES = (0.0, 1e-6, 1e-4, 1e-2)
# The least variance, as a share of the largest: a series without error is trusted, but not infinitely.
_VARIANCE_FLOOR = 1e-10


def _cholesky(W: Array) -> Array:
    variances = np.diag(W)
    floored = np.maximum(variances, _VARIANCE_FLOOR * variances.max() or 1.0)
    for ridge in _RIDGES:
        regular = W.astype(float)
        np.fill_diagonal(regular, floored * (1 + ridge))
        try:
            return cholesky(regular.T, lower=True, overwrite_a=True, check_finite=False)
        except LinAlgError:
            continue
    raise InputError(
        "W is not positive semi-definite, so it is not a valid covariance matrix. Use a shrinkage estimator."
    )


def mint(S: Array, W: Array, forecasts: Array) -> Array:
    """Minimum trace: G = (Sᵀ W⁻¹ S)⁻¹ Sᵀ W⁻¹, solved as least squares after whitening by W."""
    periods = S.shape[1]
    whitened = solve_triangular(_cholesky(W), np.hstack([S, forecasts.T]), lower=True, check_finite=False)
    # The triangle of [S ŷ] holds R and Qᵀŷ. QR stays accurate when one series outweighs the others by far.
    triangle = np.asarray(np.linalg.qr(whitened, mode="r"))[:periods]
    return solve_triangular(triangle[:, :periods], triangle[:, periods:], check_finite=False).T


def bottom_up(S: Array, W: Array, forecasts: Array) -> Array:
    """The control: keep the periods' own forecasts, which are the last rows of S."""
    return forecasts[:, -S.shape[1] :]


METHODS: dict[str, Method] = {"mint": mint, "bottom_up": bottom_up}


def _checked(function: OwnFunction, S: Array, W: Array, forecasts: Array) -> Array:
    wanted = "a row for each day and a column for each period"
    return function.numbers(function(S, W, forecasts), (len(forecasts), S.shape[1]), wanted)


METHOD_KEY = Setting("reconcile.method")


def method_for(name: Named, setting: str = METHOD_KEY) -> Method:
    """One of `METHODS`, or a user's function whose results are checked."""
    own = own_function(name, METHODS, setting)
    return partial(_checked, own) if own else METHODS[str(name)]
