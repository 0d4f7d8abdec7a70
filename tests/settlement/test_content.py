"""The charge at the end of a day whose prices are unknown, and a battery that rests when nothing pays."""

import numpy as np
import pytest

from thief.assets.charge import with_room_for
from thief.assets.day import TradingDay
from thief.bidding.strategy import choose_orders
from thief.market.limits import PriceLimits
from thief.params import OrderParams, RealBattery
from thief.settlement.content import Content, content_after
from thief.settlement.settle import settle


def trading_day(**battery):
    return TradingDay(RealBattery(**battery), 1.0, 60 * np.arange(24), PriceLimits(-500, 4000))


@pytest.mark.parametrize("seed", range(4))
def test_orders_made_with_leeway_fit_any_charge_within_it_and_end_within_the_stated_range(seed):
    rng, start = np.random.default_rng(seed), Content(0.1, 0.3)
    day = trading_day(step_mw=0.1, cost_per_mwh=10, start_soc=0.05, end_soc=0)
    forecast = 80 + 50 * np.sin(np.arange(24) / 2 + seed)
    rules = OrderParams(blocks=5, linked_groups=seed)
    orders = choose_orders(forecast, forecast + rng.normal(0, 30, (40, 24)), with_room_for(0.1, day), rules)
    least, most = content_after(start, orders, np.full(24, np.nan), day)
    assert any(order.is_block for order in orders) and most - least < 0.2 + 0.11
    for prices in rng.normal(80, 100, (30, 24)):
        settlement = settle(orders, prices, trading_day(start_soc=rng.uniform(*start) / 2))
        assert not settlement.left_to_buy_mw.any() and least - 1e-6 <= 2 * settlement.end_soc <= most + 1e-6


@pytest.mark.parametrize("step_mw", [None, 0.1])
@pytest.mark.parametrize(("level", "efficiency"), [(0, 0.95), (0, 1), (50, 1)])
def test_the_battery_does_not_cycle_for_no_profit(step_mw, level, efficiency):
    day = trading_day(cost_per_mwh=0, step_mw=step_mw, charge_efficiency=efficiency, discharge_efficiency=efficiency)
    prices = np.full(24, float(level))
    assert not day.best_schedule(prices).charge_mw.any()
    prices[20] += 100
    assert day.best_schedule(prices).discharge_mw.sum() == pytest.approx(1)
