"""From real time, with its 23- and 25-hour days, to a fixed number of local periods a day."""

import numpy as np
import pandas as pd

HOUR = pd.Timedelta(hours=1)


def day_grid(first: pd.Timestamp, last: pd.Timestamp, resolution: int) -> pd.DatetimeIndex:
    """Every period of the days from `first` to `last` on the fixed local clock."""
    end = last.normalize() + pd.Timedelta(days=1)
    return pd.date_range(first.normalize(), end, freq=f"{resolution}min", inclusive="left", name="time", unit="s")


def skipped(grid: pd.DatetimeIndex, timezone: str) -> pd.DatetimeIndex:
    """The local times that the spring change leaves out."""
    return grid[grid.tz_localize(timezone, ambiguous=np.ones(len(grid), dtype=bool), nonexistent="NaT").isna()]


def to_fixed_clock(values: pd.Series, timezone: str, resolution: int) -> pd.Series:
    """Put one quantity, indexed by the start of its hours or quarter-hours, on the fixed local clock.

    The index is real time, or without a zone the local clock. An hour is the mean of its quarters, and the
    quarters of an hourly value repeat it. The doubled autumn hour is averaged, and the skipped spring hour
    is the mean of its neighbours.
    """
    times = pd.DatetimeIndex(values.index)
    local = times.tz_convert(timezone).tz_localize(None) if times.tz else times
    quarters = values.groupby(local.as_unit("s")).mean()
    starts = pd.DatetimeIndex(quarters.index)
    grid = day_grid(starts[0], starts[-1], 15)
    cells = quarters.reindex(grid).to_numpy(copy=True).reshape(-1, 24, 4)
    # Resolution comes from each day's own data, as markets changed it on different dates.
    hourly = np.isnan(cells[:, :, 1:]).all(axis=(1, 2))
    cells[hourly] = cells[hourly][:, :, :1]
    quarters = pd.Series(cells.ravel(), index=grid)
    spring = skipped(grid, timezone)
    neighbours = (quarters.reindex(spring - HOUR).to_numpy() + quarters.reindex(spring + HOUR).to_numpy()) / 2
    quarters = quarters.fillna(pd.Series(neighbours, index=spring))
    if resolution == 15:
        return quarters
    return pd.Series(quarters.to_numpy().reshape(-1, 4).mean(axis=1), index=grid[::4])
