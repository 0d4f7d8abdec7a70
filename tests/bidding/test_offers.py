"""Offers of reserve: whatever is won can be delivered, and each price is what the battery gives up."""

from dataclasses import replace
from datetime import date
from itertools import product as combinations

import numpy as np
import pytest

from thief.assets.battery import Battery
from thief.assets.reserves import Award
from thief.bidding.bid import make_bid
from thief.bidding.offers import make_offers
from thief.bidding.reserve_plan import planner_for
from thief.forecasting.forecast import delivered
from thief.market.delivery import delivery_day
from thief.market.reserves import blocks_of, by_auction
from thief.params import BatteryParams, MarketParams
from thief.settlement.settle import settle
from thief.support.errors import InputError

USUAL, SPRING, AUTUMN = date(2025, 6, 3), date(2025, 3, 30), date(2025, 10, 26)
HOURS = np.arange(24)
CURVE = 80 - 70 * np.exp(-(((HOURS - 13) / 2) ** 2)) + 120 * np.exp(-(((HOURS - 20) / 1.5) ** 2))
REAL = {"power_mw": 10, "capacity_mwh": 20, "start_soc": 0.5}


def battery_with(reserves, orders=None, **real):
    return Battery(BatteryParams(real=REAL | real, reserves=reserves, orders=orders))


def forecast_of(day=USUAL, curve=CURVE, scenarios=None):
    market = MarketParams(timezone="Europe/Berlin", zone="DE-LU", resolution=1440 // len(curve))
    return delivered(delivery_day("de", market, day), curve, scenarios)


def offers_at(price, battery, auction="fcr", forecast=None):
    """With the same scenarios of the highest winning price in every block."""
    winning = {product: np.tile(np.atleast_1d(price)[:, None], 6) for product in battery.settings.products}
    return make_offers(forecast or forecast_of(), battery, auction, winning)


def assert_deliverable(awards, schedule, real, day):
    """By the literal rules, at the first and the last instant of every period."""
    contents = [schedule.start_mwh, *schedule.stored_mwh]
    for period, time in enumerate(day.times):
        now = [award for award in awards if award.block.first_hour <= time.hour < award.block.first_hour + 4]
        fcr, up, down = (
            sum(award.mw for award in now if award.block.product.name == name)
            for name in ("fcr", "afrr_up", "afrr_down")
        )
        assert schedule.discharge_mw[period] + 1.25 * fcr + up <= real.power_mw + 1e-6
        assert schedule.charge_mw[period] + 1.25 * fcr + down <= real.power_mw + 1e-6
        for content in contents[period : period + 2]:
            above_empty = content - real.min_soc * real.capacity_mwh
            assert above_empty * real.discharge_efficiency >= 0.5 * fcr + 2 * up - 1e-6
            assert real.max_soc * real.capacity_mwh - content >= 0.5 * fcr + 2 * down - 1e-6


@pytest.mark.parametrize("seed", range(24))
def test_any_awards_can_be_delivered_at_any_prices(seed):
    rng = np.random.default_rng(seed)
    real = {
        "power_mw": (power := float(rng.choice([2, 5, 10]))),
        "capacity_mwh": power * rng.choice([1, 2, 4]),
        "min_soc": 0.05 * (seed % 2),
        "start_soc": rng.choice([0.05, 0.31, 0.5, 1]),
        "end_soc": 0.5 if seed % 5 == 0 else None,
        "step_mw": [None, 0.1, 0.5][seed % 3],
        "cycles_per_day": rng.choice([1, 2]),
    }
    orders = [{"groups": 2, "blocks": 4}, None, {"exchange": "nordpool", "max_loss": 0}, None][seed % 4]
    battery = battery_with({"fcr": {}, "afrr": {}}, orders, **real)
    curve = CURVE.repeat(4 if seed == 7 else 1) * rng.uniform(-0.3, 2)
    curve = curve + rng.normal(0, 20, len(curve))
    forecast = forecast_of([USUAL, SPRING, AUTUMN][seed // 8], curve, curve + rng.normal(0, 30, (20, len(curve))))
    winning = {each: rng.lognormal(rng.uniform(1, 4, 6), 0.5, (30, 6)) for each in battery.settings.products}
    share_won = rng.choice([0.5, 1])
    for auction in by_auction(battery.settings.products):
        offers, _ = make_offers(forecast, battery, auction, winning)
        assert all(offer.mw % 1 == 0 and offer.price >= 0 for offer in offers)
        won = [replace(offer.if_won, mw=float(rng.integers(1, offer.mw + 1))) for offer in offers]
        won = [offer.if_won for offer in offers] if share_won == 1 else [one for one in won if rng.random() < 0.7]
        battery = replace(battery, awards=[*battery.awards, *won])
        winning = {each: prices for each, prices in winning.items() if each.auction != auction}
    bid = make_bid(forecast, battery)
    assert battery.awards and not bid.warnings
    for prices in rng.normal(80, 150, (3, len(forecast.prices))):
        schedule = settle(bid.orders_bid, prices, bid.trading).schedule
        assert_deliverable(battery.awards, schedule, battery.settings.real, forecast.day)


def test_limits_that_differ_only_by_rounding_do_not_stop_the_orders():
    battery = battery_with({"fcr": {}}, {"groups": 2, "blocks": 4}, step_mw=0.1)
    first, second = battery.settings.products[0].blocks[1:5:2]
    battery = replace(battery, awards=[Award(first, 3, 0), Award(second, 3 + 1e-12, 0)])
    bid = make_bid(forecast_of(scenarios=CURVE + np.random.default_rng(0).normal(0, 20, (20, 24))), battery)
    assert settle(bid.orders_bid, CURVE, bid.trading).profit > 0


def test_a_bounded_bid_trades_between_blocks_of_different_power():
    battery = battery_with({"fcr": {}}, {"exchange": "nordpool", "max_loss": 0}, step_mw=0.1)
    sold = zip(battery.settings.products[0].blocks, [0, 8, 8, 6, 8, 5], strict=True)
    battery = replace(battery, awards=[Award(block, mw, 0) for block, mw in sold])
    bid = make_bid(forecast_of(scenarios=CURVE + np.random.default_rng(0).normal(0, 5, (20, 24))), battery)
    assert settle(bid.orders_bid, CURVE, bid.trading).profit > 0.8 * bid.schedule.profit(CURVE)


def profit_beside(battery, awards, forecast):
    return replace(battery, awards=awards).trading_day(forecast.day).best_schedule(forecast.prices).profit(CURVE)


def test_the_programme_finds_the_best_of_all_choices():
    battery, forecast = battery_with({"afrr": {"block_hours": 12}}, power_mw=2, capacity_mwh=5), forecast_of()
    blocks, income = blocks_of(battery.settings.products), np.array([90.0, 30, 20, 130])
    planner = planner_for(forecast, battery, blocks, income)
    totals = []
    for volumes in combinations(range(3), repeat=4):
        if planner.can_hold(awards := [Award(block, mw, 0) for block, mw in zip(blocks, volumes, strict=True)]):
            totals.append(income @ volumes + profit_beside(battery, awards, forecast))
    assert 5 < len(totals) < 81
    assert planner.best(0 * income, planner.most_steps).profit == pytest.approx(max(totals), abs=1e-3)


def test_fcr_is_offered_at_the_day_ahead_profit_that_it_costs():
    battery, forecast = battery_with({"fcr": {}}), forecast_of()
    # At a price of nothing, the plan sells no FCR that costs anything.
    offers, warnings = offers_at(0.0, battery)
    planned = planner_for(forecast, battery, blocks := blocks_of(battery.settings.products), np.zeros(6))
    others = planned.best(np.zeros(6), planned.most_steps).sold
    for number in (3, 5):
        own = [offer for offer in offers if offer.block == blocks[number]]
        kept = [Award(block, mw, 0) for block, mw in zip(blocks, others, strict=True) if block != blocks[number]]
        lost = profit_beside(battery, kept, forecast) - profit_beside(
            battery, [*kept, Award(blocks[number], 8, 0)], forecast
        )
        assert sum(offer.mw for offer in own) == 8 and lost > 100
        assert sum(offer.day_ahead_given_up for offer in own) == pytest.approx(lost, abs=0.1)
        assert [offer.price for offer in own] == sorted({offer.price for offer in own})
        assert all(offer.price == pytest.approx(offer.opportunity_cost / offer.mw, abs=0.02) for offer in own)
    assert not warnings


def test_fcr_costs_the_afrr_that_it_displaces():
    alone, both = (offers_at(30.0, battery_with(own))[0] for own in ({"fcr": {}}, {"fcr": {}, "afrr": {}}))
    assert sum(offer.opportunity_cost for offer in both) > 2 * sum(offer.opportunity_cost for offer in alone)


@pytest.mark.parametrize(("high", "cost", "price"), [(15, 0, 10), (25, 0, 25), (15, 8, 15)])
def test_afrr_weighs_the_price_against_the_chance(high, cost, price):
    battery = battery_with({"afrr": {"cost_per_mw_hour": cost, "direction": "down"}})
    offers, _ = offers_at(np.array([10.0, high]), battery, "afrr", forecast_of(curve=np.full(24, 50.0)))
    assert {(offer.block.product.name, offer.price) for offer in offers} == {("afrr_down", price)}
    assert {offer.chance for offer in offers} == {1 if price == 10 else 0.5}


@pytest.mark.parametrize(("day", "hours"), [(USUAL, 4), (SPRING, 3), (AUTUMN, 5)])
def test_a_block_at_a_clock_change_is_paid_by_its_own_rule(day, hours):
    fcr, up, _ = battery_with({"fcr": {"cost_per_mw_hour": 1}, "afrr": {}}).settings.products
    assert Award(fcr.blocks[0], 2, 50).income(forecast_of(day).day) == 2 * (50 - hours)
    assert Award(up.blocks[0], 2, 10).income(forecast_of(day).day) == 2 * 10 * hours


def test_the_users_figures_hold():
    own = {"prequalified_mw": 3.9, "step_mw": 0.5, "cost_per_mw_hour": 2}
    offers, _ = offers_at(500.0, battery_with({"fcr": own}), forecast=forecast_of(curve=np.full(24, 50.0)))
    assert [(offer.mw, offer.price) for offer in offers] == [(3.5, 8)] * 6


def test_an_empty_battery_cannot_offer_the_blocks_around_midnight():
    offers, _ = offers_at(500.0, battery_with({"fcr": {}}, start_soc=0))
    assert {offer.block.first_hour for offer in offers} == {4, 8, 12, 16}


def test_a_battery_below_the_smallest_offer_is_told_so():
    offers, (warning,) = offers_at(500.0, battery_with({"fcr": {}}, power_mw=1, capacity_mwh=2))
    assert not offers and "the smallest offer is 1 MW" in warning and "1.25 MW of power" in warning


def test_awards_beyond_the_battery_are_refused():
    battery = battery_with({"fcr": {}})
    with pytest.raises(InputError, match="around 2025-06-03 08:00 it needs more power or energy"):
        make_bid(forecast_of(), replace(battery, awards=[Award(battery.settings.products[0].blocks[2], 9, 0)]))
