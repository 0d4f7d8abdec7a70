"""A battery's best purchases in any volume: by the merit order where that can decide, and else by the programme."""

from bisect import bisect_left

import numpy as np

from thief.assets.schedules.conditions import Conditions
from thief.assets.schedules.merit_order import Store, only_best_changes
from thief.assets.schedules.programme import ANY_CONTENT, LEAST_WEAR, Programme, solved_purchases
from thief.params import RealBattery
from thief.support.arrays import Array
from thief.support.errors import InputError, Setting

# MW. Less than this is rounding.
_NOISE = 1e-7
# EUR/MWh. It outweighs any fee or wear.
_OVERRIDING_COST = 1e5


class UnmetLimit(InputError):
    """No schedule meets a site's limit on the charge at the end of one `period`."""

    period: int


def unmet_limit(conditions: Conditions, battery: RealBattery, period: int) -> InputError:
    """The error for the first period whose limits no schedule meets. The one after the last stands for `end_soc`."""
    steps = f" in steps of {battery.step_mw:g} MW" if battery.step_mw else ""
    if not conditions.site:
        hours = len(conditions) * conditions.hours_per_period
        return InputError(
            Setting("battery.real"),
            f": no schedule gets from start_soc {battery.start:g} to end_soc {battery.end:g} "
            f"in {hours:g} hours{steps}. Bring them closer together, check ",
            Setting("--start-soc"),
            ", or raise power_mw or cycles_per_day.",
        )
    last = min(period, len(conditions) - 1)
    lowest, highest = (limit[last] / battery.capacity_mwh for limit in (conditions.lowest_mwh, conditions.highest_mwh))
    if period > last:
        is_inside = lowest <= battery.end <= highest
        clash = "" if is_inside else f" That period's charge must be from {lowest:g} to {highest:g}."
        return InputError(
            f"{conditions.site}: within its limits, no schedule{steps} gets from a charge of {battery.start:g} to "
            f"end_soc {battery.end:g} by the end of the period from {conditions.names[-1]}.{clash} Loosen the limits "
            "of that day, change the battery's start_soc and end_soc, or set end_soc to `free`."
        )
    error = UnmetLimit(
        f"{conditions.site}: the limits of the period from {conditions.names[period]} cannot be met. From a "
        f"start at {battery.start:g}, no schedule{steps} ends it with a charge from {lowest:g} to {highest:g}. "
        "Loosen that row or the earlier ones, or check the battery's own limits and its starting charge."
    )
    error.period = period
    return error


def by_merit_order(programme: Programme) -> Array | None:
    """As `solved_purchases`, for one day with the same limits throughout. None also where a solver has to decide."""
    conditions, battery = programme.conditions, programme.battery
    if conditions.site or battery.price_impact or programme.days.any() or programme.end == ANY_CONTENT:
        return None
    wear = max(battery.cost_per_mwh, LEAST_WEAR)
    paid = (programme.prices + conditions.buy_fees) / battery.charge_efficiency
    earned = (programme.prices - conditions.sell_fees) * battery.discharge_efficiency - wear
    store = Store(
        start=battery.start * battery.capacity_mwh,
        limits=(float(conditions.lowest_mwh[0]), float(conditions.highest_mwh[0])),
        end=programme.end,
        most_in=float(conditions.most_charge_mw[0]) * programme.stored_per_mw,
        most_out=float(conditions.most_discharge_mw[0]) * programme.taken_per_mw,
        throughput=battery.throughput_mwh,
    )
    changes = only_best_changes(paid, earned, store)
    return None if changes is None else changes / np.where(changes > 0, programme.stored_per_mw, programme.taken_per_mw)


def best_purchases(
    prices: Array, conditions: Conditions, battery: RealBattery, end: tuple[float, float], days: Array | None = None
) -> Array:
    """The MW that the battery best buys in each period. Sales are negative. end, days: as in `Programme`."""
    day_numbers = np.zeros(len(prices), dtype=int) if days is None else days
    for solve in (by_merit_order, solved_purchases):
        if (purchases := solve(Programme(prices, conditions, battery, day_numbers, end))) is not None:
            purchases = purchases.clip(-conditions.most_discharge_mw, conditions.most_charge_mw)
            return np.where(np.abs(purchases) > _NOISE, purchases, 0.0)

    def fails_by(period: int) -> bool:
        so_far = slice(period + 1)
        programme = Programme(0 * prices[so_far], conditions[so_far], battery, day_numbers[so_far], ANY_CONTENT)
        return bool(conditions.site) and solved_purchases(programme) is None

    raise unmet_limit(conditions, battery, bisect_left(range(len(prices)), True, key=fails_by))


def reachable_contents(conditions: Conditions, battery: RealBattery) -> tuple[float, float]:
    """The least and the most MWh with which the battery can end a day."""
    no_prices, one_day = np.zeros(len(conditions)), np.zeros(len(conditions), dtype=int)
    # This names the first period whose own limits cannot be met.
    best_purchases(no_prices, conditions, battery, ANY_CONTENT)
    contents = []
    for cost in (_OVERRIDING_COST, -_OVERRIDING_COST):
        programme = Programme(no_prices, conditions, battery, one_day, ANY_CONTENT, cost)
        purchases = solved_purchases(programme)
        assert purchases is not None
        added = purchases @ np.where(purchases > 0, programme.stored_per_mw, programme.taken_per_mw)
        contents.append(battery.start * battery.capacity_mwh + added)
    return float(contents[0]), float(contents[1])
