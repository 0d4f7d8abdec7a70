"""A market as arrays with one row a day, free of gaps."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from thief.arrays import Array

LAGS = 7


@dataclass(frozen=True)
class Panel:
    """Consecutive days from `first_day` on the fixed local clock.

    price: (days, periods), with gaps filled from the day before.
    curves: name -> (days, periods), day-ahead forecasts such as `load_forecast` and `res_forecast`.
    daily: name -> (days,), each as known when that day is forecast: fuels are already lagged.
        Fuels may be NaN on the first `LAGS` days, which only supply lags.
    scored: (days,), False where any of the day's prices was missing.
    extra: name -> (days, periods), the user's own further forecasts. Like `holiday`, no input of the paper's.
    holiday: (days,), True on public holidays; None where the country is not known.
    """

    first_day: date
    price: Array
    curves: dict[str, Array]
    daily: dict[str, Array]
    scored: Array
    extra: dict[str, Array] = field(default_factory=dict)
    holiday: Array | None = None

    def __len__(self) -> int:
        return len(self.price)

    @property
    def periods(self) -> int:
        return self.price.shape[1]

    @property
    def days(self) -> Array:
        """(days,) datetime64[D]."""
        return np.datetime64(self.first_day) + np.arange(len(self))

    @property
    def weekdays(self) -> Array:
        """(days,), Monday is 0."""
        return (self.first_day.weekday() + np.arange(len(self))) % 7

    @property
    def last_day(self) -> date:
        return self.first_day + timedelta(len(self) - 1)

    def between(self, first: date, last: date) -> "Panel":
        """The days from `first` to `last` inclusive, as views."""
        if first < self.first_day or last > self.last_day:
            raise IndexError(f"{first} to {last} is outside {self.first_day} to {self.last_day}")
        rows = slice((first - self.first_day).days, (last - self.first_day).days + 1)
        return Panel(
            first,
            self.price[rows],
            {name: values[rows] for name, values in self.curves.items()},
            {name: values[rows] for name, values in self.daily.items()},
            self.scored[rows],
            {name: values[rows] for name, values in self.extra.items()},
            None if self.holiday is None else self.holiday[rows],
        )

    def windows(self, window: int, refit_every: int) -> Iterator[tuple[int, "Panel"]]:
        """For each refit, its offset in days and its lags, training days and days to forecast."""
        for offset in range(0, len(self) - LAGS - window, refit_every):
            first = self.first_day + timedelta(offset)
            yield offset, self.between(first, min(first + timedelta(LAGS + window + refit_every - 1), self.last_day))


def clock_times(days: Array, periods: int) -> Array:
    """The start of each period of each day on the fixed local clock: (days * periods,) datetime64[s]."""
    offsets = np.arange(periods) * np.timedelta64(24 * 3600 // periods, "s")
    return (days.astype("datetime64[s]")[:, None] + offsets).ravel()
