"""From weather runs to one table in which each day comes from a single run that was out in time."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import pandas as pd

from thief.data.providers.base import Chunk
from thief.market.clock import seconds
from thief.support.arrays import Array

# A run starts at 00:00 UTC. It is kept for its own day and the three after.
RUN_DAYS = 4
# For forecasts of further days, it is kept for as long as the model runs.
LONG_RUN_DAYS = 10


def run_hours(run: date, days: int = RUN_DAYS) -> pd.DatetimeIndex:
    return pd.date_range(run, periods=24 * days, freq="h", tz="UTC", name="time", unit="s")


def _part(values: Array, run: date, hours: Array) -> Array:
    """A run's values at these hours since 1970, NaN past its end."""
    rows = hours - 24 * (run - date(1970, 1, 1)).days
    within = (rows >= 0) & (rows < len(values))
    return np.where(within[:, None], values[rows.clip(0, len(values) - 1)], np.nan)


def lay_runs(
    runs: Mapping[date, Array],
    columns: list[str],
    first: date,
    last: date,
    timezone: str,
    lead: int,
    run_days: int = RUN_DAYS,
) -> tuple[pd.DataFrame, dict[date, date]]:
    """The days' hours, indexed by real time, and each day's run. A day that no run reaches is left out of the latter.

    runs: (hours, columns) at `run_hours`. A day takes the newest run that covers it and began `lead` days before it,
    or earlier. If all have holes, it takes the fullest.
    """
    times = pd.date_range(*Chunk(first, last).bounds(timezone), freq="h", inclusive="left")
    days, hours = times.tz_localize(None).to_numpy("datetime64[D]"), seconds(times) // 3600
    values, chosen = np.full((len(times), len(columns)), np.nan), {}
    for day in pd.date_range(first, last).date:
        rows = days == np.datetime64(day)
        newest_first = (day - timedelta(age) for age in range(lead, run_days))
        parts = {run: _part(runs[run], run, hours[rows]) for run in newest_first if run in runs}
        known = {run: count for run, part in parts.items() if (count := np.isfinite(part).sum())}
        if known:
            chosen[day] = max(known, key=known.__getitem__)
            values[rows] = parts[chosen[day]]
    return pd.DataFrame(values, times, columns), chosen
