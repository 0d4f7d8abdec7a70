"""A real battery's best schedule for one day, solved exactly by HiGHS."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from thief.arrays import Array
from thief.errors import InputError
from thief.params import RealBattery

# MWh. Less than this is the solver's rounding.
_NOISE = 1e-9


@dataclass(frozen=True)
class Schedule:
    """Power at the grid connection, and the content at each period's end. All (periods,). wear: EUR."""

    charge_mw: Array
    discharge_mw: Array
    stored_mwh: Array
    start_mwh: float
    hours_per_period: float
    wear: float

    @property
    def active(self) -> bool:
        return bool(self.charge_mw.any() or self.discharge_mw.any())

    def profit(self, prices: Array) -> Array:
        """What it earns at `prices`, (..., periods)."""
        return prices @ (self.discharge_mw - self.charge_mw) * self.hours_per_period - self.wear

    def round_trips(self) -> Iterator[tuple[int, int, "Schedule"]]:
        """Each trade's first and last period, and its part of the schedule.

        A trade ends when the battery is back at the day's starting content, or with the day's last flow.
        """
        active = np.flatnonzero(self.charge_mw + self.discharge_mw)
        ends = np.flatnonzero(np.isclose(self.stored_mwh[active], self.start_mwh, atol=1e-6))
        for periods in filter(len, np.split(active, ends + 1)):
            own = np.isin(np.arange(len(self.charge_mw)), periods)
            charge, discharge = self.charge_mw * own, self.discharge_mw * own
            wear = self.wear and self.wear * discharge.sum() / self.discharge_mw.sum()
            yield periods[0], periods[-1], replace(self, charge_mw=charge, discharge_mw=discharge, wear=wear)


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


def dispatch(prices: Array, hours_per_period: float, battery: RealBattery) -> Schedule:
    """The most profitable schedule if `prices`, (periods,), come true. It never charges and discharges at once."""
    periods, capacity = len(prices), battery.capacity_mwh
    start, end = battery.start * capacity, battery.end * capacity
    most_in = battery.power_mw * hours_per_period * battery.charge_efficiency
    most_out = battery.power_mw * hours_per_period / battery.discharge_efficiency
    paid, earned = prices / battery.charge_efficiency, prices * battery.discharge_efficiency - battery.cost_per_mwh
    # Doing both at once pays only here, at negative prices. Elsewhere the two are netted, with no switch.
    switched = tuple(np.flatnonzero(earned > paid).tolist())
    count = len(switched)

    sizes = [periods, periods, periods - 1, 1, count]
    lower = np.repeat([0, 0, battery.min_soc * capacity, end, 0], sizes)
    upper = np.repeat([most_in, most_out, battery.max_soc * capacity, end, 1], sizes)
    throughput = np.inf if battery.cycles_per_day is None else battery.cycles_per_day * capacity
    rows = [1, periods - 1, 1, count, count]
    limits = np.repeat([start, 0, 0, -np.inf, -np.inf], rows), np.repeat([start, 0, throughput, 0, most_out], rows)
    result = milp(
        np.concatenate([paid, -earned, np.zeros(periods + count)]),
        integrality=np.repeat([0, 1], [3 * periods, count]),
        bounds=Bounds(lower, upper),
        constraints=LinearConstraint(_matrix(periods, switched, most_in, most_out), *limits),
        options={"mip_rel_gap": 0},
    )
    if not result.success:
        raise InputError(
            f"params.yaml: battery.real: no schedule gets from start_soc {battery.start:g} to end_soc {battery.end:g} "
            f"in {periods * hours_per_period:g} hours. Bring them closer, or raise power_mw or cycles_per_day."
        )
    change = result.x[:periods] - result.x[periods : 2 * periods]
    put_in, taken_out = (np.where(flow > _NOISE, flow, 0.0) for flow in (change, -change))
    return Schedule(
        charge_mw=np.minimum(put_in / battery.charge_efficiency / hours_per_period, battery.power_mw),
        discharge_mw=np.minimum(taken_out * battery.discharge_efficiency / hours_per_period, battery.power_mw),
        stored_mwh=result.x[2 * periods : 3 * periods].clip(battery.min_soc * capacity, battery.max_soc * capacity) + 0,
        start_mwh=start,
        hours_per_period=hours_per_period,
        wear=battery.cost_per_mwh * taken_out.sum(),
    )
