"""The most that orders can lose and pay, at any prices within the auction's limits.

What a set of orders earns is its surplus against its limit prices, plus what it would earn at exactly those prices.
The auction accepts no set whose surplus is negative, so the second part is the least that it can earn.
"""

from collections.abc import Iterator, Sequence

from thief.assets.day import TradingDay
from thief.auction.orders import BUY, SELL, Order, any_price, families


def _mwh(order: Order, day: TradingDay) -> float:
    return day.hours_per_period * sum(order.volumes_mw)


def profit_at_limits(orders: Sequence[Order], day: TradingDay) -> float:
    """What they earn after fees and wear, if each trades at its own limit price."""
    profit = 0.0
    for order in orders:
        costs = (
            day.hours_per_period * day.running_costs(order.side)[order.first : order.periods.stop] @ order.volumes_mw
        )
        profit += (1 if order.side == SELL else -1) * order.limit_price * _mwh(order, day) - float(costs)
    return profit


def outcomes_of(family: Sequence[Order]) -> Iterator[list[Order]]:
    """Each set of a family that the auction may accept. A child of ours takes any price, so it never stays behind."""
    if family[0].loop:
        yield list(family)
        return
    for head in (order for order in family if not order.parent):
        yield [head, *(order for order in family if order.parent == head.name)]


def worst_profit(orders: Sequence[Order], day: TradingDay) -> float:
    """The least that they earn, short of a paradoxical rejection. It is never above zero."""
    least = (min(profit_at_limits(outcome, day) for outcome in outcomes_of(family)) for family in families(orders))
    return round(sum(min(profit, 0.0) for profit in least), 6) + 0.0


def _paid_at_limits(outcome: Sequence[Order], day: TradingDay) -> float:
    return sum(order.limit_price * _mwh(order, day) for order in outcome if order.side == BUY)


def _most_paid(outcome: Sequence[Order], day: TradingDay) -> float:
    """A sale's gain may carry a purchase beyond its own limit."""
    sales, purchases = ([order for order in outcome if order.side == side] for side in (SELL, BUY))
    carried = sum((day.limits.cap - sale.limit_price) * _mwh(sale, day) for sale in sales)
    at_the_cap = sum(any_price(BUY, day.limits) * _mwh(purchase, day) for purchase in purchases)
    return min(_paid_at_limits(outcome, day) + carried, at_the_cap)


def worst_case(orders: Sequence[Order], day: TradingDay) -> dict[str, float]:
    """The figures that docs/formats.md describes."""
    chosen, forced = ([order for order in orders if order.forced == is_forced] for is_forced in (False, True))
    outcomes = [list(outcomes_of(family)) for family in families(orders)]
    figures = {"worst_profit": worst_profit(chosen, day), "forced_worst_profit": worst_profit(forced, day)}
    for name, paid in {"most_paid": _most_paid, "paid_at_limits": _paid_at_limits}.items():
        figures[name] = sum((max(0.0, *(paid(outcome, day) for outcome in own)) for own in outcomes), 0.0)
    return figures
