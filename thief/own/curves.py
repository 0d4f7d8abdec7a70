"""Reconciling a user's forecasts, each day with the errors known before it."""

import numpy as np
import pandas as pd

from thief.covariance import estimator_for
from thief.hierarchy import period_of
from thief.own.frames import is_dated
from thief.reconcile import method_for
from thief.support.arrays import Array
from thief.support.errors import InputError
from thief.support.functions import Named

_LEAST_ERRORS = 2
_WARM_UP_DAYS = 28


def errors_from_prices(
    forecasts: pd.DataFrame, prices: pd.DataFrame, S: Array, what: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The forecasts that have enough errors before them, and all errors."""
    errors = (prices.reindex(forecasts.index).to_numpy() @ S.T - forecasts).dropna()
    if len(errors) < _WARM_UP_DAYS or errors.index[_WARM_UP_DAYS - 1] == forecasts.index[-1]:
        raise InputError(
            f"{what}: needs {_WARM_UP_DAYS} days with prices before the first day to reconcile, and "
            f"{len(errors)} of its {len(forecasts)} days have them. Add earlier forecasts, or give --errors."
        )
    return forecasts[forecasts.index > errors.index[_WARM_UP_DAYS - 1]], errors


def reconcile_days(
    S: Array,
    forecasts: pd.DataFrame,
    errors: pd.DataFrame | None,
    estimator: Named,
    window: int,
    what: str = "errors",
    method: Named = "mint",
) -> Array:
    """(days, periods). Where both frames are dated, a day's W comes from earlier days alone."""
    estimate, combine = estimator_for(estimator, setting="estimator"), method_for(method, "method")
    # A method may rely on the periods being the last rows.
    order = np.argsort(period_of(S), kind="stable")
    S, base = S[order], forecasts.to_numpy()[:, order]
    if window < _LEAST_ERRORS:
        raise InputError(f"window: should be at least {_LEAST_ERRORS} days, not {window}.")
    if errors is None:
        if estimator != "identity":
            raise InputError(f"The estimator {estimator} needs past errors. Give them, or choose identity.")
        return combine(S, np.eye(len(S)), base)
    errors = errors.sort_index() if is_dated(errors) else errors
    dated = is_dated(errors) and is_dated(forecasts)
    known = errors.index.searchsorted(forecasts.index) if dated else np.full(len(forecasts), len(errors))
    if known.min() < _LEAST_ERRORS:
        before = f" before {forecasts.index.min():%Y-%m-%d}, the first forecast day" if dated else ""
        raise InputError(f"{what}: {known.min()} days{before}. Give at least {_LEAST_ERRORS}; hundreds are better.")
    past, curves = errors.to_numpy().T[order], np.empty((len(forecasts), S.shape[1]))
    for count in np.unique(known):
        curves[known == count] = combine(S, estimate(past[:, max(count - window, 0) : count]), base[known == count])
    return curves
