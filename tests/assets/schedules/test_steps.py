"""Volumes in the exchange's steps, and grid fees."""

from itertools import product

import numpy as np
import pytest

from thief.assets.schedules import in_steps as module
from thief.assets.schedules.dispatch import dispatch
from thief.assets.schedules.fees import fees_by_period
from thief.evaluation.metrics import nested_metrics
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.scoring import evaluate
from thief.market.auction import first_minute
from thief.params import BatteryParams, MarketParams, RealBattery
from thief.support.errors import InputError
from thief.support.settings import validate


def brute_force(prices, battery, buy_fees):
    """Every hourly schedule in steps, for a battery that ends well below full."""
    most = int(battery.power_mw / battery.step_mw)
    net = battery.step_mw * np.array(list(product(range(-most, most + 1), repeat=len(prices))))
    bought, sold = (-net).clip(0), net.clip(0)
    taken = sold / battery.discharge_efficiency
    shares = battery.start + np.cumsum(bought * battery.charge_efficiency - taken, axis=1) / battery.capacity_mwh
    possible = (shares.min(axis=1) > battery.min_soc - 1e-9) & (shares.max(axis=1) < battery.max_soc + 1e-9)
    left_over = (shares[:, -1] - battery.end) * battery.capacity_mwh
    possible &= (left_over > -1e-9) & (left_over < battery.step_mw / battery.discharge_efficiency - 1e-7)
    possible &= taken.sum(axis=1) < battery.cycles_per_day * battery.capacity_mwh + 1e-9
    profits = net @ prices - bought @ buy_fees - battery.sell_fee * sold.sum(axis=1)
    return (profits - battery.cost_per_mwh * taken.sum(axis=1))[possible].max()


@pytest.mark.parametrize("exhaustive", [48, 0])
@pytest.mark.parametrize("seed", range(15))
def test_it_equals_brute_force_on_small_days(seed, exhaustive, monkeypatch):
    monkeypatch.setattr(module, "EXHAUSTIVE", exhaustive)
    rng = np.random.default_rng(seed)
    battery = RealBattery(
        power_mw=rng.choice([1, 1.2]),
        step_mw=rng.choice([0.5, 1]),
        capacity_mwh=4,
        charge_efficiency=rng.choice([0.83, 1]),
        discharge_efficiency=rng.choice([0.9, 1]),
        min_soc=rng.choice([0, 0.1]),
        start_soc=rng.choice([0.1, 0.6]),
        end_soc=rng.choice([0.1, 0.3]),
        cycles_per_day=rng.choice([0.6, 3]),
        cost_per_mwh=rng.choice([0, 10]),
        buy_fee={"02:00": 30, "04:00": -5},
        sell_fee=rng.choice([0, 7]),
    )
    prices = rng.normal(rng.choice([-80, 30]), 60, 6)
    best = brute_force(prices, battery, np.array([-5, -5, 30, 30, -5, -5]))
    assert dispatch(prices, 1, battery).profit(prices) == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_every_schedule_is_possible_and_within_its_gap(seed):
    rng = np.random.default_rng(seed)
    hours, size, (into, out) = rng.choice([1, 0.25]), rng.choice([1, 1.27, 80]), rng.choice([1, 0.95, 0.8], 2)
    battery = RealBattery(
        power_mw=size,
        capacity_mwh=2 * size,
        step_mw=0.1,
        charge_efficiency=into,
        discharge_efficiency=out,
        min_soc=0.1,
        start_soc=rng.choice([0.1, 0.537]),
        cycles_per_day=2,
    )
    prices = rng.normal(0, 25, round(25 / hours)).cumsum()
    schedule = dispatch(prices, hours, battery)
    charge, discharge = schedule.charge_mw, schedule.discharge_mw
    assert all(volume == float(f"{volume:.1f}") and 0 <= volume <= size for volume in [*charge, *discharge])
    assert not (charge * discharge).any() and discharge.sum() * hours / out < 4 * size + 1e-6
    stored = schedule.start_mwh + np.cumsum(charge * into - discharge / out) * hours
    np.testing.assert_allclose(schedule.stored_mwh, stored, atol=1e-6)
    assert stored.min() > 0.2 * size - 1e-6 and stored.max() < 2 * size + 1e-6
    assert -1e-6 < stored[-1] - schedule.start_mwh < 0.1 * hours / out
    assert sum(part.profit(prices) for *_, part in schedule.round_trips()) == pytest.approx(schedule.profit(prices))
    assert 0 <= schedule.gap < 0.1 * hours * 10 * np.abs(prices).max()


def test_the_gap_bounds_what_an_exhaustive_search_adds(monkeypatch):
    battery, days = (
        RealBattery(step_mw=0.1, cycles_per_day=2),
        np.random.default_rng(0).normal(0, 30, (6, 24)).cumsum(1),
    )
    exact = [dispatch(day, 1, battery) for day in days]
    monkeypatch.setattr(module, "EXHAUSTIVE", 0)
    monkeypatch.setattr(module, "REACHES", (1, 48))
    near = [dispatch(day, 1, battery) for day in days]
    lost = [best.profit(day) - found.profit(day) for day, best, found in zip(days, exact, near, strict=True)]
    assert max(lost) > 0.01 and not any(schedule.gap for schedule in exact)
    assert all(-1e-6 < loss <= found.gap + 1e-6 for loss, found in zip(lost, near, strict=True))


def test_a_full_battery_does_not_sell_its_last_step_for_nothing():
    full = RealBattery(step_mw=0.1, start_soc=1, cost_per_mwh=0)
    assert not dispatch(np.full(96, 100.0), 0.25, full).active
    assert dispatch(np.repeat([300.0, 0], 48), 0.25, full).stored_mwh[-1] > 2 - 0.025 / 0.95


def test_two_trades_stay_two_though_steps_leave_a_rest():
    prices = np.repeat([0.0, 200, 10, 190], 6)
    trips = dispatch(prices, 1, RealBattery(step_mw=0.1)).round_trips()
    assert [(first // 6, last // 6) for first, last, _ in trips] == [(0, 1), (2, 3)]


def test_fees_hold_until_the_next_time_and_past_midnight():
    fees = validate(RealBattery, {"buy_fee": {"22:00": 10, "7:30": 30}}, source="").buy_fee
    assert list(fees_by_period(fees, 60 * np.array([-1, 0, 7, 8, 21, 22, 24]), 60)) == [10, 10, 20, 30, 30, 10, 10]


def test_fees_move_the_schedule_and_are_paid():
    prices, lossless = np.array([0.0, 5, 100]), {"charge_efficiency": 1, "discharge_efficiency": 1, "cost_per_mwh": 0}
    schedule = dispatch(prices, 1, RealBattery(buy_fee={"00:00": 20, "01:00": 2}, sell_fee=3, **lossless))
    assert list(schedule.charge_mw) == [0, 1, 0] and schedule.profit(prices) == pytest.approx(100 - 3 - 5 - 2)


@pytest.mark.parametrize(
    ("timezone", "profit"), [("Europe/Berlin", 100), ("Europe/Helsinki", 60), ("Europe/Lisbon", 60)]
)
def test_a_backtest_pays_fees_by_the_local_clock(timezone, profit):
    prices = np.array([[0.0] + [100] * 23])
    start = first_minute(MarketParams(timezone=timezone))
    outcomes = Outcomes("m", np.array(["2025-01-01"], "datetime64[D]"), prices, {("a", "base"): prices}, {}, start)
    real = {"charge_efficiency": 1, "discharge_efficiency": 1, "cost_per_mwh": 0, "step_mw": 0.1}
    battery = BatteryParams(real=RealBattery(buy_fee={"00:00": 0, "01:00": 40}, **real))
    scores = nested_metrics(evaluate([outcomes], battery), [])["m"]["a"]["base"]["real_battery"]
    assert scores["profit"] == pytest.approx(profit) and scores["step_gap"] >= 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"step_mw": 2}, "above power_mw"),
        ({"step_mw": 0}, "step_mw"),
        ({"buy_fee": {"25:00": 1}}, "buy_fee: '25:00' is not a time of day"),
        ({"buy_fee": {"7:00": 1, "07:00": 2}}, "listed twice"),
        ({"sell_fee": {"07:00": "high"}}, "sell_fee: should be EUR/MWh"),
        ({"sell_fee": {}}, "sell_fee: should be EUR/MWh"),
        ({"sell_fee": float("nan")}, "sell_fee: should be EUR/MWh"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        validate(RealBattery, settings, source="params.yaml")


def test_an_end_that_steps_cannot_reach_is_named():
    with pytest.raises(InputError, match="in steps of 1 MW"):
        dispatch(np.zeros(24), 1, RealBattery(capacity_mwh=100, step_mw=1, end_soc=1))
