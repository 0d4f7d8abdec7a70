"""A real battery's best schedule for one day: found exactly, and then put into the exchange's steps."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from thief.params import RealBattery
from thief.support.arrays import Array
from thief.support.errors import InputError
from thief.trading.schedules.conditions import Conditions
from thief.trading.schedules.merit_order import Store, only_best_changes
from thief.trading.schedules.on_site import purchases_on_site
from thief.trading.schedules.programme import LEAST_WEAR
from thief.trading.schedules.schedule import Schedule
from thief.trading.schedules.steps import EXHAUSTIVE, REACHES, best_steps, lattice_of

__all__ = ["Schedule", "dispatch", "papers_battery"]

# MWh. Less than this is the solver's rounding.
_NOISE = 1e-9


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


@lru_cache(maxsize=256)
def _matrix(periods: int, switched: tuple[int, ...], most_in: float, most_out: float) -> sparse.csc_array:
    """Columns: MWh put in, taken out and stored in each period, then a switch for each of `switched`.

    Rows: each period's balance; the day's throughput; in ≤ most_in × switch; out ≤ most_out × (1 − switch).
    """
    each, switches = np.eye(periods), np.eye(len(switched))
    chosen = each[list(switched)]
    blocks = [
        [-each, each, each - np.eye(periods, k=-1), None],
        [None, np.ones((1, periods)), None, None],
        [chosen, None, None, -most_in * switches],
        [None, chosen, None, most_out * switches],
    ]
    return sparse.block_array(blocks, format="csc")


def _unreachable(battery: RealBattery, hours: float) -> InputError:
    steps = f", in steps of {battery.step_mw:g} MW" if battery.step_mw else ""
    return InputError(
        f"params.yaml: battery.real: no schedule gets from start_soc {battery.start:g} to end_soc {battery.end:g} in "
        f"{hours:g} hours{steps}. Bring them closer together, check --start-soc, or raise power_mw or cycles_per_day."
    )


def _solved_changes(paid: Array, earned: Array, store: Store) -> Array | None:
    """As `only_best_changes`, by HiGHS, for any day. None if there is no schedule."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    periods, (start, (lowest, highest), end, most_in, most_out, throughput) = len(paid), store
    # Doing both at once pays only here, at negative prices. Elsewhere the two are netted, with no switch.
    switched = tuple(np.flatnonzero(earned > paid).tolist())
    count = len(switched)

    sizes = [periods, periods, periods - 1, 1, count]
    lower = np.repeat([0, 0, lowest, end[0], 0], sizes)
    upper = np.repeat([most_in, most_out, highest, end[1], 1], sizes)
    rows = [1, periods - 1, 1, count, count]
    limits = [start, 0, 0, -np.inf, -np.inf], [start, 0, throughput, 0, most_out]
    result = milp(
        np.concatenate([paid, -earned, np.zeros(periods + count)]),
        integrality=np.repeat([0, 1], [3 * periods, count]),
        bounds=Bounds(lower, upper),
        constraints=LinearConstraint(_matrix(periods, switched, most_in, most_out), *np.repeat(limits, rows, axis=1)),
        options={"mip_rel_gap": 0},
    )
    return result.x[:periods] - result.x[periods : 2 * periods] if result.success else None


def _best_flows(
    paid: Array, earned: Array, hours_per_period: float, battery: RealBattery, end: tuple[float, float]
) -> tuple[Array, Array]:
    """The MWh of content put in and taken out in each period, at those EUR for each. end: the last content's limits."""
    store = Store(
        start=battery.start * battery.capacity_mwh,
        limits=(battery.min_soc * battery.capacity_mwh, battery.max_soc * battery.capacity_mwh),
        end=end,
        most_in=battery.most_charge_mw * hours_per_period * battery.charge_efficiency,
        most_out=battery.most_discharge_mw * hours_per_period / battery.discharge_efficiency,
        throughput=battery.throughput_mwh,
    )
    change = only_best_changes(paid, earned, store)
    if change is None:
        change = _solved_changes(paid, earned, store)
    if change is None:
        raise _unreachable(battery, len(paid) * hours_per_period)
    return np.where(change > _NOISE, change, 0.0), np.where(change < -_NOISE, -change, 0.0)


def _in_steps(paid: Array, earned: Array, hours_per_period: float, battery: RealBattery) -> tuple[Array, Array, float]:
    """The MW bought and sold, and the schedule's `gap`."""
    assert battery.step_mw
    lattice, idle = lattice_of(battery, hours_per_period), np.zeros(len(paid))
    # Otherwise a battery that is to end full would sell the last step every day, and count it as profit.
    shortfall = battery.end * battery.capacity_mwh, max(paid.max(), earned.max(), 0)
    if (largest := lattice.largest_total(len(paid))) <= EXHAUSTIVE:
        steps, bound = best_steps(lattice, paid, earned, (idle, idle), (largest + 1) // 2, shortfall), -np.inf
    else:
        powers = {"charge_power_mw": lattice.most, "discharge_power_mw": lattice.most_out}
        usable = battery.model_copy(update={key: steps * battery.step_mw for key, steps in powers.items()})
        guide = _best_flows(paid, earned, hours_per_period, usable, lattice.end)
        found = (best_steps(lattice, paid, earned, guide, reach, shortfall) for reach in REACHES)
        steps, bound = next(filter(None, found), None), earned @ guide[1] - paid @ guide[0]
    if steps is None and battery.start != battery.end:
        raise _unreachable(battery, len(paid) * hours_per_period)
    bought, sold = steps or (idle, idle)
    profit = earned @ sold * lattice.step_out - paid @ bought * lattice.step_in
    if battery.start == battery.end and profit <= 0:
        bought, sold, profit = idle, idle, 0
    return (bought * battery.step_mw).round(9), (sold * battery.step_mw).round(9), max(float(bound - profit), 0.0)


def _purchases_alone(prices: Array, conditions: Conditions, battery: RealBattery) -> tuple[Array, float]:
    """As `purchases_on_site`. With the same limits all day and no generation, a smaller programme will do."""
    into, out, hours = battery.charge_efficiency, battery.discharge_efficiency, conditions.hours_per_period
    paid = (prices + conditions.buy_fees) / into
    earned = (prices - conditions.sell_fees) * out - max(battery.cost_per_mwh, LEAST_WEAR)
    if battery.step_mw:
        charge, discharge, gap = _in_steps(paid, earned, hours, battery)
        return charge - discharge, gap
    put_in, taken_out = _best_flows(paid, earned, hours, battery, (battery.end * battery.capacity_mwh,) * 2)
    purchases_mw = (put_in / into - taken_out * out) / hours
    return purchases_mw.clip(-battery.most_discharge_mw, battery.most_charge_mw), 0


def schedule_under(conditions: Conditions, prices: Array, battery: RealBattery) -> Schedule:
    """The most profitable schedule if `prices`, (periods,), come true. It never charges and discharges at once."""
    solve = purchases_on_site if conditions.site else _purchases_alone
    purchases_mw, gap = solve(prices, conditions, battery)
    charge, discharge = purchases_mw.clip(min=0) + 0, (-purchases_mw).clip(min=0) + 0
    into, out, hours = battery.charge_efficiency, battery.discharge_efficiency, conditions.hours_per_period
    start_mwh = battery.start * battery.capacity_mwh
    stored = start_mwh + hours * np.cumsum(charge * into - discharge / out)
    return Schedule(
        charge_mw=charge,
        discharge_mw=discharge,
        stored_mwh=stored.round(9).clip(conditions.lowest_mwh, conditions.highest_mwh) + 0,
        start_mwh=start_mwh,
        hours_per_period=hours,
        wear=battery.cost_per_mwh * hours * discharge.sum() / out,
        fees=hours * (conditions.buy_fees * charge + conditions.sell_fees * discharge),
        step_mwh=(battery.step_mw or 0) * hours / out,
        gap=gap,
        beside=conditions if conditions.has_generation else None,
    )


def dispatch(prices: Array, hours_per_period: float, battery: RealBattery, starts: Array | None = None) -> Schedule:
    """The most profitable schedule of a battery that is alone, if `prices`, (periods,), come true.

    starts: each period's minutes after local midnight, for fees by time of day. By default they run from midnight.
    """
    if battery.ends_free:
        raise InputError("battery.real.end_soc: `free` needs a second day's forecast, from a `horizon` of 2 or more.")
    starts = round(60 * hours_per_period) * np.arange(len(prices)) if starts is None else starts
    return schedule_under(Conditions.of(battery, hours_per_period, starts), prices, battery)
