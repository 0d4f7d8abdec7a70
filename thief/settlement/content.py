"""The battery's content at the end of a day, also while that day's prices are not known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thief.assets.day import TradingDay
from thief.auction.orders import Order, any_price, families, purchases_of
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

    least = most = 0.0
    for family in families(orders):
        # A loop pair's two blocks give the same outcome twice.
        heads, ranges = [order for order in family if not order.parent], []
        for head in heads:
            children = [child for child in family if child.parent == head.name]
            sure = added[head.name] + added.get(head.loop, 0) + sum(added[c.name] for c in children if is_certain(c))
            unsure = np.array([added[child.name] for child in children if not is_certain(child)])
            ranges += [sure + unsure.clip(max=0).sum(), sure + unsure.clip(min=0).sum()]
        ranges += [] if any(map(is_certain, heads)) else [0]
        least, most = least + min(ranges), most + max(ranges)
    return least, most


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
