"""The strategy: from a day's forecast, its scenarios and the battery's state to orders.

1. `outlines` finds a few promising ways to cut the day into phases, which `phases` explains.
2. `sizes` gives each phase whole steps of volume, such that every outcome fits the battery.
3. `alternatives` chooses the blocks that each phase offers, and `limit_prices` makes orders of them.
4. The orders that earn most on the scenarios are bid, or the fixed schedule if none earn more.

On a site, `on_site` plans as if its limits were the same all day, and keeps the blocks that fit the true ones.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.schedule import Schedule
from thief.auction.orders import Order, plain_orders
from thief.bidding.profits import profits_in, purchases_in
from thief.bidding.strategy.alternatives import choose_alternatives
from thief.bidding.strategy.limit_prices import move_orders, round_trip_orders
from thief.bidding.strategy.on_site import around_the_schedule, costs_on_site, fitting_the_site, with_even_limits
from thief.bidding.strategy.outlines import best_outlines
from thief.bidding.strategy.phases import Offer, Phase, StepCosts, most_steps
from thief.bidding.strategy.sizes import with_sizes
from thief.params import OrderParams
from thief.support.arrays import Array

_OUTLINES_TRIED = 6
# In money. Blocks can be rejected paradoxically, so they must earn more than the fixed schedule by more than rounding.
_LEAST_GAIN = 0.01


def centred(scenarios: Array, forecast: Array, day: TradingDay) -> Array:
    """The scenarios, moved such that their mean is the forecast.

    A fixed schedule then earns in them what it earns at the forecast, so orders are credited only for their choices.
    Left as they are, the few days with spikes among them overstate what any orders will earn.
    """
    return day.limits.clip(scenarios - scenarios.mean(axis=0) + forecast)


def _outlined_offers(costs: StepCosts, day: TradingDay, rules: OrderParams) -> Iterator[list[Offer]]:
    """The phases of each of the most promising outlines, with their profiles."""
    end_content = day.battery.end * day.battery.capacity_mwh

    @cache  # Outlines share many of their phases.
    def offer_of(phase: Phase) -> Offer:
        return Offer.over_the_day(
            phase, choose_alternatives(phase, costs, most_steps(day.lattice), rules.blocks), day.periods
        )

    for outline in islice(best_outlines(costs, day, rules), _OUTLINES_TRIED):
        phases = with_sizes(outline, costs, day.lattice, end_content)
        if phases is not None:
            yield [offer_of(phase) for phase in phases]


def _offers(scenarios: Array, purchases_mw: Array, day: TradingDay, rules: OrderParams) -> Iterator[list[Offer]]:
    """purchases_mw: those of the fixed schedule."""
    if day.site is None:
        yield from _outlined_offers(StepCosts.at(scenarios, day), day, rules)
        return
    even_day = with_even_limits(day)
    if even_day.holds_a_step:
        costs = costs_on_site(scenarios, day, even_day)
        outlined = (fitting_the_site(offers, day) for offers in _outlined_offers(costs, even_day, rules))
        yield from filter(None, outlined)
        yield around_the_schedule(purchases_mw, costs, day, most_steps(even_day.lattice), rules)


def _candidates(scenarios: Array, purchases_mw: Array, day: TradingDay, rules: OrderParams) -> Iterator[list[Order]]:
    """The sets of orders that are worth a trial on the scenarios."""
    expected_prices = scenarios.mean(axis=0)
    for offers in _offers(scenarios, purchases_mw, day, rules):
        orders = []
        for number, (phase, profiles) in enumerate(offers, 1):
            if phase.action.round_trip:
                orders += round_trip_orders(profiles, number, expected_prices, day)
            else:
                orders += move_orders(profiles, number, day)
        # A group with a single round trip has become one more loop pair.
        if offers and sum(bool(order.loop) for order in orders) <= 2 * rules.loops:
            yield orders


def _worth(orders: list[Order], scenarios: Array, day: TradingDay) -> float:
    """The mean profit, less the price of any charge that the steps leave missing at the end, as for a schedule."""
    battery = day.battery
    stored = day.stored_by(purchases_in(orders, scenarios, day)).sum(axis=1)
    missing = ((battery.end - battery.start) * battery.capacity_mwh - stored).clip(min=0)
    refill_prices = StepCosts.at(scenarios, day).refill_prices(day.lattice)
    return float(np.mean(profits_in(orders, scenarios, day) - missing * refill_prices))


def choose_orders(
    forecast: Array, scenarios: Array | None, day: TradingDay, rules: OrderParams | None, fixed: Schedule | None = None
) -> list[Order]:
    """A day's orders. Whichever of them the auction accepts at any prices fit the battery.

    forecast: (periods,). scenarios: equally likely prices, (scenarios, periods).
    fixed: the forecast's fixed schedule in steps, if it is at hand. Without scenarios or `rules`, that is bid.
    """
    day = day.in_steps()
    purchases_mw = (fixed or day.best_schedule(forecast)).purchases_mw
    chosen = plain_orders(purchases_mw, day.limits)
    if scenarios is None or rules is None:
        return chosen
    scenarios = centred(scenarios, forecast, day)
    to_beat = _worth(chosen, scenarios, day)
    for orders in _candidates(scenarios, purchases_mw, day, rules):
        worth = _worth(orders, scenarios, day)
        if worth > to_beat + _LEAST_GAIN:
            chosen, to_beat = orders, worth
    return chosen
