"""The charge at midnight, for a battery whose `end_soc` is free, or whose site keeps it from that."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.any_volume import best_purchases, reachable_contents
from thief.assets.schedules.conditions import in_a_row
from thief.assets.schedules.in_steps import in_whole_steps
from thief.assets.schedules.programme import ANY_CONTENT
from thief.assets.schedules.schedule import Schedule
from thief.support.arrays import Array
from thief.support.errors import InputError

# A share of the capacity. A smaller difference is the solver's rounding.
_NOISE = 1e-7


class Planned(NamedTuple):
    """A day whose `end_soc` is settled, its fixed schedule, and warnings."""

    day: TradingDay
    schedule: Schedule
    warnings: list[str]


def _best_content(day: TradingDay, prices: Array, following: tuple[TradingDay, Array] | None) -> float:
    """The MWh at midnight in the best schedule for both days. What is left after the second counts for nothing."""
    days = [(day, prices), *([following] if following else [])]
    conditions, battery = in_a_row([each.conditions for each, _ in days]), day.battery
    if battery.step_mw:
        conditions = in_whole_steps(conditions, battery.step_mw)
    numbers = np.repeat(np.arange(len(days)), [each.periods for each, _ in days])
    purchases_mw = best_purchases(
        np.concatenate([curve for _, curve in days]), conditions, battery, ANY_CONTENT, numbers
    )
    return battery.start * battery.capacity_mwh + day.stored_by(purchases_mw[: day.periods]).sum()


def _ending_near(content: float, day: TradingDay, prices: Array) -> tuple[TradingDay, Schedule]:
    """The day that ends with so many MWh, and its schedule. Steps may fall just short of what any volume can reach."""
    battery = day.battery

    def ending_with(mwh: float) -> TradingDay:
        share = min(max(mwh / battery.capacity_mwh, battery.min_soc), battery.max_soc)
        return day.with_battery(end_soc=battery.start if abs(share - battery.start) < _NOISE else float(share))

    for steps in (0, -1, 1, -2) if battery.step_mw else ():
        candidate = ending_with(content + steps * day.lattice.step_out)
        with suppress(InputError):
            return candidate, candidate.best_schedule(prices)
    exact = ending_with(content)
    return exact, exact.best_schedule(prices)


def _with_free_end(day: TradingDay, prices: Array, following: tuple[TradingDay, Array] | None) -> Planned:
    """Only a fault of this day's own limits stops its bid, as the next one starts from whatever charge is left."""
    warnings = []
    try:
        content = _best_content(day, prices, following)
    except InputError as error:
        content = _best_content(day, prices, None)
        warnings.append(f"No charge is kept for the day after. {error}")
    return Planned(*_ending_near(content, day, prices), warnings)


def _with_nearest_end(day: TradingDay, prices: Array) -> Planned:
    battery = day.battery
    conditions = in_whole_steps(day.conditions, battery.step_mw) if battery.step_mw else day.conditions
    least, most = reachable_contents(conditions, battery)
    nearest, schedule = _ending_near(min(max(battery.end * battery.capacity_mwh, least), most), day, prices)
    warning = (
        f"The site's limits keep the battery from reaching its end_soc of {battery.end:g}, so the day ends at "
        f"{nearest.battery.end:.4g} of its capacity."
    )
    return Planned(nearest, schedule, [warning])


def plan_to_midnight(day: TradingDay, prices: Array, following: tuple[TradingDay, Array] | None = None) -> Planned:
    """The best schedule at these prices, and the day with the `end_soc` at which that ends.

    A free end serves this day and the `following` best, which is that day with its prices. Without it, as on a
    backtest's last day, nothing is kept for later. An end that the site keeps the battery from is approached.
    """
    if day.battery.ends_free:
        return _with_free_end(day, prices, following)
    try:
        return Planned(day, day.best_schedule(prices), [])
    except InputError:
        if day.site is None:
            raise
        return _with_nearest_end(day, prices)
