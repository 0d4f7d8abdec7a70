import numpy as np
import pandas as pd

from thief.market.clock import to_fixed_clock


def counting(day, minutes):
    start = pd.Timestamp(day, tz="Europe/Berlin")
    times = pd.date_range(start, start + pd.DateOffset(days=1), freq=f"{minutes}min", inclusive="left")
    return pd.Series(np.arange(len(times), dtype=float), index=times.tz_convert("UTC"))


def test_the_autumn_hour_is_averaged_and_the_spring_hour_filled():
    assert list(to_fixed_clock(counting("2024-10-27", 60), "Europe/Berlin", 60)) == [0, 1, 2.5, *range(4, 25)]
    assert list(to_fixed_clock(counting("2024-03-31", 60), "Europe/Berlin", 60)) == [0, 1, 1.5, *range(2, 23)]


def test_an_hour_is_the_mean_of_its_quarters_and_quarters_repeat_their_hour():
    assert list(to_fixed_clock(counting("2024-06-01", 15), "Europe/Berlin", 60)) == list(np.arange(24) * 4 + 1.5)
    assert list(to_fixed_clock(counting("2024-06-01", 60), "Europe/Berlin", 15)) == list(np.arange(24).repeat(4))
