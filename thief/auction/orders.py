"""Orders for the day-ahead auction, and the ticks that they come in."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from thief.market.exchanges import Exchange
from thief.market.limits import PriceLimits
from thief.support.arrays import Array

Side = Literal["buy", "sell"]
BUY: Side = "buy"
SELL: Side = "sell"
VOLUME_TICK = 0.1
PRICE_TICK = 0.01


@dataclass(frozen=True)
class Order:
    """An offer to buy or to sell in consecutive periods, which is accepted whole or not at all.

    first: the number of its first period in the day. volumes_mw: its volume in that period and each following one.
    limit_price: the highest mean price at which it buys, or the lowest at which it sells, weighted by volume.
    group: its exclusive group, of which the auction accepts at most one order.
    loop: the order together with which it is accepted or rejected. parent: the order without which it cannot run.
    forced: it moves the battery to a charge that it must have, so a bound on the loss leaves it aside.
    """

    name: str
    side: Side
    first: int
    volumes_mw: tuple[float, ...]
    limit_price: float
    group: str = ""
    loop: str = ""
    parent: str = ""
    forced: bool = field(default=False, compare=False)

    @property
    def periods(self) -> range:
        return range(self.first, self.first + len(self.volumes_mw))

    @property
    def is_block(self) -> bool:
        """Whether it is more than a plain limit order. The auction may reject a block that is within its limit."""
        return len(self.volumes_mw) > 1 or bool(self.group or self.loop or self.parent)


def any_price(side: Side, limits: PriceLimits) -> float:
    """The limit price of an order that accepts whatever price the auction finds."""
    return limits.cap if side == BUY else limits.floor


def plain_orders(purchases_mw: Array, limits: PriceLimits) -> list[Order]:
    """A fixed schedule as orders: one for each period with a volume, at any price. Sales are negative purchases."""
    orders = []
    for period in np.flatnonzero(purchases_mw).tolist():
        side = BUY if purchases_mw[period] > 0 else SELL
        volume = abs(float(purchases_mw[period]))
        orders.append(Order(f"{side}-{period + 1:02}", side, period, (volume,), any_price(side, limits)))
    return orders


def purchases_of(orders: Sequence[Order], periods: int) -> Array:
    """The MW that each order buys in each period, (orders, periods). Sales are negative."""
    purchases = np.zeros((len(orders), periods))
    for row, order in zip(purchases, orders, strict=True):
        row[order.periods.start : order.periods.stop] = order.volumes_mw
        if order.side == SELL:
            row *= -1
    return purchases


def families(orders: Sequence[Order]) -> list[list[Order]]:
    """The orders in sets that the auction decides one by one: each group with its children, loop pair or lone order."""
    by_name, found = {order.name: order for order in orders}, dict[str, list[Order]]()
    for order in orders:
        head = by_name[order.parent] if order.parent else order
        found.setdefault(head.group or min(head.name, head.loop or head.name), []).append(order)
    return list(found.values())


def keeps_to(exchange: Exchange, orders: Sequence[Order]) -> bool:
    """Whether an exchange takes these orders."""
    groups = [family for family in families(orders) if any(order.group for order in family)]
    linked = [family for family in groups if any(order.parent for order in family)]
    sides = Counter(family[0].side for family in groups)
    return (
        len(groups) <= exchange.groups
        and len(linked) <= exchange.linked_groups
        and all(len(family) <= (2 * exchange.pairs if family in linked else exchange.blocks) for family in groups)
        and max(sides.values(), default=0) <= exchange.groups_per_side
        and sum(bool(order.loop) for order in orders) <= 2 * exchange.loops
        and sum(order.is_block for order in orders) <= exchange.all_blocks
    )
