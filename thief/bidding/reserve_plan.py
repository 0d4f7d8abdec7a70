"""Which blocks of reserve a battery best sells beside its day-ahead trades, by the battery's one programme."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from thief.assets.battery import Battery
from thief.assets.charge import with_room_for
from thief.assets.day import TradingDay
from thief.assets.midnight import plan_to_midnight
from thief.assets.reserves import Award, held_for_one_mw, lacks_at_midnight, most_steps_of, with_reserves
from thief.assets.schedules.programme import TIME_LIMIT_SECONDS, HeldBack, Programme, ReserveChoice, Solution, solve
from thief.forecasting.forecast import Forecast
from thief.market.delivery import DeliveryDay
from thief.market.reserves import Block
from thief.support.arrays import Array
from thief.support.errors import InputError

# The programme plans in any volume. Where whole steps cannot follow its plan, it plans again with the next margin.
_MARGINS = (0, 0.01, 0.05, 0.2)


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
        return np.array([most_steps_of(block, self.day, self.trading.battery) for block in self.blocks])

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

    def _without_rounding(self) -> "ReservePlanner":
        """Whole steps leave the charge a little off `end_soc`. That should not change the offers."""
        battery = self.trading.battery
        if abs(battery.start - battery.end) * battery.capacity_mwh > self.trading.lattice.step_out:
            return self
        return replace(self, trading=self.trading.with_battery(start_soc=battery.end, end_soc=battery.end))

    def attempts(self, whole: Array | bool = True) -> Iterator[tuple["ReservePlanner", Solution]]:
        """Ever more cautious planners with their best plans, for a caller to take the first that it `can_hold`."""
        for planner in [self._without_rounding(), *(replace(self, margin=margin) for margin in _MARGINS)]:
            if plan := planner.best(0 * self.most_steps, self.most_steps, whole):
                yield planner, plan

    def can_hold(self, further: Sequence[Award]) -> bool:
        """Whether the day-ahead bid will find a schedule that keeps to these awards and to the earlier ones."""
        awards = [*self.awards, *further]
        if lacks_at_midnight(self.trading, awards, self.day):
            return False
        try:
            with_reserves(self.trading, awards, self.day).best_schedule(self.prices)
        except InputError:
            return False
        return True


def planner_for(forecast: Forecast, battery: Battery, blocks: Sequence[Block], income: Array) -> ReservePlanner:
    """For a battery's day, with an end that it can reach. A free end is taken to be the start."""
    trading = with_room_for(battery.charge.leeway, replace(battery, awards=()).trading_day(forecast.day))
    trading = trading.with_battery(end_soc=trading.battery.start) if battery.ends_free else trading
    trading = plan_to_midnight(trading.in_steps() if battery.settings.orders else trading, forecast.prices).day
    return ReservePlanner(trading, forecast.day, forecast.prices, blocks, income, battery.awards)
