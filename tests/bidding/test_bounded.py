"""Whatever the prices, orders lose no more than they state, and no more than `max_loss`. No exchange refuses them."""

from collections import Counter
from datetime import date

import numpy as np
import pandas as pd
import pytest

import thief
from tests.literal import LIMITS, clear, extreme_prices, plain_day, random_day, run_battery, uncertain_prices
from thief.bidding.profits import profits_in
from thief.bidding.strategy import choose_orders
from thief.bidding.worst_case import worst_case
from thief.market.exchanges import EXCHANGES
from thief.params import OrderParams
from thief.settlement.settle import settle

BOUNDED = OrderParams(exchange="nordpool", max_loss=0)
# The most groups, blocks in one, linked groups, loop pairs and blocks in all, and the most groups on one side.
RULES = dict.fromkeys(EXCHANGES, (0, 0, 0, 0, 0, 0)) | {
    "nordpool": (10, 24, 3, 3, 100, 10),
    "omie": (2, 5, 0, 0, 10, 1),
}


def orders_for(scenarios, day, rules):
    return choose_orders(scenarios.mean(axis=0), scenarios, day, rules)


def cash(orders, prices, day):
    """What each order brings in, after fees and wear."""
    amounts = []
    for order in orders:
        for period, volume in zip(order.periods, order.volumes_mw, strict=True):
            wear = day.battery.cost_per_mwh / day.battery.discharge_efficiency
            sold, bought = prices[period] - day.sell_fees[period] - wear, -prices[period] - day.buy_fees[period]
            amounts.append(day.hours_per_period * volume * (sold if order.side == "sell" else bought))
    return sum(amounts)


def worst_for(orders, day):
    """For each order, prices that are at their worst in its periods."""
    for order in orders[:: max(len(orders) // 4, 1)]:
        prices = np.full(day.periods, 80.0)
        prices[order.first : order.periods.stop] = LIMITS.cap if order.side == "buy" else LIMITS.floor
        yield prices


@pytest.mark.parametrize("seed", range(30))
def test_no_prices_make_the_orders_lose_more_than_max_loss(seed):
    rng = np.random.default_rng(seed)
    day = random_day(rng)
    scenarios = uncertain_prices(rng, day.periods, count=30, swing=rng.choice([30, 80]))
    kinds = [{"exchange": "nordpool", "blocks": 4}, {"linked_groups": 0}, {"loops": 0, "blocks": 4}][seed % 3]
    rules = OrderParams(**kinds, max_loss=rng.choice([0, 0, 50]))
    orders = choose_orders(scenarios.mean(axis=0), scenarios if seed % 5 else None, day, rules)
    stated = worst_case(orders, day)
    assert stated["worst_profit"] >= -rules.max_loss
    assert not any(order.forced for order in orders) or day.battery.start != day.battery.end

    # Near the limit prices, a rounded limit would show.
    close = [np.full(day.periods, 80.0) + rng.normal(0, 20, day.periods).round(2) for _ in range(3)]
    for prices in [*extreme_prices(rng, day.periods), *worst_for(orders, day), *close]:
        accepted = clear(orders, prices, rng)
        _, content = run_battery(accepted, prices, day)
        chosen, forced = ([order for order in accepted if order.forced == flag] for flag in (False, True))
        assert cash(chosen, prices, day) >= stated["worst_profit"] - 1e-6
        assert cash(forced, prices, day) >= stated["forced_worst_profit"] - 1e-6
        paid = sum(prices[o.first : o.periods.stop] @ o.volumes_mw for o in accepted if o.side == "buy")
        assert day.hours_per_period * paid <= stated["most_paid"] + 1e-6
        assert abs(content - day.battery.end * day.battery.capacity_mwh) <= day.lattice.step_out


def test_a_round_trip_that_is_accepted_by_a_hair_loses_nothing():
    day = plain_day(buy_fee=3.333, cost_per_mwh=7.777)
    orders = orders_for(uncertain_prices(np.random.default_rng(0)), day, BOUNDED)
    by_name = {order.name: order for order in orders}
    for sale in (order for order in orders if order.side == "sell"):
        purchase, prices = by_name[sale.parent or sale.loop], np.zeros(24)
        for order in (purchase, sale):
            prices[order.first : order.periods.stop] = order.limit_price
        assert 0 <= cash([purchase, sale], prices, day) + 1e-6 < 0.05


def test_the_stated_worst_case_of_a_fixed_schedule_can_come_true():
    day, forecast = plain_day(), uncertain_prices(np.random.default_rng(0))[0]
    orders, prices = choose_orders(forecast, None, day, None), np.zeros(24)
    for order in orders:
        prices[order.first] = order.limit_price
    stated = worst_case(orders, day)
    assert stated["worst_profit"] == pytest.approx(settle(orders, prices, day).profit)
    assert (
        stated["most_paid"]
        == stated["paid_at_limits"]
        == pytest.approx(prices.clip(min=0) @ day.best_schedule(forecast).charge_mw)
    )


@pytest.mark.parametrize("exchange", EXCHANGES)
@pytest.mark.parametrize("seed", range(6))
def test_every_exchange_takes_its_orders(exchange, seed):
    rng = np.random.default_rng(seed)
    day = plain_day(96, cost_per_mwh=0, cycles_per_day=None) if seed == 0 else random_day(rng)
    scenarios = uncertain_prices(rng, day.periods, count=80) + rng.normal(0, 30, (80, day.periods))
    orders = orders_for(scenarios, day, OrderParams(exchange=exchange, max_loss=[None, 0][seed % 2]))
    group_of = {order.name: order.group for order in orders}
    sizes = Counter(filter(None, (order.group or group_of.get(order.parent) for order in orders)))
    sides = Counter(side for _, side in {(order.group, order.side) for order in orders if order.group})
    used = [
        len(sizes),
        max(sizes.values(), default=0),
        len({group_of[order.parent] for order in orders if order.parent}),
        sum(bool(order.loop) for order in orders) / 2,
        sum(order.is_block for order in orders),
        max(sides.values(), default=0),
    ]
    assert all(count <= most for count, most in zip(used, RULES[exchange], strict=True)), used
    assert seed or bool(sizes) == (exchange in ("nordpool", "omie"))
    assert all(LIMITS.floor <= order.limit_price <= LIMITS.cap for order in orders)


def test_a_users_limits_go_before_the_exchanges_and_count_parents_only():
    scenarios = uncertain_prices(np.random.default_rng(0), 96, count=200)
    orders = orders_for(scenarios, plain_day(96), OrderParams(exchange="nordpool", groups=1, blocks=20, max_loss=0))
    assert 12 < sum(bool(order.parent) for order in orders) <= 20 and len({order.group for order in orders} - {""}) == 1


def test_the_bound_costs_little_on_unseen_prices():
    rng, day = np.random.default_rng(1), plain_day()
    scenarios, unseen = uncertain_prices(rng, count=200), uncertain_prices(rng, count=100)
    bounded, free = (orders_for(scenarios, day, rules) for rules in (BOUNDED, OrderParams(exchange="nordpool")))
    assert profits_in(bounded, unseen, day).mean() > 0.95 * profits_in(free, unseen, day).mean()


def bid_on(scenarios, rules, **options):
    return thief.bid(
        scenarios,
        {"cycles_per_day": 2} | options.pop("battery", {}),
        rules,
        zone="DE-LU",
        date=date(2025, 6, 18),
        **options,
    )


def solar_days():
    """Cheap at noon and dear in the evening, on every day."""
    hours, rng = np.arange(24), np.random.default_rng(0)
    return (
        90
        - 80 * np.exp(-(((hours - 13) / 2.5) ** 2))
        + 90 * np.exp(-(((hours - 20) / 2) ** 2))
        + rng.normal(0, 6, (60, 24))
    )


SPIKE = np.where((np.arange(24) >= 11) & (np.arange(24) < 18), 1010.0, 81)


def test_a_spike_at_noon_that_no_scenario_foresaw_costs_nothing():
    free, bounded = (
        bid_on(solar_days(), {"groups": 2, "linked_groups": 0, "loops": 0}),
        bid_on(solar_days(), BOUNDED.model_dump()),
    )
    assert free.outlook["worst_profit"] <= thief.settle(free, SPIKE).profit < -1500 and free.outlook["loss_chance"] == 0
    assert thief.settle(bounded, SPIKE).profit >= 0 == bounded.outlook["worst_profit"]


def test_without_links_limit_prices_keep_the_spike_out_and_the_bid_says_what_remains():
    free, limited = (bid_on(solar_days(), {"exchange": "omie", "max_loss": bound}) for bound in (None, 0))
    assert limited.outlook["expected_profit"] == pytest.approx(free.outlook["expected_profit"])
    assert free.outlook["worst_profit"] / 20 < limited.outlook["worst_profit"] <= 0
    assert thief.settle(limited, SPIKE).profit > -100 and limited.outlook["paid_at_limits"] < 200
    assert any("cannot tie a sale to a purchase" in note for note in limited.notes)


def test_a_move_that_the_charge_forces_is_stated_apart():
    bid = bid_on(solar_days(), BOUNDED.model_dump(), start_soc=0.5)
    assert bid.outlook["worst_profit"] == 0 and -500 < bid.outlook["forced_worst_profit"] < -450
    assert thief.settle(bid, SPIKE).end_soc < 0.06 and any("forces can lose" in note for note in bid.notes)


def test_a_free_end_buys_nothing_for_tomorrow_under_a_bound():
    prices = pd.Series([20.0] * 24 + [200] * 24, pd.date_range("2025-06-18", periods=48, freq="h", tz="Europe/Berlin"))
    bid = thief.bid(prices, {"end_soc": "free"}, {"max_loss": 0})
    assert bid.orders.empty and any("ends at its starting charge" in note for note in bid.notes)
