"""From real time, with its 23- and 25-hour days, to a fixed number of local periods a day."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.support.arrays import Array

QUARTER_SECONDS = 900
# What sources write in place of a value that they lack.
NINES = (-999, -9999, 9999, -99_999, 99_999, -999_999, 999_999, -9_999_999, 9_999_999)


class Quarters(NamedTuple):
    """The known quarter-hours of one quantity on the fixed local clock.

    slots: (n,) quarter-hours since 1970-01-01 00:00, ascending.
    values: (n,) never NaN.
    minutes: (n,) the length of the period that each value was given for: 15, 30 or 60.
    """

    slots: Array
    values: Array
    minutes: Array


def day_grid(first: pd.Timestamp, last: pd.Timestamp, resolution: int) -> pd.DatetimeIndex:
    """Every period of the days from `first` to `last` on the fixed local clock."""
    end = last.normalize() + pd.Timedelta(days=1)
    return pd.date_range(first.normalize(), end, freq=f"{resolution}min", inclusive="left", name="time", unit="s")


def skipped(grid: pd.DatetimeIndex, timezone: str) -> pd.DatetimeIndex:
    """The local times that the spring change leaves out."""
    return grid[is_skipped(seconds(grid), timezone)]


def doubled(local: Array, timezone: str) -> Array:
    """Which of these local times, in seconds, the autumn change passes twice."""
    hours, which = np.unique(local // 3600, return_inverse=True)
    starts = pd.DatetimeIndex((hours * 3600).astype("datetime64[s]"))
    return starts.tz_localize(timezone, ambiguous="NaT", nonexistent="shift_forward").isna()[which]


def is_skipped(local: Array, timezone: str) -> Array:
    """Which of these local times, in seconds, the spring change skips."""
    times = pd.DatetimeIndex(local.astype("datetime64[s]"))
    return times.tz_localize(timezone, ambiguous=np.ones(len(times), dtype=bool), nonexistent="NaT").isna()


def seconds(times: pd.DatetimeIndex) -> Array:
    """Since 1970: in UTC where the times have a zone, and otherwise on their own clock."""
    return times.to_numpy("datetime64[s]").astype(np.int64)


def on_wall_clock(moments: Array, timezone: str) -> Array:
    """Seconds in UTC, as those on a local clock."""
    return seconds(pd.DatetimeIndex(moments.astype("datetime64[s]"), tz="UTC").tz_convert(timezone).tz_localize(None))


def in_utc(wall: Array, timezone: str, is_summer: Array | bool = True) -> Array:
    """The way back. is_summer: which pass of the doubled hour is meant. A skipped time moves forward."""
    local, first_pass = pd.DatetimeIndex(wall.astype("datetime64[s]")), np.full(len(wall), is_summer)
    return seconds(local.tz_localize(timezone, ambiguous=first_pass, nonexistent="shift_forward"))


def _period_minutes(hour: Array, quarter: Array) -> Array:
    """Resolution comes from the data, hour by hour: markets changed it on different dates, not all at local midnight.

    An hour with one value is hourly only beside another such hour. Among quarter-hours it lacks three of them.
    """
    _, which = np.unique(hour, return_inverse=True)
    present = np.zeros(which.max(initial=-1) + 1, dtype=np.int64)
    np.bitwise_or.at(present, which, 1 << quarter)
    alike = present[1:] == present[:-1]
    usual = np.append(alike, False) | np.append(False, alike) | (len(present) == 1)
    # Where half-hours begin, end or have a gap, an hour has only one of its two.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(present, 1), 3) if len(present) else np.empty((0, 3), int)
    among_halves = (around == 0b0101).any(axis=1) & ~(around & 0b1010).any(axis=1)
    is_halves = among_halves | (usual & (present == 0b0101))
    return np.select([usual & (present == 0b0001), is_halves], [60, 30], 15)[which]


def to_quarters(times: pd.DatetimeIndex, values: Array, timezone: str) -> Quarters:
    """Spread values over their quarter-hours. The doubled hour is averaged, and unknown if either pass is."""
    stated = seconds(times)
    local = seconds(times.tz_convert(timezone).tz_localize(None)) if times.tz else stated
    known = ~np.isnan(values)
    if not times.tz and not known.all():
        known &= ~np.isin(local, local[~known][doubled(local[~known], timezone)])
    stated, local, values = stated[known], local[known], values[known]
    minutes = _period_minutes(stated - local % 3600, local % 3600 // QUARTER_SECONDS)
    spans = minutes // 15
    within = np.arange(spans.sum()) - (spans.cumsum() - spans).repeat(spans)
    slots, first, which, passes = np.unique(
        (local // QUARTER_SECONDS).repeat(spans) + within, return_index=True, return_inverse=True, return_counts=True
    )
    means = np.bincount(which, values.repeat(spans), len(slots)) / passes
    whole = (passes > 1) | ~doubled(slots * QUARTER_SECONDS, timezone) if times.tz else passes > 0
    return Quarters(slots[whole], means[whole], minutes.repeat(spans)[first][whole])


def hourly_means(quarters: Array) -> Array:
    """The mean of every four values. A placeholder among them stands for its hour, as a mean would hide it."""
    hours = quarters.reshape(-1, 4)
    means = hours.mean(axis=1)
    for hour, quarter in np.argwhere(np.isin(hours, NINES)):
        if abs(hours[hour, quarter]) > 3 * np.abs(hours[hour]).min():
            means[hour] = hours[hour, quarter]
    return means


def on_grid(quarters: Quarters, grid: pd.DatetimeIndex, timezone: str, resolution: int) -> pd.Series:
    """Lay known quarters on a `day_grid` of 15 minutes, fill the skipped spring hour, and average to `resolution`."""
    cells = np.full(len(grid), np.nan)
    cells[quarters.slots - seconds(grid[:1])[0] // QUARTER_SECONDS] = quarters.values
    spring = np.flatnonzero(grid[::4].isin(skipped(grid[::4], timezone)).repeat(4) & np.isnan(cells))
    padded = np.pad(cells, 4, constant_values=np.nan)
    cells[spring] = (padded[spring] + padded[spring + 8]) / 2
    if resolution == 15:
        return pd.Series(cells, index=grid)
    return pd.Series(hourly_means(cells), index=grid[::4])


def to_fixed_clock(values: pd.Series, timezone: str, resolution: int) -> pd.Series:
    """Put one quantity, indexed by the start of its hours, half-hours or quarter-hours, on the fixed local clock.

    The index is real time, or without a zone the local clock. An hour is the mean of its quarters, and the
    quarters of an hourly value repeat it. The doubled autumn hour is averaged, and the skipped spring hour
    is the mean of its neighbours.
    """
    times = pd.DatetimeIndex(values.index)
    local = times.tz_convert(timezone).tz_localize(None) if times.tz else times
    quarters = to_quarters(times, values.to_numpy(dtype=float), timezone)
    return on_grid(quarters, day_grid(local.min(), local.max(), 15), timezone, resolution)
