"""A backtest's days: their local weekdays, and the charge that a free end carries from one to the next."""

import numpy as np
import pytest

from thief.assets.site import COLUMNS, SiteDay
from thief.evaluation.days import run_days, trading_days
from thief.evaluation.outcomes import Outcomes
from thief.params import RealBattery

KEY = ("m", "base")
FREE = RealBattery(end_soc="free", charge_efficiency=1, discharge_efficiency=1)
# The night is dear and the evening cheap, so it pays to keep a charge at midnight.
PRICES = np.tile(np.repeat([300.0, 100, 0], 8), (2, 1))


def market(*days, **more):
    return Outcomes("toy", np.array(days, "datetime64[D]"), PRICES, {KEY: PRICES}, ahead={2: {KEY: PRICES}}, **more)


def schedules(outcomes):
    return list(run_days(outcomes, FREE, KEY, lambda _, day, forecast: day.best_schedule(forecast)))


def test_a_day_starts_with_what_the_last_one_kept():
    first, second = schedules(market("2025-01-01", "2025-01-02"))
    assert first.stored_mwh[-1] == second.start_mwh == FREE.capacity_mwh
    assert second.profit(PRICES[1]) == pytest.approx((300 - FREE.cost_per_mwh) * FREE.capacity_mwh)


def test_nothing_is_kept_for_a_day_that_is_not_scored():
    assert schedules(market("2025-01-01", "2025-01-03"))[0].stored_mwh[-1] == 0


def test_the_next_days_site_counts_as_it_was_known_two_days_ahead():
    limits = dict.fromkeys(COLUMNS, np.full(24, np.nan)) | {"max_discharge_mw": np.zeros(24)}
    outage, days = [None, SiteDay("site.csv", np.arange(24), **limits)], ("2025-01-01", "2025-01-02")
    assert schedules(market(*days, sites={1: outage, 2: outage}))[0].stored_mwh[-1] == 0
    assert schedules(market(*days, sites={1: outage, 2: [None, None]}))[0].stored_mwh[-1] == FREE.capacity_mwh


@pytest.mark.parametrize(("first_minute", "first", "last"), [(0, 4, 4), (60, 4, 5), (-60, 3, 4)])
def test_a_periods_weekday_is_the_local_one(first_minute, first, last):
    friday, _ = trading_days(market("2025-01-03", "2025-01-04", first_minute=first_minute), FREE)
    assert friday.weekdays.tolist() == [first, *[4] * 22, last]
