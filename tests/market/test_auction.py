from collections import defaultdict
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from thief.market.auction import auction_clock, local_times, to_auction_clock
from thief.market.clock import day_grid
from thief.params import MarketParams

HOUR = timedelta(hours=1)
CHANGES = [datetime(2025, 3, 30, tzinfo=UTC), datetime(2025, 10, 26, tzinfo=UTC)]
LISBON = MarketParams(timezone="Europe/Lisbon", zone="PT")


def literal(real, timezone, resolution):
    """Values by moment, on a fixed clock: a doubled time is averaged, and a skipped one lies between its neighbours."""
    passes = defaultdict(list)
    for moment, value in real.items():
        passes[moment.astimezone(ZoneInfo(timezone)).replace(tzinfo=None)].append(value)
    means = {time: sum(values) / len(values) for time, values in passes.items()}
    grid = day_grid(pd.Timestamp(min(means)), pd.Timestamp(max(means)), resolution)
    filled = [means.get(t, (means.get(t - HOUR, np.nan) + means.get(t + HOUR, np.nan)) / 2) for t in grid]
    return pd.DataFrame({"price": filled, "load_forecast": np.nan}, index=grid)


@pytest.mark.parametrize(
    ("timezone", "zone", "clock"),
    [
        ("Europe/Berlin", "DE-LU", "Europe/Berlin"),
        ("Europe/Madrid", None, "Europe/Madrid"),
        ("Europe/Zurich", "CH", "Europe/Zurich"),
        ("Europe/Lisbon", "pt", "Europe/Brussels"),
        ("Europe/Helsinki", None, "Europe/Brussels"),
        ("Europe/Dublin", None, "Europe/Brussels"),
        ("Europe/London", "IE-SEM", "Europe/Brussels"),
        ("UTC", "FR", "Europe/Brussels"),
        ("Etc/GMT-1", "FR", "Europe/Brussels"),
        ("Europe/London", None, "Europe/London"),
        ("Europe/Lisbon", "elsewhere", "Europe/Lisbon"),
        ("UTC", None, "UTC"),
    ],
)
def test_the_auctions_clock(timezone, zone, clock):
    assert auction_clock(MarketParams(timezone=timezone, zone=zone)) == clock


@pytest.mark.parametrize("resolution", [60, 15])
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("timezone", ["Europe/Lisbon", "Europe/Dublin", "Europe/Helsinki", "UTC", "America/New_York"])
def test_conversion_matches_real_time(timezone, change, resolution):
    moments = [change + timedelta(days=-3, minutes=resolution * i) for i in range(6 * 24 * 60 // resolution)]
    real = dict(zip(moments, np.random.default_rng(0).normal(size=len(moments)), strict=True))
    real[moments[30]] = np.nan
    market = MarketParams(timezone=timezone, zone="FR", resolution=resolution)
    moved = to_auction_clock(literal(real, timezone, resolution), market)
    pd.testing.assert_frame_equal(moved, literal(real, "Europe/Brussels", resolution), check_freq=False)


def test_whole_auction_days_leave_no_empty_day_at_either_edge():
    table = pd.DataFrame({"price": np.nan}, index=day_grid(pd.Timestamp("2025-06-01"), pd.Timestamp("2025-06-02"), 60))
    assert to_auction_clock(table, LISBON).empty and to_auction_clock(table.iloc[:0], LISBON).empty
    table.iloc[23:47, 0] = np.arange(24.0)
    moved = to_auction_clock(table, LISBON)
    assert moved.index[0] == pd.Timestamp("2025-06-02") and moved["price"].tolist() == list(range(24))
    assert to_auction_clock(table, MarketParams(timezone="Europe/Madrid", zone="ES")) is table


@pytest.mark.parametrize(
    ("timezone", "day", "first", "last"),
    [
        ("Europe/Paris", "2025-03-30", "2025-03-30 00:00", "2025-03-30 23:00"),
        ("Europe/Lisbon", "2025-03-30", "2025-03-29 23:00", "2025-03-30 22:00"),
        ("Europe/Athens", "2025-10-26", "2025-10-26 01:00", "2025-10-27 00:00"),
        ("UTC", "2025-03-30", "2025-03-29 23:00", "2025-03-30 21:00"),
        ("UTC", "2025-10-26", "2025-10-25 22:00", "2025-10-26 22:00"),
    ],
)
def test_local_times(timezone, day, first, last):
    times = local_times(day_grid(pd.Timestamp(day), pd.Timestamp(day), 60), MarketParams(timezone=timezone, zone="FR"))
    assert len(times) == 24 and (times[0], times[-1]) == (pd.Timestamp(first), pd.Timestamp(last))
