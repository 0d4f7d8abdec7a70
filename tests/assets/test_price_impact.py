"""A large battery moves the price: its strategy allows for that, and its backtest pays for it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from tests.bidding.test_offers import CURVE, forecast_of
from thief.assets.battery import Battery
from thief.assets.size import on_its_size
from thief.bidding.bid import make_bid
from thief.bidding.profits import profits_in
from thief.params import BatteryParams, RealBattery
from thief.settlement.settle import settle

REAL = {"power_mw": 500, "capacity_mwh": 1000, "cost_per_mwh": 5}
SCENARIOS = CURVE + np.random.default_rng(0).normal(0, 25, (40, 24))


def bid_with(impact, orders=None, **real):
    battery = Battery(BatteryParams(real=REAL | {"price_impact": impact} | real, orders=orders))
    return make_bid(forecast_of(scenarios=SCENARIOS), battery)


def literal_profit(bought, sold, prices, impact):
    profit = 0
    for price, purchase, sale in zip(prices, bought, sold, strict=True):
        profit += (
            sale * (price - impact * sale / 1000) - purchase * (price + impact * purchase / 1000) - 5 * sale / 0.95
        )
    return profit


@pytest.mark.parametrize("real", [{}, {"step_mw": 5}], ids=["any volume", "in steps"])
@pytest.mark.parametrize("orders", [None, {"groups": 2, "blocks": 6}], ids=["schedule", "orders"])
def test_the_profit_falls_by_what_a_literal_sum_gives(orders, real):
    profits = []
    for impact in (0, 9, 40, 150):
        bid = bid_with(impact, orders, **real)
        settled = [settle(bid.orders_bid, prices, bid.trading, moves_prices=True) for prices in SCENARIOS]
        for prices, each in zip(SCENARIOS, settled, strict=True):
            schedule = each.schedule
            assert each.profit == pytest.approx(
                literal_profit(schedule.charge_mw, schedule.discharge_mw, prices, impact)
            )
        assert profits_in(bid.orders_bid, SCENARIOS, bid.trading) == pytest.approx([each.profit for each in settled])
        profits.append(np.mean([each.profit for each in settled]))
    assert profits == sorted(set(profits), reverse=True)
    blind = bid_with(0, orders, **real).orders_bid
    assert profits[-1] > profits_in(blind, SCENARIOS, bid.trading).mean() + 0.1 * profits[-1]


@pytest.mark.parametrize("impact", [9, 100])
def test_the_schedule_is_as_good_as_the_exact_parabolas(impact):
    def stored(flows):
        return np.cumsum(0.95 * flows[:24] - flows[24:] / 0.95)

    limits = [{"type": "ineq", "fun": lambda flows: np.append(stored(flows), 2 - stored(flows))}]
    exact = minimize(
        lambda flows: -literal_profit(500 * flows[:24], 500 * flows[24:], CURVE, impact) / 1e4,
        np.zeros(48),
        bounds=[(0, 1)] * 48,
        constraints=limits,
        tol=1e-9,
    )
    assert bid_with(impact).schedule.profit(CURVE) == pytest.approx(-1e4 * exact.fun, rel=2e-3)


def test_a_bound_on_the_loss_holds_at_the_moved_prices():
    bid = bid_with(40, {"exchange": "nordpool", "max_loss": 0})
    flat = CURVE.mean() + np.linspace(0, 1, 101)[:, None] * (CURVE - CURVE.mean())
    profits = profits_in(bid.orders_bid, flat, bid.trading)
    assert profits.min() == 0 < profits.max()


def test_real_prices_have_the_impact_in_them_already():
    bid = bid_with(40)
    unmoved = replace(bid.trading, battery=RealBattery(**REAL))
    assert settle(bid.orders_bid, CURVE, bid.trading).profit == settle(bid.orders_bid, CURVE, unmoved).profit


@pytest.mark.parametrize(
    ("power", "impact", "load", "warned"),
    [(50, 0, 55e3, False), (60, 0, 55e3, True), (60, 3, 55e3, False), (5, 0, 900, False), (60, 0, None, True)],
)
def test_a_battery_that_is_large_for_its_zone_is_warned(power, impact, load, warned):
    battery = RealBattery(power_mw=power, price_impact=impact)
    assert bool(on_its_size(battery, load and np.array([load, np.nan]))) == warned
