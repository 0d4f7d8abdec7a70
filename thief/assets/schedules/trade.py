"""The paper's strategy: at most once a day, store 1 MWh in one period and sell it in a later one."""

from dataclasses import dataclass

import numpy as np

from thief.support.arrays import Array


@dataclass(frozen=True)
class Trades:
    """Each day's best pair of periods, and whether it is worth trading. All (days,)."""

    buy: Array
    sell: Array
    active: Array

    def profit(self, prices: Array, *, efficiency: float, cost: float) -> Array:
        """What the trades earn at `prices`, (days, periods). Returns (days,)."""
        days = np.arange(len(prices))
        margin = efficiency * prices[days, self.sell] - prices[days, self.buy] / efficiency
        return np.where(self.active, margin - cost, 0.0)

    def sold(self, periods: int, *, efficiency: float) -> Array:
        """(days, periods): the MWh that reach the grid, negative where they are bought."""
        each = np.eye(periods)
        return self.active[:, None] * (efficiency * each[self.sell] - each[self.buy] / efficiency)

    def outcomes_on(self, day: int, scenarios: Array, *, efficiency: float, cost: float) -> Array:
        """What one day's trade earns in each of `scenarios`, (scenarios, periods)."""
        return Trades(self.buy[day], self.sell[day], self.active[day]).profit(
            scenarios, efficiency=efficiency, cost=cost
        )


def plan_trades(prices: Array, *, efficiency: float, cost: float) -> Trades:
    """The best trades if `prices`, (days, periods), come true. Ties go to the earliest sale, then purchase."""
    cheapest_so_far = np.minimum.accumulate(prices[:, :-1], axis=1)
    margins = efficiency * prices[:, 1:] - cheapest_so_far / efficiency
    sell = margins.argmax(axis=1) + 1
    buy = np.where(np.arange(prices.shape[1]) < sell[:, None], prices, np.inf).argmin(axis=1)
    return Trades(buy, sell, margins.max(axis=1) > cost)


def plan_spread_trades(spreads: Array, weights: Array, *, cost: float) -> Trades:
    """The best trades of a lossless battery, from spread forecasts alone.

    spreads: (days, series). weights: (series, periods), −1 where a spread buys and 1 where it sells.
    """
    best = spreads.argmax(axis=1)
    return Trades(weights.argmin(axis=1)[best], weights.argmax(axis=1)[best], spreads.max(axis=1) > cost)
