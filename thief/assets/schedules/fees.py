"""Grid fees, flat or by the local weekday and time of day."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thief.params.battery import is_by_weekday, weekdays_in
from thief.support.arrays import Array
from thief.support.errors import InputError

_DAY_MINUTES = 24 * 60


def fees_by_period(fee: float | Mapping[str, Any], starts: Array, minutes: int, weekdays: Array | None = None) -> Array:
    """EUR/MWh in periods of so many minutes, which start `starts` minutes after local midnight.

    Each of a mapping's fees holds from its time until the next, and the last one runs past midnight.
    weekdays: the local weekday of each period, with Monday as 0. Fees by weekday need them.
    """
    if not isinstance(fee, Mapping):
        return np.full(len(starts), float(fee))
    if is_by_weekday(fee):
        if weekdays is None:
            raise InputError("battery.real: fees by weekday need the day's date. Give one fee for all days.")
        by_weekday = {day: fees_by_period(own, starts, minutes) for key, own in fee.items() for day in weekdays_in(key)}
        return np.choose(weekdays, [by_weekday[day] for day in range(7)])
    times = sorted(fee)
    changes = [60 * int(time[:2]) + int(time[3:]) for time in times]
    covered = (starts[:, None] + np.arange(minutes)) % _DAY_MINUTES
    return np.array([fee[time] for time in times])[np.searchsorted(changes, covered, side="right") - 1].mean(axis=1)
