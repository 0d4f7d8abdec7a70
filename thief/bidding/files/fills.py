"""The volumes that an exchange has filled, as its result is read."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from thief.auction.orders import Order, purchases_of

QUARTER = pd.Timedelta(minutes=15)


class Fills:
    """What each of a day's orders offered and traded. It goes by quarter-hours, in which hourly orders may trade too.

    edges: the start of each quarter-hour, and the day's end.
    offered_mw, traded_mw: by the order's name, (quarters,). They are never negative.
    residual_mw: what the exchange bought for the portfolio beside its orders, (quarters,). Sales are negative.
    """

    def __init__(self, orders: Sequence[Order], times: pd.DatetimeIndex) -> None:
        self.orders = {order.name: order for order in orders}
        self.quarters_per_period = (times[1] - times[0]) // QUARTER
        quarters = len(times) * self.quarters_per_period
        self.edges = pd.date_range(times[0], periods=quarters + 1, freq=QUARTER)
        offered = np.abs(purchases_of(orders, len(times))).repeat(self.quarters_per_period, axis=1)
        self.offered_mw = dict(zip(self.orders, offered, strict=True))
        self.traded_mw = {name: np.zeros(quarters) for name in self.orders}
        self.residual_mw = np.zeros(quarters)

    def quarters_of(self, order: Order) -> range:
        return range(order.periods.start * self.quarters_per_period, order.periods.stop * self.quarters_per_period)

    def when(self, quarter: int) -> str:
        return self.edges[quarter].isoformat(timespec="minutes")

    def excess(self, name: str) -> str | None:
        """A sentence on the first quarter-hour in which an order has traded more than it offered, if there is one."""
        traded, offered = self.traded_mw[name], self.offered_mw[name]
        for quarter in np.flatnonzero(traded > offered + 1e-6).tolist():
            return (
                f"more was traded than the order {name!r} offered, {traded[quarter]:g} MW against "
                f"{offered[quarter]:g} at {self.when(quarter)}."
            )
        return None
