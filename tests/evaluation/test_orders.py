from dataclasses import replace

import numpy as np
import pytest

from tests.literal import LIMITS, uncertain_prices
from thief.assets.battery import Battery
from thief.evaluation.days import run_days
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.scoring import evaluate
from thief.market.delivery import day_without_clock
from thief.params import BatteryParams, OrderParams, RealBattery
from thief.support.errors import InputError

BATTERY = BatteryParams(real=RealBattery(step_mw=0.1, cycles_per_day=1), orders=OrderParams(groups=1, blocks=4))


def market(days, training_days):
    prices = uncertain_prices(np.random.default_rng(0), count=training_days + days)
    curves = np.tile(uncertain_prices(np.random.default_rng(1)).mean(axis=0), (len(prices), 1))
    training = {"m": (curves[:training_days], (prices - curves)[:training_days])}
    dates, test = np.datetime64("2025-01-01") + np.arange(days), slice(training_days, None)
    delivery = {day: day_without_clock("toy", day, 24, limits=LIMITS) for day in dates.tolist()}
    return Outcomes("toy", dates, prices[test], {("m", "base"): curves[test]}, delivery=delivery, training=training)


def bids(outcomes):
    """Each day's scenarios and orders."""
    days = run_days(outcomes, Battery(BATTERY), ("m", "base"), scenarios=True)
    return [(bid.forecast.scenarios, bid.orders) for bid, _ in days]


@pytest.mark.parametrize("changed", [0, 3, 7])
def test_a_days_orders_use_only_the_errors_of_earlier_days(changed):
    outcomes = market(9, training_days=28)
    prices = outcomes.prices.copy()
    prices[changed:] = 3 * prices[changed:, ::-1]
    before, after = bids(outcomes), bids(replace(outcomes, prices=prices))
    for (scenarios, bid), (other_scenarios, other_bid) in zip(before[: changed + 1], after, strict=False):
        assert np.array_equal(scenarios, other_scenarios) and bid == other_bid
    assert not np.array_equal(before[changed + 1][0], after[changed + 1][0])
    assert any(order.group for order in before[0][1])


def test_with_too_few_errors_the_fixed_schedule_is_bid_against_the_same_oracle():
    trades = evaluate([market(12, training_days=24)], BATTERY).trades.query("model == 'm'")
    fixed, bid = (trades[trades["strategy"] == name].reset_index() for name in ("real_battery", "orders"))
    assert bid["oracle"].equals(fixed["oracle"]) and bid["profit"][:4].equals(fixed["profit"][:4])
    assert bid["loss_chance"].notna().tolist() == [False] * 4 + [True] * 8
    assert (bid["profit"][4:] != fixed["profit"][4:]).all()


def test_orders_need_the_price_limits():
    with pytest.raises(InputError, match=r"market\.toy\.price_limits"):
        evaluate([replace(market(2, 28), delivery={})], BATTERY)


@pytest.mark.parametrize("strategy", ["real_battery", "orders"])
def test_a_free_end_is_chosen_from_what_was_known_two_days_ahead(strategy):
    outcomes, key = market(4, training_days=28), ("m", "base")
    outcomes = replace(outcomes, ahead={2: outcomes.curves})
    battery = BATTERY.model_copy(update={"real": BATTERY.real.model_copy(update={"end_soc": "free"})})

    def first_profit(**changes):
        trades = evaluate([replace(outcomes, **changes)], battery).trades
        return trades[(trades["model"] == "m") & (trades["strategy"] == strategy)]["profit"].iloc[0]

    def with_a_dear_second_night(prices):
        return prices + np.outer(np.arange(4) == 1, np.arange(24) < 6) * 900

    dear = {key: with_a_dear_second_night(outcomes.curves[key])}
    assert first_profit(prices=with_a_dear_second_night(outcomes.prices), curves=dear) == first_profit()
    assert first_profit(ahead={2: dear}) != first_profit()
