"""The battery's content at the end of a day, also while that day's prices are not known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thief.assets.day import TradingDay
from thief.auction.orders import Order, any_price, purchases_of
from thief.settlement.settle import settle
from thief.support.arrays import Array


class Content(NamedTuple):
    """The least and the most MWh that the battery may hold. They differ only while some orders' outcome is unknown."""

    least: float
    most: float

    @property
    def is_certain(self) -> bool:
        return self.most - self.least < 1e-8


def _possible_changes(orders: Sequence[Order], day: TradingDay) -> tuple[float, float]:
    """The least and the most MWh that the orders add to the content, whatever the prices."""
    added = dict(
        zip([o.name for o in orders], day.stored_by(purchases_of(orders, day.periods)).sum(axis=1), strict=True)
    )

    def is_certain(order: Order) -> bool:
        return order.limit_price == any_price(order.side, day.limits) and not order.loop

    # For each exclusive group, loop pair or lone order: what each of its outcomes adds, and whether one must occur.
    outcomes: dict[str, list[float]] = {}
    certain: set[str] = set()
    for order in (order for order in orders if not order.parent):
        unit = order.group or min(order.name, order.loop or order.name)
        changes = [added[order.name] + added.get(order.loop, 0)]
        for child in (child for child in orders if child.parent == order.name):
            with_child = [change + added[child.name] for change in changes]
            changes = with_child if is_certain(child) else changes + with_child
        outcomes.setdefault(unit, []).extend(changes)
        if is_certain(order):
            certain.add(unit)
    choices = [changes if unit in certain else [0, *changes] for unit, changes in outcomes.items()]
    return sum(map(min, choices)), sum(map(max, choices))


def content_after(start: Content, orders: Sequence[Order], prices: Array, day: TradingDay) -> Content:
    """The content at the end of a day. Where a price is NaN, it spans all that the orders can lead to."""
    battery = day.battery
    capacity = battery.capacity_mwh
    if np.isnan(prices).any():
        ends = np.add(start, _possible_changes(orders, day))
        return Content(*ends.clip(battery.min_soc * capacity, battery.max_soc * capacity).round(9).tolist())

    def end_from(content: float) -> float:
        return settle(orders, prices, day.with_battery(start_soc=content / capacity)).end_soc * capacity

    return Content(end_from(start.least), end_from(start.most))
