"""Which of our orders the auction accepts, if none is rejected paradoxically.

An order's surplus is what it gains against its limit price. The auction maximises the sum of all surpluses, so:

- An order alone is accepted unless its surplus is negative.
- A loop pair is judged by the sum of its two surpluses.
- A child runs if its parent does and its own surplus is not negative. That surplus counts for the parent too.
- Of an exclusive group, only the order with the largest surplus can be accepted.
"""

from collections.abc import Sequence

import numpy as np

from thief.auction.orders import Order, purchases_of
from thief.support.arrays import Array

# Surpluses are rounded, so that a price exactly at the limit counts as within it.
_DECIMALS = 6


def accepted_at(orders: Sequence[Order], prices: Array, impact_per_mw: float = 0) -> Array:
    """Whether each order is accepted, (scenarios, orders), at prices of the shape (scenarios, periods).

    impact_per_mw: how far an order moves those prices. It is then judged at the moved ones.
    """
    purchases = purchases_of(orders, prices.shape[1])
    limit_prices = np.array([order.limit_price for order in orders])
    paid = prices @ purchases.T + impact_per_mw * (purchases**2).sum(axis=1)
    own_surplus = (limit_prices * purchases.sum(axis=1) - paid).round(_DECIMALS)
    number_of = {order.name: number for number, order in enumerate(orders)}

    surplus = own_surplus.copy()
    groups: dict[str, list[int]] = {}
    for number, order in enumerate(orders):
        if order.loop:
            surplus[:, number] += own_surplus[:, number_of[order.loop]]
        if order.parent:
            surplus[:, number_of[order.parent]] += own_surplus[:, number].clip(min=0)
        if order.group:
            groups.setdefault(order.group, []).append(number)
    surplus = surplus.round(_DECIMALS)

    accepted = surplus >= 0
    for members in groups.values():
        best = surplus[:, members].argmax(axis=1)
        accepted[:, members] &= best[:, None] == np.arange(len(members))
    for number, order in enumerate(orders):
        if order.parent:
            accepted[:, number] &= accepted[:, number_of[order.parent]]
    return accepted
