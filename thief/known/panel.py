"""A market as arrays with one row a day, free of gaps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import ClassVar

import numpy as np

from thief.known.history import LAGS, History, delayed
from thief.known.views import Column, Kind
from thief.market.columns import is_beyond_paper, split_key
from thief.support.arrays import Array

# A neighbour's columns in a panel, besides its early price. The last two are the rows of a `History`.
RESIDUAL, RESIDUAL_YESTERDAY, PRICE_YESTERDAY = "residual_load", "residual_load_yesterday", "price_yesterday"


# The columns that have one value a day, by their names' beginnings. The others are (days, periods).
BY_DAY = ("scored", "holiday", "daily:", "estimated:", "guessed:")


@dataclass(frozen=True)
class Panel:
    """Named `columns` for consecutive days from `first_day`, on the fixed local clock.

    But for `price` and `scored`, which are to be forecast, a day's row is as it was known when that day was forecast.
    Earlier days are read through `past`. A `Column` or a `Kind` holds nothing itself: it reads and sets `columns`.
    """

    columns: dict[str, Array] = field(default_factory=dict, kw_only=True)
    first_day: date
    # With gaps filled from the day before.
    price: Column[Array] = Column("price")
    # Day-ahead forecasts, such as `load_forecast`.
    curves: Kind = Kind("")
    # The last closing price that may be used. The paper's fuels may be NaN on the first `LAGS` days, others on any.
    daily: Kind = Kind("daily:")
    # False where any of the day's prices was missing.
    scored: Column[Array] = Column("scored")
    # The user's own forecasts. Like `holiday`, they are no input of the paper's.
    extra: Kind = Kind("extra:")
    # True on public holidays, if the country is known.
    holiday: Column[Array | None] = Column("holiday")
    # An earlier auction's prices. NaN on days without.
    early: Column[Array | None] = Column("early:price")
    # For a column that is not out in time, and so holds a stand-in: its published values on the last priced day.
    earlier: Kind = Kind("earlier:")
    # True where a curve's stand-in comes from weather.
    estimated: Kind = Kind("estimated:")
    # The days before delivery whose prices are not known yet. In a live forecast they repeat earlier ones.
    price_delay: int = 0
    # The solar part of `res_forecast`, if it is out in time. NaN where unknown.
    solar: Column[Array | None] = Column("part:solar")
    # By `<market>:<column>`. NaN where unknown.
    neighbours: Kind = Kind("neighbours:")
    # The days from the moment of issue to a delivery day.
    lead: int = 1
    # True where a day's values of one of `curves` or `extra` are only a guess from other days.
    guessed: Kind = Kind("guessed:")
    # What `inputs.features` has built for the leading days. It is no field, so that an edited copy starts without it.
    features: ClassVar[Mapping[str, Array]] = {}

    @cached_property
    def whole_features(self) -> dict[str, Array]:
        """The features that were completed for this very panel, so that models which share it do that once."""
        return {}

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

    @property
    def neighbour_names(self) -> list[str]:
        return list(dict.fromkeys(split_key(key)[0] for key in self.neighbours))

    @property
    def papers_fuels(self) -> dict[str, Array]:
        """Those of `daily` that the paper's models read."""
        return {name: closes for name, closes in self.daily.items() if not is_beyond_paper(name)}

    @property
    def days_since_prices(self) -> int:
        """The days from the last known prices to a delivery day."""
        return 1 + self.price_delay

    def history_of(self, values: Array) -> History:
        """The past of any array whose row for a day is known once that day's prices are."""
        return History(delayed(values, self.days_since_prices))

    @property
    def past_prices(self) -> History:
        return self.history_of(self.price)

    def past(self, name: str) -> History:
        """The past of one of `curves`, `extra` or `daily`, without stand-ins. A curve that is absent counts as zero."""
        if name in self.earlier:
            return History(self.earlier[name])
        columns = self.daily | self.extra | self.curves
        return self.history_of(columns[name] if name in columns else np.zeros_like(self.price))

    def between(self, first: date, last: date) -> "Panel":
        """The days from `first` to `last` inclusive, as views."""
        if first < self.first_day or last > self.last_day:
            raise IndexError(f"{first} to {last} is outside {self.first_day} to {self.last_day}")
        rows = slice((first - self.first_day).days, (last - self.first_day).days + 1)
        days = replace(self.with_each_array(lambda values: values[rows]), first_day=first)
        return days.with_features({name: values[rows] for name, values in self.features.items()})

    def with_each_array(self, change: Callable[[Array], Array]) -> "Panel":
        columns = {name: change(values) for name, values in self.columns.items()}
        return Panel(self.first_day, columns=columns, price_delay=self.price_delay, lead=self.lead)

    def with_features(self, features: Mapping[str, Array]) -> "Panel":
        """The same panel with these `features`."""
        panel = replace(self)
        if features:
            object.__setattr__(panel, "features", dict(features))
        return panel

    def published(self, name: str, values: Array) -> Array:
        """A column's `values`, with what came out later in place of the stand-ins. It is for training days only."""
        if name not in self.earlier:
            return values
        return np.vstack([self.earlier[name][self.days_since_prices :], values[-self.days_since_prices :]])

    def learns_from_published(self, window: int) -> list[str]:
        """The curves that are estimated from weather on the first day after the window.

        An estimate for tomorrow is close to what it estimates, so models learn from the published history.
        """
        return [name for name, estimated in self.estimated.items() if estimated[LAGS + window] and self.lead == 1]

    def with_published(self, names: Sequence[str], days: int) -> "Panel":
        """With these curves as they were published on its first so many days."""
        curves = dict(self.curves)
        for name in names:
            curves[name] = np.vstack([self.published(name, curves[name])[:days], curves[name][days:]])
        return replace(self, curves=curves).with_features(self.features)

    def windows(self, window: int, refit_every: int) -> Iterator[tuple[int, "Panel"]]:
        """For each refit, its offset in days and its lags, training days and days to forecast.

        It gets the `features` of its training days only. The first `price_delay` days after those are not its own to
        forecast: they were forecast before its last training day had prices.
        """
        training_days = LAGS + window
        offsets = range(0, len(self) - training_days - self.price_delay, refit_every)
        for offset in offsets:
            first = self.first_day + timedelta(offset)
            last = min(first + timedelta(training_days + self.price_delay + refit_every - 1), self.last_day)
            refit = self.between(first, last)
            refit = refit.with_published(refit.learns_from_published(window), training_days)
            yield offset, refit.with_features({name: rows[:training_days] for name, rows in refit.features.items()})


def clock_times(days: Array, periods: int) -> Array:
    """The start of each period of each day on the fixed local clock: (days * periods,) datetime64[s]."""
    offsets = np.arange(periods) * np.timedelta64(24 * 3600 // periods, "s")
    return (days.astype("datetime64[s]")[:, None] + offsets).ravel()
