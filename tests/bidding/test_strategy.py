"""Our orders keep to the exchange's rules, and whatever a literal auction accepts of them fits the battery."""

from collections import Counter

import numpy as np
import pytest

from tests.literal import (
    LIMITS,
    clear,
    extreme_prices,
    plain_day,
    random_day,
    random_rules,
    run_battery,
    uncertain_prices,
)
from thief.bidding.profits import profits_in
from thief.bidding.strategy import choose_orders
from thief.bidding.strategy.limit_prices import move_orders
from thief.params import OrderParams
from thief.settlement.settle import settle
from thief.support.errors import InputError


def orders_for(scenarios, day, **rules):
    return choose_orders(scenarios.mean(axis=0), scenarios, day, OrderParams(**rules))


def assert_keeps_the_rules(orders, day, rules):
    rules = rules.limits
    by_name = {order.name: order for order in orders}
    assert len(by_name) == len(orders)
    for order in orders:
        assert order.first >= 0 and order.periods.stop <= day.periods
        assert LIMITS.floor <= order.limit_price <= LIMITS.cap and order.limit_price == round(order.limit_price, 2)
        for step in (0.1, day.battery.step_mw or 0.1):
            steps = np.array(order.volumes_mw) / step
            assert steps.min() > 0.5 and np.allclose(steps, steps.round())
        if order.loop:
            assert by_name[order.loop].loop == order.name and by_name[order.loop].side != order.side
    groups = Counter(order.group for order in orders if order.group)
    assert len(groups) <= rules.groups and all(2 <= size <= rules.blocks for size in groups.values())
    parents = [by_name[order.parent] for order in orders if order.parent]
    assert len(set(parents)) == len(parents) and all(parent.group for parent in parents)
    assert len({parent.group for parent in parents}) <= rules.linked_groups
    assert sum(bool(order.loop) for order in orders) <= 2 * rules.loops


@pytest.mark.parametrize("seed", range(40))
def test_whatever_a_literal_auction_accepts_fits_the_battery(seed):
    rng = np.random.default_rng(seed)
    day, rules = random_day(rng), random_rules(rng)
    scenarios = uncertain_prices(rng, day.periods, count=30, swing=rng.choice([30, 80]))
    orders = choose_orders(scenarios.mean(axis=0), scenarios, day, rules)
    assert_keeps_the_rules(orders, day, rules)
    fixed = choose_orders(scenarios.mean(axis=0), None, day, rules)
    # Where the steps cannot reach the last charge from above, the two may also differ in how much of it they leave.
    if day.lattice.end[0] == day.battery.end * day.battery.capacity_mwh:
        assert profits_in(orders, scenarios, day).mean() >= profits_in(fixed, scenarios, day).mean()

    for prices in extreme_prices(rng, day.periods):
        _, content = run_battery(clear(orders, prices, rng), prices, day)
        assert abs(content - day.battery.end * day.battery.capacity_mwh) <= day.lattice.step_out
        assert not settle(orders, prices, day).left_to_buy_mw.any()
    unseen = uncertain_prices(rng, day.periods, count=5)
    for prices, fast_profit in zip(unseen, profits_in(orders, unseen, day), strict=True):
        profit, content = run_battery(clear(orders, prices, rng), prices, day)
        settlement = settle(orders, prices, day)
        assert [settlement.profit, fast_profit] == pytest.approx([profit, profit], abs=1e-6)
        assert settlement.end_soc * day.battery.capacity_mwh == pytest.approx(content, abs=1e-6)


@pytest.mark.parametrize(
    "battery",
    [
        {},
        {"periods": 100},
        {"capacity_mwh": 4},
        {"start_soc": 0.4, "end_soc": 0},
        {"start_soc": 1},
        {"power_mw": 0.7},
        {"periods": 96, "charge_efficiency": 1, "discharge_efficiency": 1},
        {"cycles_per_day": 0.2, "capacity_mwh": 10},
    ],
    ids=str,
)
def test_on_unseen_prices_groups_recover_much_of_what_the_fixed_schedule_misses(battery):
    rng, day = np.random.default_rng(1), plain_day(**battery)
    scenarios, unseen = uncertain_prices(rng, day.periods, 200), uncertain_prices(rng, day.periods, 20)
    fixed = profits_in(choose_orders(scenarios.mean(axis=0), None, day, None), unseen, day).mean()
    oracle = np.mean([day.best_schedule(prices).profit(prices) for prices in unseen])
    assert oracle - profits_in(orders_for(scenarios, day), unseen, day).mean() < 0.6 * (oracle - fixed)


@pytest.mark.parametrize(("rules", "link"), [({}, "parent"), ({"linked_groups": 0}, "loop")])
def test_a_cycle_that_does_not_pay_is_skipped(rules, link):
    rng, day = np.random.default_rng(2), plain_day(cycles_per_day=1, buy_fee=4)
    scenarios = 50 + rng.normal(0, 1, (100, 24))
    scenarios[::2, 17:21] += rng.uniform(40, 200, (50, 4))
    orders = orders_for(scenarios, day, **rules)
    assert any(getattr(order, link) for order in orders)
    profits = profits_in(orders, scenarios, day)
    assert (profits[1::2] == 0).all() and profits.min() > -0.02 and profits[::2].mean() > 100


def test_the_auction_minds_fees_that_differ_by_the_hour():
    day = plain_day(start_soc=0, end_soc=0.47, capacity_mwh=2, cost_per_mwh=1000, buy_fee={"00:00": 30, "12:00": 0})
    scenarios = np.full((40, 24), 200.0)
    scenarios[:, [3, 15]] = np.random.default_rng(3).uniform(0, 100, (40, 2))
    orders = orders_for(scenarios, day)
    for early_price, hour in [(25, 15), (15, 3)]:
        prices = np.full(24, 200.0)
        prices[[3, 15]] = early_price, 50
        assert settle(orders, prices, day).schedule.charge_mw.argmax() == hour


def test_where_groups_gain_nothing_the_fixed_schedule_is_bid():
    day, forecast = plain_day(), uncertain_prices(np.random.default_rng(4))[0]
    orders = choose_orders(forecast, np.tile(forecast, (30, 1)), day, OrderParams())
    assert orders and not any(order.is_block for order in orders)
    settled, schedule = settle(orders, forecast, day).schedule, day.best_schedule(forecast)
    np.testing.assert_allclose([settled.charge_mw, settled.stored_mwh], [schedule.charge_mw, schedule.stored_mwh])
    assert orders_for(np.full((30, 24), 50.0), day) == []
    assert orders_for(np.tile(forecast, (30, 1)), plain_day(cycles_per_day=0, start_soc=0.003)) == []


@pytest.mark.parametrize("battery", [{"power_mw": 0.05, "step_mw": None}, {"capacity_mwh": 0.08}])
def test_a_battery_smaller_than_one_step_is_refused(battery):
    with pytest.raises(
        InputError, match=r"battery.real: .* too small to bid. The smallest order is one step of 0.1 MW"
    ):
        choose_orders(np.arange(24.0), None, plain_day(**battery), None)


@pytest.mark.parametrize("seed", range(4))
def test_the_scenarios_own_mean_counts_for_nothing(seed):
    rng, day, rules = np.random.default_rng(seed), plain_day(), OrderParams(groups=2, blocks=6)
    scenarios = uncertain_prices(rng, count=30)
    forecast, bias = scenarios.mean(axis=0), rng.normal(0, 40, day.periods)
    orders = choose_orders(forecast, scenarios, day, rules)
    assert choose_orders(forecast, scenarios + bias, day, rules) == orders and any(order.group for order in orders)


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize("linked_groups", [0, 1])
def test_orders_shun_the_hours_of_a_high_fee(side, linked_groups):
    scenarios = uncertain_prices(np.random.default_rng(0), count=30)
    mean = scenarios.mean(axis=0)
    best = mean.argmin() if side == "buy" else mean.argmax()
    day = plain_day().with_battery(**{f"{side}_fee": {f"{best:02}:00": 500, f"{best + 1:02}:00": 0}})

    def offers_it(day):
        orders = orders_for(scenarios, day, groups=2, blocks=6, linked_groups=linked_groups)
        assert any(order.group for order in orders)
        return any(order.side == side and order.first <= best < order.periods.stop for order in orders)

    assert offers_it(plain_day()) and not offers_it(day)


@pytest.mark.parametrize(("side", "sign"), [("buy", 1), ("sell", -1)])
@pytest.mark.parametrize(("advantage", "chosen"), [(29, 0), (31, 1)])
def test_the_auction_takes_the_block_that_is_best_after_fees(side, sign, advantage, chosen):
    day = plain_day().with_battery(**{f"{side}_fee": {"00:00": 0, "01:00": 30}})
    orders = move_orders(sign * np.eye(24)[:2], 1, day)
    prices = 100 - sign * advantage * np.eye(24)[1]
    assert clear(orders, prices, np.random.default_rng(0)) == [orders[chosen]]
