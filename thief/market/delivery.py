"""A delivery day: the periods that a market's auction sells for one date, and the limits of their prices."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from thief.market.auction import real_periods
from thief.market.data import EUR
from thief.market.limits import NO_LIMITS, PriceLimits, price_limits
from thief.params import MarketParams
from thief.support.arrays import Array

_DAY_MINUTES = 24 * 60


@dataclass(frozen=True)
class DeliveryDay:
    """One date of one market, in its real periods. Those span 23 or 25 hours when the clock changes.

    times: each period's local start. on_clock: its number on the fixed clock of 24 hours, which models use.
    """

    market: str
    date: datetime.date
    times: pd.DatetimeIndex
    on_clock: Array
    hours_per_period: float
    limits: PriceLimits = NO_LIMITS
    currency: str = EUR

    @property
    def resolution(self) -> int:
        """The minutes in a period."""
        return round(60 * self.hours_per_period)


def delivery_day(name: str, market: MarketParams, day: datetime.date, currency: str | None = None) -> DeliveryDay:
    """currency: that of the data, if it states one."""
    times, on_clock = real_periods(day, market)
    currency = currency or market.currency or EUR
    return DeliveryDay(
        name, day, times, on_clock, market.resolution / 60, price_limits(market, day, currency), currency
    )


def day_without_clock(
    name: str, day: datetime.date, periods: int, first_minute: int = 0, limits: PriceLimits = NO_LIMITS
) -> DeliveryDay:
    """A day of 24 hours, for prices that came as bare arrays. first_minute: its start, after local midnight."""
    numbers = np.arange(periods)
    minutes = (first_minute + _DAY_MINUTES // periods * numbers).astype("timedelta64[m]")
    return DeliveryDay(name, day, pd.DatetimeIndex(np.datetime64(day) + minutes), numbers, 24 / periods, limits)
