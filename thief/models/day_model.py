"""The simpler contract for models: from the history and what is known of one day, to that day's forecast."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import pandas as pd
from pydantic import Field

from thief.models.base import Runnable


class DayModel(Runnable):
    """A model that is asked for one delivery day at a time. Subclass it, declare settings as fields, and write
    `predict_day`.

    batch: the days that a backtest forecasts and saves together.
    each_series: whether it is asked for each series of the hierarchy apart, with one row a day. Otherwise it forecasts
        the day's curve, and reconciling changes nothing.
    """

    batch: int = Field(default=8, ge=1)
    each_series: bool = False

    @abstractmethod
    def predict_day(self, history: pd.DataFrame, day: pd.DataFrame) -> Any:
        """The day's prices, one for each row of `day`, or None if it has no forecast for that day.

        history: `price` and the inputs, by time, up to the last day whose prices are out.
        day: the inputs in the delivery day's periods. What is not known yet is NaN.

        To give quantiles, return a data frame whose columns are their levels. That of 0.5 is the forecast.
        """

    def predict_batch(self, cases: Sequence[tuple[pd.DataFrame, pd.DataFrame]]) -> list[Any]:
        """`predict_day` for each history and day. No case may learn from another, which may know its prices."""
        return [self.predict_day(history, day) for history, day in cases]

    def identity(self) -> str:
        return self.model_dump_json(exclude={"batch"})
