from dataclasses import replace

import numpy as np
import pytest

from tests.literal import clear, plain_day, uncertain_prices
from thief.auction.clearing import accepted_at
from thief.auction.orders import Order
from thief.bidding.profits import worst_rejection
from thief.bidding.strategy import choose_orders
from thief.params import OrderParams
from thief.settlement.settle import settle, settle_schedule

LOSSLESS = plain_day(charge_efficiency=1, discharge_efficiency=1, cost_per_mwh=0)
TWO_CYCLES = [
    Order("night", "buy", 2, (1.0, 1.0), 4000),
    Order("morning", "sell", 7, (1.0, 1.0), -500),
    Order("noon", "buy", 12, (1.0, 0.5), 4000),
    Order("evening", "sell", 18, (1.0, 0.5), -500),
]


@pytest.mark.parametrize("seed", range(10))
def test_any_orders_clear_as_in_the_literal_auction(seed):
    rng = np.random.default_rng(seed)

    def order(name, side=None, **links):
        volumes = tuple(rng.integers(1, 11, rng.integers(1, 5)) / 10)
        limit = round(rng.uniform(30, 130), 2)
        return Order(name, side or rng.choice(["buy", "sell"]), int(rng.integers(20)), volumes, limit, **links)

    orders = [order("alone"), order("in", "buy", loop="out"), order("out", "sell", loop="in")]
    orders += [order(f"{group}{n}", group=group) for group in "ab" for n in range(4)]
    orders += [order(f"child of {parent}", parent=parent) for parent in ("a0", "a1", "a2", "alone")]
    scenarios = uncertain_prices(rng, count=20)
    for prices, accepted in zip(scenarios, accepted_at(orders, scenarios), strict=True):
        assert {orders[n] for n in np.flatnonzero(accepted)} == set(clear(orders, prices, rng))


def test_a_price_at_the_limit_is_within_it():
    orders = [Order("a", "buy", 0, (0.1, 0.2), 30.3), Order("b", "buy", 0, (0.1, 0.2), 30.29)]
    assert accepted_at(orders, np.array([[30.1, 30.4]])).tolist() == [[True, False]]


def test_a_fixed_schedule_in_any_volume_settles_to_itself():
    day = plain_day(96, step_mw=None, start_soc=0.3, buy_fee={"06:00": 9, "18:10": 2})
    forecast, prices = uncertain_prices(np.random.default_rng(0), 96, 2)
    prices[:24] = 9999
    schedule = day.best_schedule(forecast)
    settlement = settle_schedule(schedule, prices, day)
    assert schedule.charge_mw[:24].any() and settlement.profit == pytest.approx(schedule.profit(prices))
    np.testing.assert_allclose(settlement.schedule.stored_mwh, schedule.stored_mwh, atol=1e-8)
    assert settlement.end_soc == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("rejected", "left", "end_soc"),
    [
        ("night", {0: 1, 1: 1}, 0),
        ("morning", {12: -1, 13: -0.5}, 0.25),
        ("noon", {7: 1, 8: 0.5}, 0),
        ("evening", {}, 0.75),
    ],
)
def test_what_a_rejection_leaves(rejected, left, end_soc):
    accepted = np.array([float(order.name != rejected) for order in TWO_CYCLES])
    settlement = settle(TWO_CYCLES, np.arange(24.0), LOSSLESS, accepted)
    assert {n: settlement.left_to_buy_mw[n] for n in np.flatnonzero(settlement.left_to_buy_mw)} == left
    assert settlement.end_soc == end_soc


@pytest.mark.parametrize(
    ("change", "left"), [({"power_mw": 0.8}, {2: -0.2, 3: -0.2, 7: 0.2}), ({"cycles_per_day": 1.5}, {19: 0.5})]
)
def test_orders_that_the_battery_cannot_follow_leave_the_rest_to_trade(change, left):
    day = replace(LOSSLESS, battery=LOSSLESS.battery.model_copy(update=change))
    settlement = settle(TWO_CYCLES, np.arange(24.0), day)
    assert settlement.left_to_buy_mw[list(left)] == pytest.approx(list(left.values()))


@pytest.mark.parametrize("rules", [{}, {"linked_groups": 0}, {"groups": 1}], ids=str)
def test_the_worst_rejection_is_the_worst_of_all_that_can_happen(rules):
    day, scenarios = plain_day(), uncertain_prices(np.random.default_rng(5), swing=70)
    orders = choose_orders(scenarios.mean(axis=0), scenarios, day, OrderParams(**rules))
    changes = [0]
    for prices in scenarios:
        accepted = clear(orders, prices, np.random.default_rng(0))
        for block in (order for order in accepted if order.is_block):
            gone = [order for order in accepted if order is block or block.name in (order.loop, order.parent)]
            changes.append(sum(sum(o.volumes_mw) * (-0.95 if o.side == "buy" else 1 / 0.95) for o in gone))
    assert max(changes) > 1
    assert worst_rejection(orders, day) == pytest.approx((-min(changes), max(changes)))


def test_plain_orders_are_never_rejected_paradoxically():
    assert worst_rejection([Order("a", "buy", 0, (1.0,), 4000)], LOSSLESS) == (0, 0)
    assert worst_rejection(TWO_CYCLES[1:], LOSSLESS) == (1.5, 2)
