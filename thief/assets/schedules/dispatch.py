"""A real battery's best schedule for one day, in any volume or in the exchange's steps."""

from dataclasses import replace

import numpy as np

from thief.assets.schedules.any_volume import best_purchases
from thief.assets.schedules.conditions import Conditions, impact_costs
from thief.assets.schedules.in_steps import purchases_in_steps
from thief.assets.schedules.schedule import Schedule
from thief.params import RealBattery
from thief.support.arrays import Array
from thief.support.errors import InputError

__all__ = ["Schedule", "dispatch", "papers_battery"]


def papers_battery(efficiency: float, cost: float, hours_per_period: float) -> RealBattery:
    """The battery whose best schedule is the paper's single trade."""
    return RealBattery(
        power_mw=1 / (efficiency * hours_per_period),
        capacity_mwh=1,
        charge_efficiency=efficiency,
        discharge_efficiency=efficiency,
        cycles_per_day=1,
        cost_per_mwh=cost,
    )


def schedule_of(purchases_mw: Array, conditions: Conditions, battery: RealBattery, gap: float = 0.0) -> Schedule:
    """The schedule of purchases that the battery can follow. Sales are negative."""
    charge, discharge = purchases_mw.clip(min=0) + 0, (-purchases_mw).clip(min=0) + 0
    into, out, hours = battery.charge_efficiency, battery.discharge_efficiency, conditions.hours_per_period
    start_mwh = battery.start * battery.capacity_mwh
    stored = start_mwh + hours * np.cumsum(charge * into - discharge / out)
    empty, full = battery.min_soc * battery.capacity_mwh, battery.max_soc * battery.capacity_mwh
    return Schedule(
        charge_mw=charge,
        discharge_mw=discharge,
        stored_mwh=stored.round(9).clip(empty, full) + 0,
        start_mwh=start_mwh,
        hours_per_period=hours,
        wear=battery.cost_per_mwh * hours * discharge.sum() / out,
        fees=hours * (conditions.buy_fees * charge + conditions.sell_fees * discharge),
        step_mwh=(battery.step_mw or 0) * hours / out,
        gap=gap,
        beside=conditions if conditions.has_generation else None,
        impact=impact_costs(purchases_mw, hours, battery),
    )


def schedule_under(conditions: Conditions, prices: Array, battery: RealBattery) -> Schedule:
    """The most profitable schedule if `prices`, (periods,), come true. It never charges and discharges at once."""
    if battery.step_mw:
        purchases_mw, gap = purchases_in_steps(prices, conditions, battery)
    else:
        end_mwh = battery.end * battery.capacity_mwh
        purchases_mw, gap = best_purchases(prices, conditions, battery, (end_mwh, end_mwh)), 0
    schedule = schedule_of(purchases_mw, conditions, battery, gap)
    return replace(schedule, stored_mwh=schedule.stored_mwh.clip(conditions.lowest_mwh, conditions.highest_mwh))


def dispatch(prices: Array, hours_per_period: float, battery: RealBattery, starts: Array | None = None) -> Schedule:
    """The most profitable schedule of a battery that is alone, if `prices`, (periods,), come true.

    starts: each period's minutes after local midnight, for fees by time of day. By default they run from midnight.
    """
    if battery.ends_free:
        raise InputError("battery.real.end_soc: `free` needs a second day's forecast, from a `horizon` of 2 or more.")
    starts = round(60 * hours_per_period) * np.arange(len(prices)) if starts is None else starts
    return schedule_under(Conditions.of(battery, hours_per_period, starts), prices, battery)
