import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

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


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    city=st.sampled_from(["Berlin", "Lisbon", "Dublin", "London", "Helsinki", "Athens", "Madrid"]),
    year=st.integers(2000, 2035),
    month=st.sampled_from([3, 10]),
    minutes=st.sampled_from([15, 30, 60]),
)
def test_any_change_day_matches_hourly_means(city, year, month, minutes):
    zone = f"Europe/{city}"
    times = pd.date_range(f"{year}-{month}-24", f"{year}-{month}-31 23:59", freq=f"{minutes}min", tz=zone)
    values = pd.Series(np.random.default_rng(year).normal(size=len(times)), times)
    literal = values.tz_localize(None).sort_index().resample("h").mean().interpolate()
    np.testing.assert_allclose(to_fixed_clock(values, zone, 60), literal, atol=1e-12)
