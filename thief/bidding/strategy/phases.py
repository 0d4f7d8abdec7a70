"""The words in which the strategy describes a day.

The day is cut into spans that do not overlap, and in each span the battery goes through one phase:

- A **move** charges or discharges by a set amount. The auction may choose when, but not whether.
- A **round trip** buys and sells, and ends at the charge at which it began. The auction may skip it.

On a site, the battery may also **rest**, which is a move by nothing, and a round trip may carry a move with it.

So a phase always hands the next one the same charge, up to the steps, and any outcome of one fits any of the others.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.steps import Lattice
from thief.auction.orders import BUY, SELL, Side
from thief.support.arrays import Array

# The cost of a step in a period that a site has closed. It is finite, so that sums can be subtracted.
CLOSED = 1e7


class Action(NamedTuple):
    """What the battery does in a phase.

    change: the MWh of content that a move adds, or that a round trip adds before it turns. Negative discharges.
    grouped: whether it is bid as an exclusive group of alternatives, or in one way only.
    """

    change: float
    round_trip: bool
    grouped: bool

    @property
    def side(self) -> Side:
        """The side of a move, or the side with which a round trip begins."""
        return BUY if self.change > 0 else SELL


class Size(NamedTuple):
    """The steps of volume that are bought and sold in a phase, summed over its periods."""

    bought: int
    sold: int

    def of(self, side: Side) -> int:
        return self.bought if side == BUY else self.sold


def most_steps(lattice: Lattice) -> Size:
    """The steps that fit in one period."""
    return Size(lattice.most, lattice.most_out)


class Phase(NamedTuple):
    """An action in the periods from `first` up to `stop`. A round trip may offer several `sizes`.

    power: the number of the `Power` at which it runs.
    move: the steps that a round trip carries beyond its own. If the auction skips the trip, they are traded alone.
    """

    action: Action
    first: int
    stop: int
    sizes: tuple[Size, ...] = ()
    power: int = 0
    move: Size | None = None


REST = Action(0.0, round_trip=False, grouped=False)


class Corridor(NamedTuple):
    """The least and the most MWh that the battery may hold at the end of each period, (periods,)."""

    lowest: Array
    highest: Array

    @property
    def varies(self) -> bool:
        return bool(np.ptp(self.lowest) or np.ptp(self.highest))

    def inside(self, first: int, stop: int) -> tuple[float, float]:
        """The tightest limits between the periods of a span. A phase's content may be anywhere in its range there."""
        between = slice(first, stop - 1)
        return self.lowest[between].max(initial=-np.inf), self.highest[between].min(initial=np.inf)

    def after(self, stop: int) -> tuple[float, float]:
        return self.lowest[stop - 1], self.highest[stop - 1]


class Offer(NamedTuple):
    """A phase, and the profiles that it offers to the auction: (profiles, the day's periods), in steps bought."""

    phase: Phase
    profiles: Array

    @classmethod
    def over_the_day(cls, phase: Phase, profiles: Array, periods: int) -> "Offer":
        """From profiles over the phase's own periods."""
        return cls(phase, np.pad(profiles, [(0, 0), (phase.first, periods - phase.stop)]))


@dataclass(frozen=True)
class StepCosts:
    """What it costs to buy one step of volume and to sell one, with fees and wear. Both are (scenarios, periods).

    The cost of a sale is usually negative. So on either side, the best periods are those that cost least.
    """

    buy: Array
    sell: Array

    @classmethod
    def at(cls, scenarios: Array, day: TradingDay) -> "StepCosts":
        step_mwh = day.step_mw * day.hours_per_period
        costs = cls(step_mwh * (day.running_costs(BUY) + scenarios), step_mwh * (day.running_costs(SELL) - scenarios))
        return costs.with_impact(day)

    def with_impact(self, day: TradingDay) -> "StepCosts":
        """With each step's share of the price impact of a run at full power."""
        battery = day.battery
        per_mw = day.step_mw * day.hours_per_period * battery.impact_per_mw
        return StepCosts(self.buy + per_mw * battery.most_charge_mw, self.sell + per_mw * battery.most_discharge_mw)

    def of(self, side: Side) -> Array:
        return self.buy if side == BUY else self.sell

    def during(self, phase: Phase) -> "StepCosts":
        return StepCosts(self.buy[:, phase.first : phase.stop], self.sell[:, phase.first : phase.stop])

    def averaged(self, members: Array) -> "StepCosts":
        """One mean for each row of `members`, (means, scenarios), which marks the scenarios that it takes."""
        weights = members / members.sum(axis=1, keepdims=True)
        return StepCosts(weights @ self.buy, weights @ self.sell)

    def mean(self) -> "StepCosts":
        return self.averaged(np.ones((1, len(self.buy))))

    def refill_prices(self, lattice: Lattice) -> Array:
        """What a MWh of content costs in the dearest period of each scenario. It is never negative."""
        return np.where(self.buy < CLOSED / 2, self.buy, 0).max(axis=1).clip(min=0) / lattice.step_in

    def profits(self, profiles: Array) -> Array:
        """What each profile earns in each scenario. A profile is the steps bought in each period, less those sold."""
        return -profiles.clip(min=0) @ self.buy.T + profiles.clip(max=0) @ self.sell.T


class Power(NamedTuple):
    """One power at which phases may run. A period that allows less is `CLOSED` in its costs."""

    lattice: Lattice
    costs: StepCosts


def other_side(side: Side) -> Side:
    return SELL if side == BUY else BUY
