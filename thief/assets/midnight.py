"""The charge at midnight, for a battery whose `end_soc` is free, or whose site keeps it from that."""

from contextlib import suppress

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.any_volume import best_purchases, reachable_contents
from thief.assets.schedules.conditions import in_a_row
from thief.assets.schedules.in_steps import in_whole_steps
from thief.assets.schedules.programme import ANY_CONTENT
from thief.support.arrays import Array
from thief.support.errors import InputError

# A share of the capacity. A smaller difference is the solver's rounding.
_NOISE = 1e-7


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


def _ending_near(content: float, day: TradingDay, prices: Array) -> TradingDay:
    """The day with an `end_soc` of so many MWh. Whole steps may fall just short of what any volume can reach."""
    battery = day.battery

    def ending_with(mwh: float) -> TradingDay:
        share = min(max(mwh / battery.capacity_mwh, battery.min_soc), battery.max_soc)
        return day.with_battery(end_soc=battery.start if abs(share - battery.start) < _NOISE else float(share))

    for steps in (0, -1, 1, -2) if battery.step_mw else ():
        candidate = ending_with(content + steps * day.lattice.step_out)
        with suppress(InputError):
            candidate.best_schedule(prices)
            return candidate
    return ending_with(content)


def with_midnight_charge(day: TradingDay, prices: Array, following: tuple[TradingDay, Array] | None) -> TradingDay:
    """The day, with the `end_soc` that serves it and the following day best at these forecasts.

    following: that day and its prices. Without it, as on a backtest's last day, nothing is kept for later.
    """
    return _ending_near(_best_content(day, prices, following), day, prices)


def with_reachable_end(day: TradingDay, prices: Array) -> TradingDay:
    """The same day, unless its site keeps the battery from its `end_soc`. It then ends as near to that as it can."""
    if day.site is None:
        return day
    with suppress(InputError):
        day.best_schedule(prices)
        return day
    battery = day.battery
    conditions = in_whole_steps(day.conditions, battery.step_mw) if battery.step_mw else day.conditions
    least, most = reachable_contents(conditions, battery)
    return _ending_near(min(max(battery.end * battery.capacity_mwh, least), most), day, prices)
