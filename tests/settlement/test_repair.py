"""A result that does not fit the battery is mended at the least cost, and with nothing else traded."""

from itertools import product

import numpy as np
import pytest

from tests.literal import LIMITS, plain_day
from thief.auction.orders import Order, plain_orders
from thief.settlement.content import Content, content_after
from thief.settlement.settle import settle

DAY = plain_day(charge_efficiency=1, discharge_efficiency=1, cost_per_mwh=5, cycles_per_day=None)


def settled(purchases, prices, rejected):
    purchases_mw = np.zeros(24)
    purchases_mw[list(purchases)] = list(purchases.values())
    orders = plain_orders(purchases_mw, LIMITS)
    return settle(orders, prices, DAY, np.array([float(order.first != rejected) for order in orders]))


def test_a_rejected_purchase_is_made_up_where_the_battery_rests_and_power_is_cheapest():
    prices = np.full(24, 100.0)
    prices[[13, 14, 20, 22]] = 5, 0, 186, -50
    settlement = settled({13: 1, 20: -1}, prices, rejected=13)
    assert np.flatnonzero(settlement.left_to_buy_mw).tolist() == [14] and settlement.end_soc == 0
    assert settlement.profit == pytest.approx(186 - 5)


@pytest.mark.parametrize(("seed", "rejected"), list(product(range(4), [6, 12])))
def test_no_other_hour_would_mend_it_for_less(seed, rejected):
    prices, purchases = np.random.default_rng(seed).uniform(20, 200, 24), {2: 1, 3: 1, 6: -1, 12: 1, 19: -1, 20: -1}
    settlement = settled(purchases, prices, rejected)
    profits = []
    for hour in range(24):
        flows = np.array([purchases.get(period, 0.0) * (period != rejected) for period in range(24)])
        flows[hour] += purchases[rejected]
        if np.abs(flows).max() <= 1 and flows.cumsum().min() >= 0 and flows.cumsum().max() <= 2:
            profits.append(-flows @ prices + 5 * flows.clip(max=0).sum())
    assert settlement.profit >= max(profits) - 1e-6
    assert settlement.left_to_buy_mw.sum() == pytest.approx(purchases[rejected])
    assert np.abs(settlement.left_to_buy_mw).sum() == pytest.approx(1), "it only buys or only sells"


def test_a_parent_with_forty_children_is_no_harder_than_one():
    children = [Order(f"c{number}", "sell", 5, (0.1,), 50, parent="p") for number in range(40)]
    content = content_after(Content(1, 1), [Order("p", "buy", 0, (0.5,), 4000), *children], np.full(24, np.nan), DAY)
    assert content == (0, 1.5)
