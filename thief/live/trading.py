"""From a day's prices to its schedule, in real delivery periods."""

from datetime import date

import numpy as np
import pandas as pd

from thief.arrays import Array
from thief.battery.dispatch import Schedule, dispatch, papers_battery
from thief.market.auction import auction_clock
from thief.params import BatteryParams, MarketParams


def delivery_periods(day: date, timezone: str, resolution: int) -> pd.DatetimeIndex:
    """The starts of the day's real periods: 23 or 25 hours when the clock changes."""
    midnights = pd.date_range(day, periods=2).tz_localize(timezone, ambiguous=[True, True], nonexistent="shift_forward")
    return pd.date_range(*midnights, freq=f"{resolution}min", inclusive="left", name="time")


def _minutes(times: pd.DatetimeIndex) -> Array:
    return np.asarray(times.hour * 60 + times.minute)


def real_periods(day: date, market: MarketParams) -> tuple[pd.DatetimeIndex, Array]:
    """Their starts in local time, and the number of each on the auction's fixed clock."""
    times = delivery_periods(day, auction_clock(market), market.resolution)
    return times.tz_convert(market.timezone), _minutes(times) // market.resolution


def schedule_day(prices: Array, times: pd.DatetimeIndex, resolution: int, battery: BatteryParams) -> Schedule:
    """Of the real battery, or of the paper's if there is none. times: local."""
    real = battery.real or papers_battery(max(battery.efficiencies), battery.cost, resolution / 60)
    return dispatch(prices, resolution / 60, real, _minutes(times))
