"""The released way to a day's schedule."""

import numpy as np
import pandas as pd

from thief.assets.battery import Battery
from thief.assets.schedules.schedule import Schedule
from thief.market.auction import delivery_periods, real_periods
from thief.market.delivery import DeliveryDay
from thief.params import BatteryParams
from thief.support.arrays import Array

__all__ = ["delivery_periods", "real_periods", "schedule_day"]


def schedule_day(prices: Array, times: pd.DatetimeIndex, resolution: int, battery: BatteryParams) -> Schedule:
    """The best schedule if the prices come true. times: the periods' local starts."""
    day = DeliveryDay("", times[0].date(), times, np.arange(len(times)), resolution / 60)
    return Battery(battery).trading_day(day).best_schedule(prices)
