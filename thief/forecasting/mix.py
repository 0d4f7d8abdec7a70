"""A mix of several models' forecasts, with weights that are learnt from their earlier errors.

Each day's weights are those that would have given the least error so far. They are never negative and add up to 1, so
a useless member gets none, and an excellent one gets nearly all.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from thief.hierarchy import hours
from thief.models.day_by_day import band_names
from thief.support.arrays import Array

# The days before the first that is wanted, which a model also forecasts for the sake of their errors.
EARLIER_DAYS = 56
_HALF_LIFE = 90
# A member joins once it has so many days of errors.
_LEAST_DAYS = 7
# Errors count as their squares up to this share of their day's mean size, and beyond that as their sizes.
_SOFTNESS = 0.5


class Mix(NamedTuple):
    """curves: (days, periods). weights: (days, models).

    bands: how far the models' own bands reach below and above, (days, 2, periods). It is NaN where none has one.
    """

    curves: Array
    weights: Array
    bands: Array


def _best_weights(products: Array) -> Array:
    """Those with the least `weights @ products @ weights`."""
    # The ridge shares the weight between models whose errors are the same.
    root = np.linalg.cholesky(products / (np.trace(products) + 1e-12) + 1e-9 * np.eye(len(products))).T
    weights, _ = nnls(np.vstack([root, np.ones(len(root))]), np.append(np.zeros(len(root)), 1))
    return weights / weights.sum()


def learnt_weights(forecasts: Array, prices: Array, days_since_prices: int) -> Array:
    """For each day and model, from the days whose prices were out. The first model must have every day.

    forecasts: (days, models, periods), for consecutive days. prices: (days, periods). Both are NaN where missing.
    """
    errors = prices[:, None] - forecasts
    is_there, has_errors = (~np.isnan(each.sum(axis=2)) for each in (forecasts, errors))
    errors = np.nan_to_num(errors)
    weights, products = np.zeros(is_there.shape), np.zeros((*is_there.shape, is_there.shape[1]))
    for day in range(len(forecasts)):
        known = max(day + 1 - days_since_prices, 0)
        models = np.flatnonzero(is_there[day] & (has_errors[:known].sum(axis=0) >= _LEAST_DAYS))
        days = np.flatnonzero(has_errors[:known, models].all(axis=1))
        if len(models) > 1 and len(days) >= _LEAST_DAYS:
            total = np.tensordot(0.5 ** ((days - days[-1]) / -_HALF_LIFE), products[days], 1)
            weights[day, models] = _best_weights(total[np.ix_(models, models)])
        else:
            weights[day, 0] = 1
        # Squares that are divided by the mix's own error add up to its absolute error.
        sizes = np.abs(weights[day] @ errors[day])
        products[day] = errors[day] / (sizes + _SOFTNESS * sizes.mean() + 1e-9) @ errors[day].T
    return weights


def mixed(tables: Sequence[pd.DataFrame], prices: pd.DataFrame, days_since_prices: int) -> Mix:
    """On the days of the first model. tables: each model's forecasts by day, with a column for each series."""
    periods, own_days = prices.shape[1], tables[0].index
    days = pd.date_range(own_days[0], own_days[-1])
    forecasts = np.stack([table.reindex(days, columns=hours(periods).names) for table in tables], axis=1)
    weights = learnt_weights(forecasts, prices.reindex(days).to_numpy(), days_since_prices)
    curves = np.einsum("dm,dmp->dp", weights, np.nan_to_num(forecasts))
    own_bands = pd.concat([table.reindex(days, columns=band_names(periods)) for table in tables])
    bands = own_bands.groupby(level=0).mean().to_numpy().reshape(len(days), 2, periods)
    rows = days.get_indexer(own_days)
    return Mix(curves[rows], weights[rows], bands[rows])
