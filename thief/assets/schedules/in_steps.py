"""A battery's best purchases in whole steps of volume: among all paths if they are few, or near the best volumes."""

from dataclasses import replace

import numpy as np

from thief.assets.schedules.any_volume import best_purchases, unmet_limit
from thief.assets.schedules.conditions import Conditions, impact_costs
from thief.assets.schedules.programme import LEAST_WEAR
from thief.assets.schedules.steps import EXHAUSTIVE, REACHES, NoPath, best_path, lattice_of, whole_steps
from thief.params import RealBattery
from thief.support.arrays import Array


def in_whole_steps(conditions: Conditions, step_mw: float) -> Conditions:
    """With the limits on power rounded down to whole steps."""
    charge, discharge = conditions.most_charge_mw, conditions.most_discharge_mw
    return replace(
        conditions,
        most_charge_mw=step_mw * whole_steps(charge, step_mw),
        most_discharge_mw=step_mw * whole_steps(discharge, step_mw),
    )


def _gains(purchases_mw: Array, prices: Array, conditions: Conditions, battery: RealBattery) -> Array:
    """What purchases earn in each period, after fees and wear: (..., periods). Sales are negative."""
    wear_per_mw = max(battery.cost_per_mwh, LEAST_WEAR) * conditions.hours_per_period / battery.discharge_efficiency
    costs = impact_costs(purchases_mw, conditions.hours_per_period, battery) - wear_per_mw * purchases_mw.clip(max=0)
    return conditions.added_revenue(purchases_mw, prices) - costs


def _gains_by_steps(prices: Array, conditions: Conditions, battery: RealBattery, step_mw: float) -> list[Array]:
    """What each number of steps earns when it is bought, and when it is sold, as `best_path` takes them."""
    tables = []
    for sign, most_mw in [(1, conditions.most_charge_mw), (-1, conditions.most_discharge_mw)]:
        most = whole_steps(most_mw, step_mw)
        steps = np.arange(most.max() + 1)[:, None]
        tables.append(np.where(steps <= most, _gains(sign * step_mw * steps, prices, conditions, battery), -np.inf).T)
    return tables


def purchases_in_steps(prices: Array, conditions: Conditions, battery: RealBattery) -> tuple[Array, float]:
    """The MW that the battery best buys in each period, and the schedule's `gap`. Sales are negative."""
    assert battery.step_mw
    lattice = lattice_of(battery, conditions.hours_per_period, highest_at_end=conditions.highest_mwh[-1])
    gains = _gains_by_steps(prices, conditions, battery, battery.step_mw)
    limits = np.column_stack([conditions.lowest_mwh, conditions.highest_mwh])
    # Otherwise a battery that is to end full would sell the last step every day, and count it as profit.
    dearest = np.maximum((prices + conditions.buy_fees) / battery.charge_efficiency, prices - conditions.sell_fees)
    shortfall = battery.end * battery.capacity_mwh, max(dearest.max(), 0)

    def profit(purchases_mw: Array) -> float:
        return float(_gains(purchases_mw, prices, conditions, battery).sum())

    resting, largest = np.zeros(len(prices)), lattice.largest_total(len(prices))
    guide, reaches = resting, [(largest + 1) // 2]
    if largest > EXHAUSTIVE:
        guide = best_purchases(prices, in_whole_steps(conditions, battery.step_mw), battery, lattice.end)
        reaches = list(REACHES)
    can_rest = battery.start == battery.end and limits[:, 0].max() <= lattice.start <= limits[:, 1].min()
    found, failed_at = [resting] if can_rest else [], 0
    for reach in reaches:
        try:
            steps = best_path(lattice, gains, limits, guide / battery.step_mw, reach, shortfall)
            found.append((steps * battery.step_mw).round(9))
            break
        except NoPath as error:
            failed_at = error.period
    if not found:
        raise unmet_limit(conditions, battery, failed_at)
    best = max(found, key=profit)
    return best, max(profit(guide) - profit(best), 0) if largest > EXHAUSTIVE else 0
