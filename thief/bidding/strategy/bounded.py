"""What the strategy does about `max_loss`.

Where the exchange ties a sale to a purchase, the day is bid as round trips that pay for themselves, beside any move
that the battery's charge forces. Elsewhere, limit prices only keep out the prices that no scenario comes near.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thief.assets.day import TradingDay
from thief.auction.orders import BUY, PRICE_TICK, Order, families, plain_orders, purchases_of
from thief.bidding.worst_case import outcomes_of, profit_at_limits
from thief.support.arrays import Array

# For each MWh. It outweighs any spread, so that a battery with so much wear moves only where it must.
_PROHIBITIVE_WEAR = 1e5
_ROUNDING = 1e-9


def without_needless_move(day: TradingDay) -> TradingDay:
    """A battery that starts less than a step below its `end_soc` may end there too."""
    short_mwh = (day.battery.end - day.battery.start) * day.battery.capacity_mwh
    return day.with_battery(end_soc=day.battery.start) if 0 < short_mwh <= day.lattice.step_out else day


def can_rest(day: TradingDay) -> bool:
    """Whether the battery keeps all its limits without any trade."""
    start, (least, most), conditions = day.lattice.start, day.lattice.end, day.conditions
    lowest, highest = max(least, conditions.lowest_mwh.max()), min(most, conditions.highest_mwh.min())
    return bool(lowest - _ROUNDING <= start <= highest + _ROUNDING)


def least_orders(forecast: Array, day: TradingDay) -> list[Order]:
    """The least that the battery must trade, at the best times for that."""
    if can_rest(day):
        return []
    schedule = day.with_battery(cost_per_mwh=_PROHIBITIVE_WEAR).best_schedule(forecast)
    return plain_orders(schedule.purchases_mw, day.limits)


def turning_points(purchases_mw: Array, day: TradingDay) -> list[float]:
    """The MWh that a schedule holds after each run of purchases or of sales."""
    moves = purchases_mw[purchases_mw != 0]
    is_last_of_its_run = np.sign(moves) != np.sign(np.append(moves[1:], 0))
    return list(day.lattice.start + day.stored_by(moves).cumsum()[is_last_of_its_run])


def paying_for_themselves(orders: Sequence[Order], day: TradingDay) -> list[Order]:
    """The orders of round trips and of a forced move, with that move marked and no loss from a rounded limit."""
    changed = {}
    for family in families(orders):
        for outcome in outcomes_of(family):
            if len(outcome) == 1:
                changed[outcome[0].name] = replace(outcome[0], forced=True)
            elif profit_at_limits(outcome, day) < 0:
                (purchase,) = (order for order in outcome if order.side == BUY)
                limit = max(round(purchase.limit_price - PRICE_TICK, 2), day.limits.floor)
                changed[purchase.name] = replace(purchase, limit_price=limit)
    return [changed.get(order.name, order) for order in orders]


def with_wide_limits(orders: Sequence[Order], scenarios: Array, day: TradingDay) -> list[Order]:
    """Moves whose limits lie twice as far from their expected price as the worst scenario does."""
    limited = {}
    for family in families(orders):
        # Costs for each MWh, so that the lowest is the best on either side. The auction takes a group's best block.
        purchases = purchases_of(family, day.periods)
        sign = 1 if family[0].side == BUY else -1
        limits = sign * np.array([order.limit_price for order in family])
        beyond_limit = (scenarios @ purchases.T / np.abs(purchases).sum(axis=1) - limits).min(axis=1)
        tightening = min(2 * beyond_limit.max() - beyond_limit.mean(), 0)
        for order, limit in zip(family, sign * (limits + tightening), strict=True):
            limited[order.name] = replace(order, limit_price=round(float(day.limits.clip(limit)), 2))
    return [limited[order.name] for order in orders]
