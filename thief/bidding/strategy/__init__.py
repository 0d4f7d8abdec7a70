"""The strategy: from a day's forecast, its scenarios and the battery's state to orders.

1. `outlines` finds a few promising ways to cut the day into phases, which `phases` explains.
2. `sizes` gives each phase whole steps of volume, such that every outcome fits the battery.
3. `alternatives` chooses the blocks that each phase offers, and `limit_prices` makes orders of them.
4. The orders that earn most on the scenarios are bid, or the fixed schedule if none earn more.

With a `max_loss`, `bounded` keeps to round trips that pay for themselves.
On a site, `on_site` gives the costs and the power to plan with.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.schedule import Schedule
from thief.auction.orders import Order, keeps_to, plain_orders, purchases_of
from thief.bidding.profits import profits_in, purchases_in
from thief.bidding.strategy.alternatives import choose_alternatives
from thief.bidding.strategy.bounded import (
    least_orders,
    paying_for_themselves,
    turning_points,
    with_wide_limits,
    without_needless_move,
)
from thief.bidding.strategy.limit_prices import carrying_orders, move_orders, round_trip_orders
from thief.bidding.strategy.on_site import (
    around_the_schedule,
    fitting_the_site,
    powers_of_the_schedule,
    powers_on_site,
    with_even_limits,
    with_moves_carried,
)
from thief.bidding.strategy.outlines import best_outlines
from thief.bidding.strategy.phases import REST, Corridor, Offer, Phase, Power, StepCosts, most_steps
from thief.bidding.strategy.sizes import with_sizes
from thief.bidding.worst_case import worst_profit
from thief.market.exchanges import Exchange
from thief.params import OrderParams
from thief.support.arrays import Array

# The estimates are rougher where a site's limits vary.
_OUTLINES_TRIED, _OUTLINES_TRIED_ON_A_SITE = 6, 14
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
    powers: Sequence[Power], day: TradingDay, corridor: Corridor, exchange: Exchange, forced: Sequence[float] | None
) -> Iterator[list[Offer]]:
    """The phases of each of the most promising outlines, with their profiles."""
    end_content = day.battery.end * day.battery.capacity_mwh

    @cache  # Outlines share many of their phases.
    def offer_of(phase: Phase, count: int) -> Offer:
        lattice, costs = powers[phase.power]
        return Offer.over_the_day(phase, choose_alternatives(phase, costs, most_steps(lattice), count), day.periods)

    tried = _OUTLINES_TRIED_ON_A_SITE if corridor.varies or powers[1:] else _OUTLINES_TRIED
    for outline in islice(best_outlines(powers, day, corridor, exchange, forced), tried):
        phases = with_sizes(outline, powers, corridor, end_content)
        if phases is None:
            continue
        pairs, blocks = _most_alternatives(phases, exchange)
        # A forced move is stated apart from the bound on the loss, so it stays on its own.
        carried = with_moves_carried(phases, powers) if corridor.varies and forced is None else phases
        for each in [phases] if carried == phases else [phases, carried]:
            yield [offer_of(phase, pairs if phase.action.round_trip else blocks) for phase in each]


def _at_each_power(day: TradingDay) -> list[TradingDay]:
    """The day itself, and for a battery that moves the price also the day at half its power."""
    battery = day.battery
    half = day.with_battery(
        charge_power_mw=battery.most_charge_mw / 2, discharge_power_mw=battery.most_discharge_mw / 2
    )
    return [day, half] if battery.price_impact and half.holds_a_step else [day]


def _offers(
    scenarios: Array, fixed_mw: Array, day: TradingDay, exchange: Exchange, moves_freely: bool
) -> Iterator[list[Offer]]:
    """fixed_mw: the purchases of a schedule that fits. Unless it `moves_freely`, the battery makes no other moves."""
    corridor = Corridor(day.conditions.lowest_mwh, day.conditions.highest_mwh)
    forced = None if moves_freely else turning_points(fixed_mw, day)
    if day.site is None:
        powers = [Power(each.lattice, StepCosts.at(scenarios, each)) for each in _at_each_power(day)]
        yield from _outlined_offers(powers, day, corridor, exchange, forced)
        return
    even_day = with_even_limits(day)
    if even_day.holds_a_step:
        powers = powers_on_site(scenarios, day, even_day)
        # Round trips are all that a bounded bid has, so they get more ways to fit.
        powers += [] if moves_freely else powers_of_the_schedule(scenarios, day, even_day)
        outlined = _outlined_offers(powers, even_day, corridor, exchange, forced)
        yield from filter(None, (fitting_the_site(offers, day) for offers in outlined))
        yield around_the_schedule(fixed_mw, powers[0].costs, day, most_steps(even_day.lattice), exchange)


def _candidates(
    scenarios: Array, fixed: Sequence[Order], day: TradingDay, exchange: Exchange, *, moves_freely: bool = True
) -> Iterator[list[Order]]:
    """The sets of orders that are worth a trial on the scenarios, of which a `fixed` schedule is the first."""
    yield list(fixed)
    expected_prices = scenarios.mean(axis=0)
    for offers in _offers(scenarios, purchases_of(fixed, day.periods).sum(axis=0), day, exchange, moves_freely):
        orders = []
        for number, (phase, profiles) in enumerate((offer for offer in offers if offer.phase.action != REST), 1):
            if phase.move:
                orders += carrying_orders(profiles, number, day)
            elif phase.action.round_trip:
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
    trips = _candidates(scenarios, least_orders(scenarios.mean(axis=0), resting), resting, exchange, moves_freely=False)
    candidates = [paying_for_themselves(orders, day) for orders in trips]
    if fixed and worst_profit(fixed, day) >= -max_loss:
        candidates += _candidates(scenarios, fixed, day, exchange)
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
    plain = plain_orders((fixed or day.best_schedule(forecast)).purchases_mw, day.limits)
    if rules is None or (scenarios is None and not rules.promises_a_bound):
        return plain
    scenarios = forecast[None] if scenarios is None else centred(scenarios, forecast, day)
    if rules.max_loss is not None and rules.promises_a_bound:
        return _best(_within_the_bound(scenarios, plain, day, rules.limits, rules.max_loss), scenarios, day)
    orders = _best(_candidates(scenarios, plain, day, rules.limits), scenarios, day)
    is_too_risky = rules.max_loss is not None and worst_profit(orders, day) < -rules.max_loss
    return with_wide_limits(orders, scenarios, day) if is_too_risky else orders
