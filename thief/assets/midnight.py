"""A day's plan up to midnight: a free end is chosen, and an end or a limit that is out of reach is approached."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.any_volume import UnmetLimit, best_purchases, reachable_contents
from thief.assets.schedules.conditions import in_a_row
from thief.assets.schedules.in_steps import in_whole_steps
from thief.assets.schedules.programme import ANY_CONTENT
from thief.assets.schedules.schedule import Schedule
from thief.support.arrays import Array
from thief.support.errors import InputError

# A share of the capacity. A smaller difference is the solver's rounding.
_NOISE = 1e-7
_MOST_STEPS_SHORT = 2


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
        f"The battery cannot reach its end_soc of {battery.end:g}, so the day ends at "
        f"{nearest.battery.end:.4g} of its capacity."
    )
    return Planned(nearest, schedule, [warning])


def _with_planned_end(day: TradingDay, prices: Array, following: tuple[TradingDay, Array] | None) -> Planned:
    if day.battery.ends_free:
        return _with_free_end(day, prices, following)
    try:
        return Planned(day, day.best_schedule(prices), [])
    except UnmetLimit:
        raise
    except InputError:
        return _with_nearest_end(day, prices)


def _with_limit_in_reach(day: TradingDay, period: int, slack_mwh: float) -> TradingDay:
    """The day with that period's limits on the charge loosened to the nearest that the battery can reach by then."""
    battery, site = day.battery, day.site
    assert site

    def with_limits(lowest: float, highest: float) -> TradingDay:
        at = np.arange(day.periods) == period
        min_soc, max_soc = np.where(at, lowest, site.min_soc), np.where(at, highest, site.max_soc)
        return replace(day, site=replace(site, min_soc=min_soc, max_soc=max_soc))

    so_far = with_limits(np.nan, np.nan).conditions[: period + 1]
    least, most = reachable_contents(in_whole_steps(so_far, battery.step_mw) if battery.step_mw else so_far, battery)
    highest = max(day.conditions.highest_mwh[period], least + slack_mwh)
    lowest = min(day.conditions.lowest_mwh[period], min(most, highest) - slack_mwh)
    return with_limits(lowest / battery.capacity_mwh, highest / battery.capacity_mwh)


def plan_to_midnight(day: TradingDay, prices: Array, following: tuple[TradingDay, Array] | None = None) -> Planned:
    """The best schedule at these prices, and the day with the limits and the `end_soc` that it keeps.

    A free end serves this day and the `following` best, which is that day with its prices. Without it, as on a
    backtest's last day, nothing is kept for later.
    """
    missed: list[int] = []
    while True:
        try:
            planned = _with_planned_end(day, prices, following)
            break
        except UnmetLimit as unmet:
            # Whole steps may fall just short of what any volume can reach.
            tries = missed.count(unmet.period)
            if tries > _MOST_STEPS_SHORT:
                raise
            day = _with_limit_in_reach(day, unmet.period, tries * day.lattice.step_out)
            missed.append(unmet.period)
    if missed:
        warning = (
            f"{day.conditions.site}: its limits on the charge cannot be met by the end of the period from "
            f"{day.conditions.names[max(missed)]}. The battery approaches them as fast as it can."
        )
        planned.warnings.insert(0, warning)
    return planned
