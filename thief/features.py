"""What a model sees: each series' target and inputs over one window and the days forecast from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from thief.arrays import Array
from thief.hierarchy import Series
from thief.market.panel import LAGS, Panel

WEEKDAYS = 7


@dataclass(frozen=True)
class Inputs:
    """The rows are `window` training days, then the days to forecast, from `first_day` on.

    history: (series, LAGS + rows - 1), each series up to the day before the last row.
    own: (series, columns, rows), inputs that differ between series, such as the load forecast.
    shared: (columns, rows), inputs that all series have in common, such as fuel prices.
    weekday: (rows,), Monday is 0.
    """

    names: tuple[str, ...]
    first_day: date
    window: int
    history: Array
    own: Array
    shared: Array
    weekday: Array

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, series: slice) -> "Inputs":
        return replace(self, names=self.names[series], history=self.history[series], own=self.own[series])

    @property
    def rows(self) -> int:
        return len(self.weekday)

    @property
    def target(self) -> Array:
        """(series, window): the training rows' values."""
        return self.history[:, LAGS : LAGS + self.window]

    @property
    def lags(self) -> Array:
        """(series, LAGS, rows), yesterday first."""
        return sliding_window_view(self.history, self.rows, axis=1)[:, ::-1]

    @property
    def dummies(self) -> Array:
        """(WEEKDAYS, rows), Monday first."""
        return (self.weekday == np.arange(WEEKDAYS)[:, None]).astype(float)

    def continuous(self, index: int) -> Array:
        """(rows, columns) for one series: its lags, its own inputs, then the shared ones."""
        return np.vstack([self.lags[index], self.own[index], self.shared]).T


def build_inputs(panel: Panel, series: Series, window: int, further: Sequence[Array] = ()) -> Inputs:
    """The paper's inputs, from a panel of `LAGS` days, then `window` days, then the days to forecast.

    The last day's prices are never read. `further` holds more columns, each (rows, periods) or (rows,).
    """
    known = panel.price[:-1]
    yesterday = known[LAGS - 1 :]
    papers = [values[LAGS:] for values in (*panel.curves.values(), *panel.daily.values())]
    columns = [yesterday.min(axis=1), yesterday.max(axis=1), *papers, *further]
    curves = [column for column in columns if column.ndim == 2]
    own = np.empty((len(series), len(curves), len(yesterday)))
    for number, curve in enumerate(curves):
        np.matmul(series.weights, curve.T, out=own[:, number])
    return Inputs(
        names=series.names,
        first_day=panel.first_day + timedelta(LAGS + window),
        window=window,
        history=series.weights @ known.T,
        own=own,
        shared=np.array([column for column in columns if column.ndim == 1]),
        weekday=panel.weekdays[LAGS:],
    )
