"""The strategy: from a day's forecast, its scenarios and the battery's state to orders.

1. `outlines` finds a few promising ways to cut the day into phases, which `phases` explains.
2. `sizes` gives each phase whole steps of volume, such that every outcome fits the battery.
3. `alternatives` chooses the blocks that each phase offers, and `limit_prices` makes orders of them.
4. The orders that earn most on the scenarios are bid, or the fixed schedule if none earn more.

With a `max_loss`, `bounded` keeps to round trips that pay for themselves.
On a site, `on_site` plans as if its limits were the same all day, and keeps the blocks that fit the true ones.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.schedule import Schedule
from thief.auction.orders import Order, keeps_to, plain_orders, purchases_of
from thief.bidding.profits import profits_in, purchases_in
from thief.bidding.strategy.alternatives import choose_alternatives
from thief.bidding.strategy.bounded import forced_orders, paying_for_themselves, with_wide_limits, without_needless_move
from thief.bidding.strategy.limit_prices import move_orders, round_trip_orders
from thief.bidding.strategy.on_site import around_the_schedule, costs_on_site, fitting_the_site, with_even_limits
from thief.bidding.strategy.outlines import best_outlines
from thief.bidding.strategy.phases import Offer, Phase, StepCosts, most_steps
from thief.bidding.strategy.sizes import with_sizes
from thief.bidding.worst_case import worst_profit
from thief.market.exchanges import Exchange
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


def _most_alternatives(phases: Sequence[Phase], exchange: Exchange) -> tuple[int, int]:
    """The pairs that each linked group may have, and the blocks of any other, within the limit on all blocks."""
    kinds = Counter((phase.action.round_trip, phase.action.grouped) for phase in phases)
    room, linked, others = exchange.all_blocks - 2 * kinds[True, False], kinds[True, True], kinds[False, True]
    asked = 2 * linked * exchange.pairs + others * exchange.blocks
    share = min(room / max(asked, 1), 1)
    return max(int(share * exchange.pairs), 1), max(int(share * exchange.blocks), 1)


def _outlined_offers(
    costs: StepCosts, day: TradingDay, exchange: Exchange, moves_freely: bool
) -> Iterator[list[Offer]]:
    """The phases of each of the most promising outlines, with their profiles."""
    end_content = day.battery.end * day.battery.capacity_mwh

    @cache  # Outlines share many of their phases.
    def offer_of(phase: Phase, count: int) -> Offer:
        return Offer.over_the_day(phase, choose_alternatives(phase, costs, most_steps(day.lattice), count), day.periods)

    for outline in islice(best_outlines(costs, day, exchange, moves_freely=moves_freely), _OUTLINES_TRIED):
        phases = with_sizes(outline, costs, day.lattice, end_content)
        if phases is not None:
            pairs, blocks = _most_alternatives(phases, exchange)
            yield [offer_of(phase, pairs if phase.action.round_trip else blocks) for phase in phases]


def _offers(scenarios: Array, fixed_mw: Array | None, day: TradingDay, exchange: Exchange) -> Iterator[list[Offer]]:
    """fixed_mw: the purchases of the fixed schedule, or None if the battery is to make no move that it need not."""
    if day.site is None:
        yield from _outlined_offers(StepCosts.at(scenarios, day), day, exchange, fixed_mw is not None)
        return
    even_day = with_even_limits(day)
    if even_day.holds_a_step:
        costs = costs_on_site(scenarios, day, even_day)
        outlined = _outlined_offers(costs, even_day, exchange, fixed_mw is not None)
        yield from filter(None, (fitting_the_site(offers, day) for offers in outlined))
        if fixed_mw is not None:
            yield around_the_schedule(fixed_mw, costs, day, most_steps(even_day.lattice), exchange)


def _candidates(scenarios: Array, fixed_mw: Array | None, day: TradingDay, exchange: Exchange) -> Iterator[list[Order]]:
    """The sets of orders that are worth a trial on the scenarios."""
    expected_prices = scenarios.mean(axis=0)
    for offers in _offers(scenarios, fixed_mw, day, exchange):
        orders = []
        for number, (phase, profiles) in enumerate(offers, 1):
            if phase.action.round_trip:
                orders += round_trip_orders(profiles, number, expected_prices, day)
            else:
                orders += move_orders(profiles, number, day)
        # A group with a single round trip has become one more loop pair.
        if offers and keeps_to(exchange, orders):
            yield orders


def _worth(orders: list[Order], scenarios: Array, day: TradingDay) -> float:
    """The mean profit, less the price of any charge that the steps leave missing at the end, as for a schedule."""
    battery = day.battery
    stored = day.stored_by(purchases_in(orders, scenarios, day)).sum(axis=1)
    missing = ((battery.end - battery.start) * battery.capacity_mwh - stored).clip(min=0)
    refill_prices = StepCosts.at(scenarios, day).refill_prices(day.lattice)
    return float(np.mean(profits_in(orders, scenarios, day) - missing * refill_prices))


def _best(candidates: Iterable[list[Order]], scenarios: Array, day: TradingDay) -> list[Order]:
    """The first, unless a later one earns more."""
    chosen, to_beat = [], -np.inf
    for orders in candidates:
        worth = _worth(orders, scenarios, day)
        if worth > to_beat + _LEAST_GAIN:
            chosen, to_beat = orders, worth
    return chosen


def _within_the_bound(
    scenarios: Array, fixed: list[Order], day: TradingDay, exchange: Exchange, max_loss: float
) -> Iterator[list[Order]]:
    """The candidates that lose no more than that. Moves at any price can do so only under a very high bound."""
    resting = without_needless_move(day)
    candidates = [forced_orders(scenarios.mean(axis=0), resting)]
    candidates += [paying_for_themselves(orders, day) for orders in _candidates(scenarios, None, resting, exchange)]
    if fixed and worst_profit(fixed, day) >= -max_loss:
        candidates += [fixed, *_candidates(scenarios, purchases_of(fixed, day.periods).sum(axis=0), day, exchange)]
    for orders in candidates:
        if worst_profit([order for order in orders if not order.forced], day) >= -max_loss:
            yield orders


def choose_orders(
    forecast: Array, scenarios: Array | None, day: TradingDay, rules: OrderParams | None, fixed: Schedule | None = None
) -> list[Order]:
    """A day's orders. Whichever of them the auction accepts fit the battery, unless they have `with_wide_limits`.

    forecast: (periods,). scenarios: equally likely prices, (scenarios, periods).
    fixed: the forecast's fixed schedule in steps, if it is at hand. Without `rules`, that is bid. So it is without
    scenarios, unless the loss is to be bounded.
    """
    day = day.in_steps()
    fixed_mw = (fixed or day.best_schedule(forecast)).purchases_mw
    plain = plain_orders(fixed_mw, day.limits)
    if rules is None or (scenarios is None and not rules.promises_a_bound):
        return plain
    scenarios = forecast[None] if scenarios is None else centred(scenarios, forecast, day)
    if rules.max_loss is not None and rules.promises_a_bound:
        return _best(_within_the_bound(scenarios, plain, day, rules.limits, rules.max_loss), scenarios, day)
    orders = _best(chain([plain], _candidates(scenarios, fixed_mw, day, rules.limits)), scenarios, day)
    is_too_risky = rules.max_loss is not None and worst_profit(orders, day) < -rules.max_loss
    return with_wide_limits(orders, scenarios, day) if is_too_risky else orders
