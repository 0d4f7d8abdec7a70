"""What orders earn in many scenarios, and what a paradoxical rejection can leave."""

from collections.abc import Sequence

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.conditions import impact_costs
from thief.auction.orders import BUY, SELL, Order, purchases_of
from thief.support.arrays import Array


def purchases_in(orders: Sequence[Order], scenarios: Array, day: TradingDay) -> Array:
    """The MW that the accepted orders buy, (scenarios, periods). Sales are negative."""
    return day.accepted(orders, scenarios) @ purchases_of(orders, day.periods)


def profits_in(orders: Sequence[Order], scenarios: Array, day: TradingDay) -> Array:
    """The profit that `settle` gives in each of many scenarios, (scenarios, periods), for orders that always fit."""
    purchases_mw = purchases_in(orders, scenarios, day)
    impact = impact_costs(purchases_mw, day.hours_per_period, day.battery).sum(axis=1)
    if day.conditions.has_generation:
        wear = day.hours_per_period * day.wear_per_mwh_sold * -purchases_mw.clip(max=0)
        return (day.conditions.added_revenue(purchases_mw, scenarios) - wear).sum(axis=1) - impact
    running_costs = np.where(purchases_mw > 0, day.running_costs(BUY), -day.running_costs(SELL))
    return -day.hours_per_period * np.vecdot(purchases_mw, scenarios + running_costs) - impact


def worst_rejection(orders: Sequence[Order], day: TradingDay) -> tuple[float, float]:
    """The most MWh by which one paradoxical rejection can leave the battery's content short, and the most over."""
    stored = day.stored_by(purchases_of(orders, day.periods)).sum(axis=1)
    lost = [0.0]
    for order in orders:
        if order.is_block:
            falls_with_it = [order.name in (other.name, other.loop, other.parent) for other in orders]
            lost.append(float(stored[falls_with_it].sum()))
    return max(lost), abs(min(lost))
