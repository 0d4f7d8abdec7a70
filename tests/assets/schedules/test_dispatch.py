from itertools import product

import numpy as np
import pytest

from thief.assets.schedules.dispatch import dispatch, papers_battery
from thief.assets.schedules.trade import plan_trades
from thief.params import RealBattery
from thief.support.errors import InputError
from thief.support.settings import validate


def brute_force(prices, battery):
    """Every path over whole MWh of content. The limits are whole MWh too, so one of them is the best."""
    capacity = battery.capacity_mwh
    levels = range(round(battery.min_soc * capacity), round(battery.max_soc * capacity) + 1)
    paths = [(battery.start * capacity, *path, battery.end * capacity) for path in product(levels, repeat=4)]
    change = np.diff(paths)
    taken = (-change).clip(0)
    bought, sold = change.clip(0) / battery.charge_efficiency, taken * battery.discharge_efficiency
    possible = (np.maximum(bought, sold) <= battery.power_mw + 1e-9).all(axis=1)
    possible &= taken.sum(axis=1) <= battery.cycles_per_day * capacity
    return ((sold - bought) @ prices - battery.cost_per_mwh * taken.sum(axis=1))[possible].max()


@pytest.mark.parametrize("seed", range(40))
def test_it_equals_brute_force_on_small_days(seed):
    rng = np.random.default_rng(seed)
    battery = RealBattery(
        power_mw=2,
        capacity_mwh=4,
        charge_efficiency=rng.choice([0.5, 1]),
        discharge_efficiency=rng.choice([0.5, 1]),
        min_soc=rng.choice([0, 0.25]),
        max_soc=rng.choice([0.75, 1]),
        start_soc=rng.choice([0.25, 0.75]),
        end_soc=rng.choice([0.25, 0.5]),
        cycles_per_day=rng.choice([0.5, 1, 3]),
        cost_per_mwh=rng.choice([0, 10]),
    )
    prices = rng.normal(rng.choice([-80, 30]), 60, 5)
    assert dispatch(prices, 1, battery).profit(prices) == pytest.approx(brute_force(prices, battery), abs=1e-6)


@pytest.mark.parametrize("periods", [24, 96])
@pytest.mark.parametrize("efficiency", [1, 0.9])
def test_the_papers_battery_makes_the_papers_trade(periods, efficiency):
    rng = np.random.default_rng(0)
    prices = rng.normal(rng.choice([-300, 0, 80], (15, 1)), rng.choice([3, 60], (15, 1)), (15, periods))
    actual = prices + rng.normal(0, 20, prices.shape)
    battery = papers_battery(efficiency, 25, 24 / periods)
    profits = [dispatch(day, 24 / periods, battery).profit(real) for day, real in zip(prices, actual, strict=True)]
    trades = plan_trades(prices, efficiency=efficiency, cost=25)
    np.testing.assert_allclose(profits, trades.profit(actual, efficiency=efficiency, cost=25), atol=1e-6)
    assert 0 < trades.active.sum() < 15


@pytest.mark.parametrize("seed", range(12))
def test_every_schedule_is_possible(seed):
    rng = np.random.default_rng(seed)
    hours, (into, out) = rng.choice([1, 0.25]), rng.choice([1, 0.93, 0.8], 2)
    settings = {"min_soc": 0.1, "max_soc": 0.9, "start_soc": 0.5, "end_soc": 0.3, "cycles_per_day": 1.5}
    battery = RealBattery(capacity_mwh=3, charge_efficiency=into, discharge_efficiency=out, cost_per_mwh=0, **settings)
    schedule = dispatch(rng.normal(0, 90, 25).round(-1), hours, battery)
    charge, discharge = schedule.charge_mw, schedule.discharge_mw
    assert not (charge * discharge).any()
    assert min(*charge, *discharge) >= 0 and max(*charge, *discharge) <= 1
    stored = 1.5 + np.cumsum(charge * into - discharge / out) * hours
    np.testing.assert_allclose(schedule.stored_mwh, stored, atol=1e-6)
    assert stored.min() > 0.3 - 1e-6 and stored.max() < 2.7 + 1e-6 and stored[-1] == pytest.approx(0.9)
    assert discharge.sum() * hours / out < 4.5 + 1e-6


def test_an_unreachable_end_is_named():
    with pytest.raises(InputError, match="start_soc 0 to end_soc 1 in 24 hours"):
        dispatch(np.zeros(24), 1, RealBattery(capacity_mwh=100, end_soc=1))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"min_soc": 0.2, "start_soc": 0.1}, "start_soc"),
        ({"min_soc": 0.5, "max_soc": 0.4}, "not below max_soc"),
        ({"max_soc": 90}, "max_soc: should be less than or equal to 1"),
        ({"charge_efficiency": 0}, "charge_efficiency"),
    ],
)
def test_impossible_batteries_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        validate(RealBattery, settings, source="params.yaml")


def test_round_trips_split_the_schedule_and_its_profit():
    prices, battery = np.array([50.0, 0, 100, 10, 0, 90, 200, 50]), {"charge_efficiency": 1, "discharge_efficiency": 1}
    schedule = dispatch(prices, 1, RealBattery(capacity_mwh=2, cost_per_mwh=45, **battery))
    assert [(first, last, part.profit(prices)) for first, last, part in schedule.round_trips()] == [
        (1, 2, pytest.approx(55)),
        (3, 6, pytest.approx(190)),
    ]
    assert not list(dispatch(prices, 1, RealBattery(cost_per_mwh=500)).round_trips())
