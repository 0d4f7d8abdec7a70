"""A column's past, as it was known on each day. It can only be read backwards."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thief.support.arrays import Array

# The days at the start of a panel that only supply lags.
LAGS = 7


def delayed(values: Array, days: int) -> Array:
    """Each row holds that of `days` earlier. The first stands in for those before it."""
    return values[np.maximum(np.arange(len(values)) - days, 0)] if days else values


@dataclass(frozen=True)
class History:
    """Published values. The row of a panel's day holds those of the last day that was priced when it was forecast.

    That day is called yesterday here, though it is further back at a longer lead. What is read from a history has
    one row for each day after the panel's first `LAGS`.
    """

    latest: Array

    def __sub__(self, other: "History") -> "History":
        return History(self.latest - other.latest)

    def days_ago(self, days: int) -> Array:
        if not 1 <= days <= LAGS:
            raise ValueError(f"A history looks back from 1 to {LAGS} days, not {days}.")
        return self.latest[LAGS + 1 - days : len(self.latest) + 1 - days]

    @property
    def yesterday(self) -> Array:
        return self.days_ago(1)

    @property
    def week(self) -> Array:
        """The last seven days, (LAGS, days, ...), with yesterday first."""
        return np.array([self.days_ago(days) for days in range(1, LAGS + 1)])

    @property
    def usual(self) -> Array:
        """Each period's mean over the last seven days."""
        return self.week.mean(axis=0)

    @property
    def all_week(self) -> Array:
        """The last seven days' periods side by side: (days, LAGS * periods)."""
        return np.hstack(list(self.week))

    def before(self, row: int, days: int) -> Array:
        """Up to so many days before one row of the panel, oldest first."""
        return self.latest[max(row - days, 0) + 1 : row + 1]

    def running(self, statistic: Callable[[Array], Array]) -> Array:
        """A running statistic up to yesterday. It gets all days, oldest first, and gives a row for each."""
        return statistic(self.latest[1:])[LAGS - 1 :]
