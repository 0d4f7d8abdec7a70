"""Which blocks of reserve a battery best sells beside its day-ahead trades, by the battery's one programme."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.reserves import Award, held_for_one_mw
from thief.assets.schedules.programme import TIME_LIMIT_SECONDS, HeldBack, Programme, ReserveChoice, Solution, solve
from thief.assets.schedules.steps import whole_steps
from thief.market.delivery import DeliveryDay
from thief.market.reserves import Block
from thief.support.arrays import Array


@dataclass(frozen=True)
class ReservePlanner:
    """A day at given day-ahead `prices`, and the `blocks` that are still to be sold. Volumes are counted in steps.

    trading: the battery's day without any reserve. income: what one MW of each block earns. awards: sold already.
    margin: the share by which it holds back more than the blocks need.
    """

    trading: TradingDay
    day: DeliveryDay
    prices: Array
    blocks: Sequence[Block]
    income: Array
    awards: Sequence[Award] = ()
    margin: float = 0

    @cached_property
    def step_mw(self) -> Array:
        return np.array([block.product.step_mw for block in self.blocks])

    @cached_property
    def most_steps(self) -> Array:
        battery = self.trading.battery
        power_mw = max(battery.most_charge_mw, battery.most_discharge_mw)
        most_mw = [min(block.product.prequalified_mw, power_mw / block.product.power_factor) for block in self.blocks]
        return whole_steps(np.array(most_mw), self.step_mw)

    @cached_property
    def _held(self) -> HeldBack:
        """For one step of each block, and below them for each award as a whole."""
        blocks = [*self.blocks, *(award.block for award in self.awards)]
        mw = np.append(self.step_mw * (1 + self.margin), [award.mw for award in self.awards])
        return HeldBack(*(mw[:, None] * each for each in held_for_one_mw(blocks, self.day, self.trading.battery)))

    def best(self, least: Array, most: Array, whole: Array | bool = True) -> Solution | None:
        """The best plan that sells from `least` to `most` steps of each block, or None if the battery has none.

        whole: whether a block's steps must be a whole number. It is much quicker without.
        """
        whole = whole & (least < most)
        battery, kept = self.trading.battery, np.ones(len(self.awards))
        income = np.append(self.income * self.step_mw, 0 * kept)
        steps = np.append(least, kept), np.append(most, kept), np.append(whole, 0 * kept)
        choice = ReserveChoice(self._held, income, *steps)
        end_mwh, one_day = battery.end * battery.capacity_mwh, np.zeros(len(self.prices), dtype=int)
        programme = Programme(self.prices, self.trading.conditions, battery, one_day, (end_mwh, end_mwh))
        solution = solve(replace(programme, reserves=choice), seconds=TIME_LIMIT_SECONDS)
        if solution is None:
            return None
        sold = solution.sold[: len(self.blocks)]
        return solution._replace(sold=np.where(whole, sold.round(), sold))

    def day_ahead_profit(self, solution: Solution) -> float:
        return solution.profit - float(self.income * self.step_mw @ solution.sold)

    def as_awards(self, steps: Array, prices: Array) -> list[Award]:
        """Those of the blocks that have any steps."""
        volumes = (steps * self.step_mw).round(6).tolist()
        return [Award(*each) for each in zip(self.blocks, volumes, prices.tolist(), strict=True) if each[1]]
