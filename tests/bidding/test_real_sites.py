"""Bids on sites whose limits vary, cannot be met in time or have run out, and on days that are hard to solve."""

import numpy as np
import pandas as pd
import pytest

import thief
from tests.literal import clear, extreme_prices, plain_day, run_battery, uncertain_prices
from thief.assets.schedules import programme
from thief.bidding.strategy.limit_prices import carrying_orders
from thief.bidding.strategy.phases import StepCosts

DAY = "2025-06-18"
SCENARIOS, UNSEEN = (uncertain_prices(np.random.default_rng(seed), count=count) for seed, count in [(0, 120), (1, 20)])


def site(hours, **limits):
    """With a last row that sets nothing, so that it has not run out."""
    rows = pd.DataFrame(limits, pd.Timestamp(DAY) + pd.to_timedelta(list(hours), "h"))
    return rows.reindex([*rows.index, pd.Timestamp("2025-06-30 12:00")])


def bid(orders=None, battery=None, **options):
    return thief.bid(SCENARIOS, {"cycles_per_day": 2} | (battery or {}), orders, zone="DE-LU", date=DAY, **options)


def charges(made, prices):
    """At each full hour, from midnight to midnight."""
    stored = thief.settle(made, prices).schedule["stored_mwh"]
    return np.append(made.made.trading.battery.start, stored / made.made.trading.battery.capacity_mwh)


RESERVE = site(range(9, 13), max_charge_mw=0.5, max_discharge_mw=0.5, min_soc=0.125, max_soc=0.875)


@pytest.mark.parametrize(
    "rules", [{"groups": 3, "blocks": 8}, {"exchange": "nordpool", "max_loss": 0}, {"exchange": "omie"}]
)
def test_with_hours_sold_as_reserve_every_outcome_fits_and_orders_still_gain(rules):
    made, fixed, rng = bid(rules, site=RESERVE), bid(site=RESERVE), np.random.default_rng(0)
    for prices in extreme_prices(rng, 24):
        accepted = clear(made.made.orders, prices, rng)
        run_battery(accepted, prices, plain_day())
        net = sum(
            np.pad(o.volumes_mw, (o.first, 24 - o.periods.stop)) * (1 if o.side == "buy" else -1) for o in accepted
        )
        charge = np.append(0, np.where(net > 0, net * 0.95, net / 0.95).cumsum() / 2)
        assert np.abs(net[9:13]).max() <= 0.5 and 0.125 <= charge[9:14].min() <= charge[9:14].max() <= 0.875
    oracle = np.mean([made.made.trading.best_schedule(prices).profit(prices) for prices in UNSEEN])
    missed, missed_by_fixed = (
        oracle - np.mean([thief.settle(each, row).profit for row in UNSEEN]) for each in (made, fixed)
    )
    assert missed < (0.65 if "groups" in rules else 0.95) * missed_by_fixed
    assert made.outlook["worst_profit"] == 0 or "max_loss" not in rules


def test_a_limit_on_the_charge_holds_from_the_first_instant_of_its_period():
    held = charges(bid(site=site([13, 14], min_soc=0.4, max_soc=0.6)), UNSEEN[0])[13:16]
    assert held.min() >= 0.4 and held.max() <= 0.6


@pytest.mark.parametrize(
    ("start", "limits", "column"), [(0, {"min_soc": 0.9}, "charge_mw"), (1, {"max_soc": 0.1}, "discharge_mw")]
)
def test_a_limit_that_cannot_be_met_in_time_is_approached_at_full_power(start, limits, column):
    made = bid({}, {"capacity_mwh": 4}, start_soc=start, site=site(range(1, 8), **limits))
    assert thief.settle(made, UNSEEN[0]).schedule[column][:3].tolist() == [1, 1, 1]
    assert (abs(charges(made, UNSEEN[0])[4:9] - start) >= 0.9).all()
    assert sum("approaches them as fast as it can" in note for note in made.notes) == 1


def test_an_end_that_cannot_be_reached_is_approached():
    made = bid({}, {"capacity_mwh": 40, "end_soc": 0.9}, start_soc=0.1)
    assert made.schedule["charge_mw"].min() == 1 and any(
        "cannot reach its end_soc of 0.9" in note for note in made.notes
    )


@pytest.mark.parametrize(("last", "moment"), [("2025-06-17 23:00", f"{DAY} 00:00"), (f"{DAY} 11:00", f"{DAY} 12:00")])
def test_a_site_that_has_run_out_is_a_warning(last, moment):
    rows = pd.DataFrame({"max_charge_mw": 0.5}, pd.date_range("2025-06-17", last, freq="h"))
    assert any(
        note.startswith("Warning: site") and f"nothing from {moment} on" in note for note in bid(site=rows).notes
    )
    assert not any("run out" in note for note in bid(site=RESERVE).notes)


def test_the_import_limit_leaves_own_generation_free_to_store_and_the_rest_is_stated():
    made = bid(site=site(range(24), max_import_mw=0.2, generation_mw=np.where(np.arange(24) == 14, 3, 0)))
    schedule = made.schedule
    assert schedule["export_mw"].min() == pytest.approx(-0.2) and schedule["charge_mw"].iloc[14] > 0.2
    assert any("3.00 MWh remain to be sold" in note for note in made.notes)


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_when_the_solvers_time_is_up_its_best_schedule_still_fits(monkeypatch, seconds):
    monkeypatch.setattr(programme, "TIME_LIMIT_SECONDS", seconds)
    prices = np.random.default_rng(0).uniform(-500, -499, 96)
    schedule = plain_day(96, cycles_per_day=None, step_mw=None, cost_per_mwh=0).best_schedule(prices)
    content = 0.25 * (0.95 * schedule.charge_mw - schedule.discharge_mw / 0.95).cumsum()
    assert content.min() >= -1e-6 and content.max() <= 2 + 1e-6 and abs(content[-1]) < 1e-6
    assert max(schedule.charge_mw.max(), schedule.discharge_mw.max()) <= 1 and schedule.profit(prices) >= 0


def test_a_round_trip_that_carries_a_forced_move_is_chosen_by_its_profit():
    day, rng = plain_day(start_soc=0.25, buy_fee={"00:00": 3, "14:00": 9}, end_soc=0.125), np.random.default_rng(0)
    profiles = np.zeros((3, 24), dtype=int)
    profiles[0, 19], profiles[1, [13, 18]], profiles[2, [15, 20, 21]] = -2, [9, -10], [10, -10, -1]
    orders = carrying_orders(profiles, 1, day)
    for prices in [*UNSEEN, *extreme_prices(rng, 24)]:
        profit, _ = run_battery(clear(orders, prices, rng), prices, day)
        assert profit == pytest.approx(StepCosts.at(prices[None], day).profits(profiles).max(), abs=0.02)
