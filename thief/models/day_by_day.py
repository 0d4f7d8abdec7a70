"""The adapter through which the backtest and the daily run see a `DayModel`."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from thief.hierarchy import Series, hours, stack
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.models.day_model import DayModel
from thief.models.inputs.known_by_day import by_period, by_series
from thief.support.arrays import Array
from thief.support.errors import InputError

# Of a model's quantiles, the nearest to these are kept: its forecast, and the two ends of its band.
_LEVELS = (0.5, 0.1, 0.9)


def band_names(periods: int) -> list[str]:
    """Of the columns that say how far a model's own band reaches below its forecast, and then above it."""
    return [f"{side}:{name}" for side in ("below", "above") for name in hours(periods).names]


class DayByDay(Forecaster):
    """It asks its `model` for each day after the window, with only what was known of that day.

    Its series are always those of `series_for`. `refit_every` is the number of days in a batch.
    """

    has_in_sample_errors: ClassVar[bool] = False
    model: DayModel

    @classmethod
    def of(cls, model: DayModel) -> Self:
        # A day of some hundred series is a batch by itself.
        return cls(model=model, refit_every=1 if model.each_series else model.batch)

    def series_for(self, wanted: Series) -> Series:
        """Those of the wanted series that it forecasts apart, then the periods, and then the periods' band."""
        periods = hours(wanted.weights.shape[1])
        apart = [row for row, name in enumerate(wanted.names) if name not in periods.names and self.each_series]
        band = Series(tuple(band_names(len(periods))), np.tile(periods.weights, (2, 1)))
        return stack([Series(tuple(wanted.names[row] for row in apart), wanted.weights[apart]), periods, band])

    def predict_window(self, panel: Panel, series: Series, window: int) -> Array:
        model, rows = self.model.on(self.device), range(LAGS + window + panel.price_delay, len(panel))
        if self.each_series:
            cases = [case for row in rows for case in by_series(panel, row, series.weights[: -2 * panel.periods])]
        else:
            cases = [by_period(panel, row) for row in rows]
        days = [case.day.index for case in cases]
        read = [self._read(*each) for each in zip(model.predict_batch(cases), days, strict=True)]
        forecast, low, high = np.hstack(read).reshape(len(_LEVELS), len(rows), -1)
        last = slice(-panel.periods, None)
        return np.hstack([forecast, (forecast - low)[:, last], (high - forecast)[:, last]]).T

    def _read(self, result: Any, times: pd.Index) -> Array:
        """What the model returned for one day, as a row for each of `_LEVELS`. What it lacks is NaN."""
        read = np.full((len(_LEVELS), len(times)), np.nan)
        try:
            if isinstance(result, pd.DataFrame):
                levels = result.columns.to_numpy(dtype=float)
                nearest = [np.abs(levels - level).argmin() for level in _LEVELS]
                given = result.to_numpy(dtype=float).T[nearest if 0.5 in levels else []]
                read[:] = given.reshape(read.shape)
                if not levels.min() < 0.5 < levels.max():
                    read[1:] = np.nan
            elif result is not None:
                read[0] = np.asarray(result, dtype=float).reshape(len(times))
        except (TypeError, ValueError):
            raise InputError(
                f"{type(self.model).__name__}.predict_day gave no forecast that can be read for {times[0]:%Y-%m-%d}. "
                f"Return {len(times)} prices, or a data frame with {len(times)} rows whose columns are the levels of "
                "quantiles, such as 0.1, 0.5 and 0.9."
            ) from None
        return read if np.isfinite(read[0]).all() else np.full_like(read, np.nan)

    def fitted_once(self, days: int) -> Self:
        return self

    @property
    def each_series(self) -> bool:
        return self.model.each_series

    @property
    def reads_early_price(self) -> bool:
        return True

    def further_data(self, panel: Panel) -> list[tuple[str, Array]]:
        return [*super().further_data(panel), *((f"guessed:{name}", days) for name, days in panel.guessed.items())]

    def prepare(self) -> None:
        self.model.on(self.device).prepare()

    def identity(self) -> str:
        return repr([type(self.model).__qualname__, self.model.identity()])

    def modules(self) -> list[str]:
        return [*super().modules(), *self.model.modules()]

    def revision(self) -> str:
        return self.model.revision()
