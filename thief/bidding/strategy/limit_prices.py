"""From a phase's profiles to orders, with the limit prices that make the auction choose as the battery's owner would.

The auction maximises the surplus against our limits. So the limits are set such that this surplus is our profit after
fees and wear, or for a move our profit plus a constant.
"""

from dataclasses import replace

import numpy as np

from thief.assets.day import TradingDay
from thief.auction.orders import BUY, SELL, Order, Side, any_price, plain_orders
from thief.bidding.worst_case import profit_at_limits
from thief.support.arrays import Array


def _block(name: str, side: Side, profile: Array, day: TradingDay) -> Order:
    """The profile's purchases or its sales, as a block that takes any price."""
    steps = profile if side == BUY else -profile
    periods = np.flatnonzero(steps > 0)
    volumes = (steps[periods] * day.step_mw).round(1)
    return Order(name, side, int(periods[0]), tuple(volumes.tolist()), any_price(side, day.limits))


def _mean_over(block: Order, values: Array) -> float:
    """The mean of a value for each period, weighted by the block's volumes."""
    return float(values[block.first : block.periods.stop] @ block.volumes_mw) / sum(block.volumes_mw)


def _with_limit(block: Order, price: float, day: TradingDay) -> Order:
    return replace(block, limit_price=min(max(round(price, 2), day.limits.floor), day.limits.cap) + 0.0)


def _break_even_price(purchase: Order, sale: Order, sale_price: float, day: TradingDay) -> float:
    """The mean price of the purchase at which a round trip earns nothing, if the sale fetches `sale_price`."""
    net_sale_price = sale_price - _mean_over(sale, day.running_costs(SELL))
    sold_per_bought = sum(sale.volumes_mw) / sum(purchase.volumes_mw)
    return net_sale_price * sold_per_bought - _mean_over(purchase, day.running_costs(BUY))


def move_orders(profiles: Array, number: int, day: TradingDay) -> list[Order]:
    """An exclusive group of which one block is always accepted, or plain orders if there is no choice.

    The block with the lowest fees takes any price. The others' limits are worse by what they cost more in fees.
    """
    if len(profiles) == 1:
        return plain_orders((profiles[0] * day.step_mw).round(1), day.limits)
    side = BUY if profiles[0].sum() > 0 else SELL
    group = f"{side}{number}"
    blocks = [_block(f"{group}-{n:02}", side, profile, day) for n, profile in enumerate(profiles, 1)]
    running_costs = [_mean_over(block, day.running_costs(side)) for block in blocks]
    orders = []
    for block, cost in zip(blocks, running_costs, strict=True):
        further_cost = cost - min(running_costs)
        limit = block.limit_price - further_cost if side == BUY else block.limit_price + further_cost
        orders.append(replace(_with_limit(block, limit, day), group=group))
    return orders


def _loop_pair(profile: Array, name: str, expected_prices: Array, day: TradingDay) -> list[Order]:
    """Only the difference between its limits matters. They share the expected margin, so that they read as prices."""
    purchase, sale = _block(f"{name}-buy", BUY, profile, day), _block(f"{name}-sell", SELL, profile, day)
    expected_sale_price = _mean_over(sale, expected_prices)
    margin = _break_even_price(purchase, sale, expected_sale_price, day) - _mean_over(purchase, expected_prices)
    sale = _with_limit(sale, expected_sale_price - margin / 2, day)
    purchase = _with_limit(purchase, _break_even_price(purchase, sale, sale.limit_price, day), day)
    return [replace(purchase, loop=sale.name), replace(sale, loop=purchase.name)]


def _linked_trips(profiles: Array, group: str, day: TradingDay, surplus: float = 0) -> list[Order]:
    """Each purchase is a parent, and its sale is its child. The child takes any price, so it never stays behind.

    That gives it a large surplus. The parent's limit takes all of it back, but for the true profit and `surplus`.
    """
    orders = []
    for n, profile in enumerate(profiles, 1):
        purchase = _block(f"{group}-{n:02}-buy", BUY, profile, day)
        sale = _block(f"{group}-{n:02}-sell", SELL, profile, day)
        limit = _break_even_price(purchase, sale, sale.limit_price, day) + surplus / sum(purchase.volumes_mw)
        purchase = _with_limit(purchase, limit, day)
        orders += [replace(purchase, group=group), replace(sale, parent=purchase.name)]
    return orders


def round_trip_orders(profiles: Array, number: int, expected_prices: Array, day: TradingDay) -> list[Order]:
    """A linked exclusive group that is skipped if none of its round trips pays, or a loop pair if there is one only."""
    group = f"trip{number}"
    if len(profiles) == 1:
        return _loop_pair(profiles[0], group, expected_prices, day)
    return _linked_trips(profiles, group, day)


def carrying_orders(profiles: Array, number: int, day: TradingDay) -> list[Order]:
    """One group of a move, which is the first profile, and of round trips that carry it. One of them always runs.

    The move takes any price. Each trip's limit gives it the same surplus on top of its profit, so the best one wins.
    """
    if len(profiles) == 1:
        return move_orders(profiles, number, day)
    group, side = f"trip{number}", BUY if profiles[0].sum() > 0 else SELL
    move = replace(_block(f"{group}-00-{side}", side, profiles[0], day), group=group)
    surplus = -profit_at_limits([move], day) / day.hours_per_period
    return [move, *_linked_trips(profiles[1:], group, day, surplus)]
