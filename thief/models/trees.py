"""One gradient-boosted model for all periods of the day, which learns how prices depart from the supply curve.

Prices are measured in units of the past week's spread of prices, and loads likewise, so that what it learns in a calm
year still holds in a crisis. Each series is forecast as its weights times the curve.
"""

import numpy as np
from pydantic import Field
from sklearn.ensemble import HistGradientBoostingRegressor

from thief.arrays import Array
from thief.hierarchy import Series
from thief.market.data import LOAD, RENEWABLES
from thief.market.panel import LAGS, Panel
from thief.models.base import Forecaster
from thief.rich_inputs import day_before, extra, gas_moves, lagged, past_week
from thief.supply_curve import curve_or_zero, implied_prices, residual_load


def _mean(curves: Array) -> Array:
    return curves.mean(axis=1, keepdims=True)


def _extremes(curves: Array) -> Array:
    return np.array([curves.min(axis=1, keepdims=True), curves.max(axis=1, keepdims=True)])


def _flat_week(values: Array) -> Array:
    """(days, LAGS * periods)."""
    return np.hstack(list(past_week(values)))


def _price_columns(panel: Panel, implied: Array) -> list[Array]:
    centre, week, yesterday = implied.mean(axis=0), _flat_week(panel.price), lagged(panel.price, 1)
    miss = yesterday - day_before(centre)
    levels = [
        yesterday,
        lagged(panel.price, 2),
        lagged(panel.price, LAGS),
        past_week(panel.price).mean(axis=0),
        yesterday[:, -1:],
        *_extremes(yesterday),
        *_extremes(week),
        _mean(centre),
        yesterday - _mean(yesterday) + _mean(centre),
    ]
    changes = [miss, _mean(miss), miss[:, -1:], implied[0] - implied[1], _mean(yesterday) - _mean(week)]
    return [centre, *(level - centre for level in levels), *changes, *(move[:, None] for move in gas_moves(panel))]


def _load_columns(panel: Panel) -> list[Array]:
    residual, load = residual_load(panel), curve_or_zero(panel, LOAD)
    today, week = lagged(residual, 0), _flat_week(residual)
    levels = [_mean(week), _mean(today), lagged(residual, 1), past_week(residual).mean(axis=0), *_extremes(today)]
    changes = [
        *(today - level for level in levels),
        _mean(today) - _mean(week),
        _mean(today - lagged(residual, 1)),
        np.gradient(today, axis=1),
        lagged(load, 0) - lagged(load, 1),
    ]
    usual_load = np.abs(_mean(_flat_week(load))) + 1
    shares = [today / usual_load, lagged(curve_or_zero(panel, RENEWABLES), 0) / (np.abs(lagged(load, 0)) + 1)]
    return [*(change / (week.std(axis=1, keepdims=True) + 1) for change in changes), *shares]


def _design(panel: Panel, implied: Array, unit: Array) -> Array:
    """(days, periods, columns)."""
    columns = [
        *(column / unit for column in _price_columns(panel, implied)),
        *_load_columns(panel),
        *extra(panel),
        np.arange(panel.periods),
        panel.weekdays[LAGS:, None],
    ]
    if "ttf" in panel.daily:
        columns.append(implied.mean(axis=0) / (np.abs(lagged(panel.daily["ttf"], 0))[:, None] + 1))
    return np.stack(np.broadcast_arrays(*columns), axis=2)


class Trees(Forecaster):
    refit_every: int = Field(default=14, ge=1)
    rounds: int = Field(default=150, ge=1)
    learning_rate: float = Field(default=0.08, gt=0)

    @property
    def coherent(self) -> bool:
        return True

    def predict_window(self, panel: Panel, series: Series, window: int) -> Array:
        implied, week = implied_prices(panel), _flat_week(panel.price)
        centre = implied.mean(axis=0)
        unit = (week.std(axis=1, keepdims=True) + 0.1 * np.abs(_mean(week)) + 2) / 2
        X = _design(panel, implied, unit)
        target = np.arcsinh((lagged(panel.price, 0) - centre) / unit)[:window]
        trees = HistGradientBoostingRegressor(
            max_iter=self.rounds,
            learning_rate=self.learning_rate,
            min_samples_leaf=40,
            max_features=0.3,
            max_bins=63,
            early_stopping=False,
            random_state=panel.first_day.toordinal(),
        ).fit(X[:window].reshape(-1, X.shape[2]), target.ravel())
        curves = centre + unit * np.sinh(trees.predict(X.reshape(-1, X.shape[2]))).reshape(centre.shape)
        return series.weights @ curves.T
