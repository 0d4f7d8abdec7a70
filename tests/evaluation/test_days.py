"""A backtest's days: their local weekdays, and the charge that a free end carries from one to the next."""

import numpy as np
import pandas as pd
import pytest

from thief.assets.battery import Battery
from thief.assets.site import COLUMNS, Site
from thief.evaluation.days import run_days
from thief.evaluation.metrics import caveats
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.scoring import evaluate
from thief.params import BatteryParams, RealBattery

KEY = ("m", "base")
FREE = RealBattery(end_soc="free", charge_efficiency=1, discharge_efficiency=1)
# The night is dear and the evening cheap, so it pays to keep a charge at midnight.
PRICES = np.tile(np.repeat([300.0, 100, 0], 8), (2, 1))


def market(*days, **more):
    return Outcomes("toy", np.array(days, "datetime64[D]"), PRICES, {KEY: PRICES}, ahead={2: {KEY: PRICES}}, **more)


def schedules(outcomes, real=FREE, site=None):
    battery = Battery(BatteryParams(real=real), site)
    return [settlement.schedule for _, settlement in run_days(outcomes, battery, KEY, scenarios=False)]


def test_a_day_starts_with_what_the_last_one_kept():
    first, second = schedules(market("2025-01-01", "2025-01-02"))
    assert first.stored_mwh[-1] == second.start_mwh == FREE.capacity_mwh
    assert second.profit(PRICES[1]) == pytest.approx((300 - FREE.cost_per_mwh) * FREE.capacity_mwh)


def test_nothing_is_kept_for_a_day_that_is_not_scored():
    assert schedules(market("2025-01-01", "2025-01-03"))[0].stored_mwh[-1] == 0


def site_with(day, lead, **limits):
    starts = pd.Timestamp(day).timestamp() + 900 * np.arange(96)
    rows = pd.DataFrame({"start": starts.astype(int), "lead": lead, **dict.fromkeys(COLUMNS, np.nan), **limits})
    return Site("site.csv", rows)


@pytest.mark.parametrize(("lead", "kept"), [(2, 0), (1, FREE.capacity_mwh)])
def test_the_next_days_site_counts_as_it_was_known_two_days_ahead(lead, kept):
    outage = site_with("2025-01-02", lead, max_discharge_mw=0)
    assert schedules(market("2025-01-01", "2025-01-02"), site=outage)[0].stored_mwh[-1] == kept


def test_what_steps_leave_over_is_carried_into_the_next_day():
    first, second = schedules(market("2025-01-01", "2025-01-02"), RealBattery(step_mw=0.3, start_soc=0.5))
    assert first.stored_mwh[-1] == pytest.approx(second.start_mwh) != pytest.approx(first.start_mwh)


def test_an_end_that_the_site_keeps_out_of_reach_is_a_warning():
    settings = BatteryParams(real=RealBattery(start_soc=0.5, end_soc=0))
    battery = Battery(settings, site_with("2025-01-01", 1, max_discharge_mw=0))
    evaluation = evaluate([market("2025-01-01", "2025-01-02")], settings, batteries={"toy": [battery]})
    assert any("real_battery has warnings on 1 days" in line and "ends at 0.5" in line for line in caveats(evaluation))


@pytest.mark.parametrize(("first_minute", "first", "last"), [(0, 4, 4), (60, 4, 5), (-60, 3, 4)])
def test_a_periods_weekday_is_the_local_one(first_minute, first, last):
    friday = market("2025-01-03", "2025-01-04", first_minute=first_minute).day(0)
    assert Battery(BatteryParams(real=FREE)).trading_day(friday).weekdays.tolist() == [first, *[4] * 22, last]
