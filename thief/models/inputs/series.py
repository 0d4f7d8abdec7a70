"""What a model of single series sees: each series' target and inputs over one window and the days forecast from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from thief.hierarchy import Series
from thief.known.history import LAGS, delayed
from thief.known.panel import Panel
from thief.models.inputs.days import Columns, today, weekday_dummies
from thief.support.arrays import Array


@dataclass(frozen=True)
class Inputs:
    """The rows are `window` training days, then the days to forecast, from `first_day` on.

    history: (series, LAGS + rows - 1), each series up to the day before the last row.
    own: (series, columns, rows), inputs that differ between series, such as the load forecast.
    shared: (columns, rows), inputs that all series have in common, such as fuel prices.
    weekday: (rows,), Monday is 0.
    own_names, shared_names: the name of each of those columns.
    price_delay: the days by which prices are late. Lags start that much earlier.
    """

    names: tuple[str, ...]
    first_day: date
    window: int
    history: Array
    own: Array
    shared: Array
    weekday: Array
    own_names: tuple[str, ...] = ()
    shared_names: tuple[str, ...] = ()
    price_delay: int = 0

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
        return sliding_window_view(delayed(self.history.T, self.price_delay).T, self.rows, axis=1)[:, ::-1]

    @property
    def dummies(self) -> Array:
        """(WEEKDAYS, rows), Monday first."""
        return weekday_dummies(self.weekday).astype(float)

    def continuous(self, index: int) -> Array:
        """(rows, columns) for one series: its lags, its own inputs, then the shared ones."""
        return np.vstack([self.lags[index], self.own[index], self.shared]).T


def papers_columns(panel: Panel) -> Columns:
    yesterday = panel.past_prices.yesterday
    given = {name: today(values) for name, values in (panel.curves | panel.papers_fuels).items()}
    return {"min_price_yesterday": yesterday.min(axis=1), "max_price_yesterday": yesterday.max(axis=1), **given}


def build_inputs(
    panel: Panel, series: Series, window: int, further: Mapping[str, Array] | Sequence[Array] = ()
) -> Inputs:
    """The paper's inputs, from a panel of `LAGS` days, then `window` days, then the days to forecast.

    The last day's prices are never read. `further` holds more columns, each (rows, periods) or (rows,).
    """
    if not isinstance(further, Mapping):
        further = {f"further_{number}": column for number, column in enumerate(further)}
    columns = {**papers_columns(panel), **further}
    curves = {name: column for name, column in columns.items() if column.ndim == 2}
    shared = {name: column for name, column in columns.items() if column.ndim == 1}
    own = np.empty((len(series), len(curves), len(panel) - LAGS))
    for number, curve in enumerate(curves.values()):
        np.matmul(series.weights, curve.T, out=own[:, number])
    return Inputs(
        names=series.names,
        first_day=panel.first_day + timedelta(LAGS + window),
        window=window,
        history=series.weights @ panel.price[:-1].T,
        own=own,
        shared=np.array(list(shared.values())),
        weekday=panel.weekdays[LAGS:],
        own_names=tuple(curves),
        shared_names=tuple(shared),
        price_delay=panel.price_delay,
    )
