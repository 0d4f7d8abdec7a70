"""A lasso for each series on whole days of inputs, averaged over several windows."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from thief.hierarchy import Series, by_group
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.base import JointForecaster
from thief.models.inputs.days import today, weekday_dummies
from thief.models.inputs.whole_days import whole_days
from thief.models.lear.lasso import aic_penalties, lasso
from thief.models.scaling import AsinhScale
from thief.support.arrays import Array

# What a column adds to the criterion.
_AIC = 2
# With fewer rows than columns, the published forecasts stop sooner on the path than AIC does. This comes closest.
_WITH_FEW_ROWS = 8
_BEYOND_TRAINING = 1


def fit_last(columns: Array, dummies: Array, targets: Array, rows: int, wanted: slice) -> Array:
    """Fit on the last `rows` of `targets`, (series, window), and predict the `wanted` days: (series, days).

    columns and dummies: (columns, days), starting with the window.
    """
    used = slice(targets.shape[1] - rows, targets.shape[1])
    inputs, outputs = AsinhScale.robust(columns[:, used]), AsinhScale.robust(targets[:, used])
    X, y = np.vstack([inputs.apply(columns[:, used]), dummies[:, used]]), outputs.apply(targets[:, used])
    X_mean, y_mean = X.mean(axis=1, keepdims=True), y.mean(axis=1, keepdims=True)
    X -= X_mean
    y -= y_mean
    gram, products = X @ X.T, y @ X.T
    per_column = _AIC if rows > len(X) else _WITH_FEW_ROWS
    # The published LEAR applies the penalty chosen for columns of length one to the columns as they are.
    coefficients = lasso(gram, products, aic_penalties(gram, products, np.vecdot(y, y), rows, per_column=per_column))
    X = np.vstack([inputs.apply(columns[:, wanted]), dummies[:, wanted]]) - X_mean
    # Where prices have hardly moved, a small error here would come back from sinh as an absurd price.
    low, high = y.min(axis=1, keepdims=True) - _BEYOND_TRAINING, y.max(axis=1, keepdims=True) + _BEYOND_TRAINING
    return outputs.invert((coefficients @ X).clip(low, high) + y_mean)


class LEAR(JointForecaster):
    """`windows` count the week of lags, as the benchmark's do. One longer than the backtest's is cut to it."""

    windows: list[Annotated[int, Field(ge=28)]] = Field(default=[56, 84, 1092, 1456], min_length=1)

    @property
    def reads_neighbours(self) -> bool:
        return False

    def prepare(self) -> None:
        # Compile now, so that workers find the kernel cached and no estimate of time counts it.
        lasso(np.eye(1), np.ones((1, 1)), np.zeros(1))

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        """The training days are those of the longest window's fit. A short one has seen few of them."""
        columns = np.ascontiguousarray(np.hstack(list(whole_days(panel).values())).T)
        dummies = weekday_dummies(today(panel.weekdays)).astype(float)
        lengths = [min(days - LAGS, window) for days in self.windows]
        targets = np.vstack([series.weights @ today(panel.price)[:window].T for series in groups])
        predictions = fit_last(columns, dummies, targets, max(lengths), slice(None))
        forecasts = {max(lengths): predictions[:, window:]}
        for rows in set(lengths) - set(forecasts):
            forecasts[rows] = fit_last(columns, dummies, targets, rows, slice(window, None))
        predictions[:, window:] = np.mean([forecasts[rows] for rows in lengths], axis=0)
        return by_group(predictions, groups)
