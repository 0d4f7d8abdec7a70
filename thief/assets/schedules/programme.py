"""The battery as a mixed-integer programme, over one day or several. A new limit is one more of `_CONSTRAINTS`.

In the equations, t is a period, h its length in hours, and η an efficiency.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from time import monotonic
from typing import NamedTuple

import numpy as np

from thief.assets.schedules.conditions import Conditions
from thief.params import RealBattery
from thief.support.arrays import Array

# EUR/MWh. It breaks the tie between resting and a cycle that earns nothing, and is charged to no profit.
LEAST_WEAR = 1e-5
# MW. Less than this is the solver's rounding.
_NOISE = 1e-7
# The variables, each with a value for every period. All are MW, but for the MWh that are stored.
_VARIABLES = _CHARGE, _DISCHARGE, _IMPORT, _EXPORT, _GENERATION, _STORED = range(6)
# Further variables: the steps of reserve that are sold in each block, and the switches of `_one_way`.
_SOLD, _SWITCH = 6, 7
# With a price impact, its cost in each period is one more. That cost is a parabola, which so many tangents stand for.
_IMPACT, _TANGENTS = 8, 20
_OPPOSITE = {_CHARGE: _DISCHARGE, _IMPORT: _EXPORT}
ANY_CONTENT = (-np.inf, np.inf)
# For the switches of one programme. Only a day of very negative prices comes near it.
TIME_LIMIT_SECONDS = 5.0
_INFEASIBLE = 2


class HeldBack(NamedTuple):
    """The power and the energy that reserves need in each period, all (..., periods). Up is more power to the grid."""

    up_mw: Array
    down_mw: Array
    up_mwh: Array
    down_mwh: Array


class ReserveChoice(NamedTuple):
    """The blocks of reserve that may be sold. held: what one step of each needs, (blocks, periods).

    income: what one step of each earns. least, most: the number of its steps. whole: whether that must be whole.
    """

    held: HeldBack
    income: Array
    least: Array
    most: Array
    whole: Array


@dataclass(frozen=True)
class Programme:
    """days: the number of each period's day, as each has its own limit on cycles.

    end: the least and the most MWh that the battery may hold at last. end_cost: what each of those MWh costs.
    purchases: the least and the most MW that it may buy in each period. Sales are negative.
    """

    prices: Array
    conditions: Conditions
    battery: RealBattery
    days: Array
    end: tuple[float, float]
    end_cost: float = 0
    purchases: tuple[Array | float, Array | float] = (-np.inf, np.inf)
    reserves: ReserveChoice | None = None

    @property
    def stored_per_mw(self) -> float:
        """h η_in: the MWh that a period's charging adds."""
        return self.conditions.hours_per_period * self.battery.charge_efficiency

    @property
    def taken_per_mw(self) -> float:
        """h / η_out: the MWh that a period's discharging takes."""
        return self.conditions.hours_per_period / self.battery.discharge_efficiency


class _Constraint(NamedTuple):
    """least ≤ Σ terms[variable] @ variable ≤ most, where each of `terms` has a column for each of its values."""

    terms: dict[int, Array]
    least: Array | float
    most: Array | float


class _Variable(NamedTuple):
    """What a unit of each of its values costs, their bounds, and whether they must be whole."""

    costs: Array
    least: Array | float
    most: Array | float
    whole: Array | bool = False


def _content_balance(programme: Programme) -> _Constraint:
    """stored[t] = stored[t − 1] + h η_in charge[t] − h / η_out discharge[t], from the starting charge."""
    each, battery = np.eye(len(programme.prices)), programme.battery
    flows = {_CHARGE: -programme.stored_per_mw * each, _DISCHARGE: programme.taken_per_mw * each}
    start = battery.start * battery.capacity_mwh * each[0]
    return _Constraint(flows | {_STORED: each - np.eye(len(each), k=-1)}, start, start)


def _connection_balance(programme: Programme) -> _Constraint:
    """import[t] + generation[t] + discharge[t] = export[t] + charge[t]"""
    each = np.eye(len(programme.prices))
    return _Constraint({_IMPORT: each, _GENERATION: each, _DISCHARGE: each, _EXPORT: -each, _CHARGE: -each}, 0, 0)


def _cycle_limit(programme: Programme) -> _Constraint:
    """Σ h / η_out discharge[t] ≤ cycles_per_day × capacity, over each day's periods."""
    by_day = np.unique(programme.days)[:, None] == programme.days
    return _Constraint({_DISCHARGE: programme.taken_per_mw * by_day}, 0, programme.battery.throughput_mwh)


def _purchase_limits(programme: Programme) -> _Constraint:
    """least[t] ≤ charge[t] − discharge[t] ≤ most[t], in the periods that have such a limit."""
    each = np.eye(len(programme.prices))
    least, most = (np.broadcast_to(limit, len(each)) for limit in programme.purchases)
    limited = np.isfinite(least) | np.isfinite(most)
    return _Constraint({_CHARGE: each[limited], _DISCHARGE: -each[limited]}, least[limited], most[limited])


_CONSTRAINTS = (_content_balance, _connection_balance, _cycle_limit, _purchase_limits)


def _price_impact(programme: Programme) -> _Constraint:
    """impact[t] ≥ h k (2 q (charge[t] + discharge[t]) − q²), which is the tangent to h k volume² at each volume q."""
    battery, each = programme.battery, np.eye(len(programme.prices))
    volumes = np.linspace(0, max(battery.most_charge_mw, battery.most_discharge_mw), _TANGENTS + 1)[1:]
    scale = programme.conditions.hours_per_period * battery.impact_per_mw
    slopes = np.kron(-2 * scale * volumes[:, None], each)
    terms = {_IMPACT: np.tile(each, (_TANGENTS, 1)), _CHARGE: slopes, _DISCHARGE: slopes}
    return _Constraint(terms, -scale * volumes.repeat(len(each)) ** 2, np.inf)


def _reserve_power(programme: Programme, held: HeldBack) -> Iterator[_Constraint]:
    """discharge[t] + Σ up_mw[t] sold ≤ the most it may discharge, and likewise export, charge and import."""
    conditions, each = programme.conditions, np.eye(len(programme.prices))
    for variable, needed_mw, most_mw in [
        (_DISCHARGE, held.up_mw, conditions.most_discharge_mw),
        (_EXPORT, held.up_mw, conditions.most_export_mw),
        (_CHARGE, held.down_mw, conditions.most_charge_mw),
        (_IMPORT, held.down_mw, conditions.most_import_mw),
    ]:
        limited = np.isfinite(most_mw)
        yield _Constraint({variable: each[limited], _SOLD: needed_mw.T[limited]}, -np.inf, most_mw[limited])


def _reserve_energy(programme: Programme, held: HeldBack) -> Iterator[_Constraint]:
    """lowest + Σ up_mwh[t] sold ≤ stored ≤ highest − Σ down_mwh[t] sold, at the start and at the end of each period."""
    conditions, battery, each = programme.conditions, programme.battery, np.eye(len(programme.prices))
    before = np.maximum(np.arange(len(each)) - 1, 0)
    at_end = each, conditions.lowest_mwh, conditions.highest_mwh
    # The first period starts with what is no variable.
    start = battery.start * battery.capacity_mwh * each[0]
    at_start = np.eye(len(each), k=-1), conditions.lowest_mwh[before] - start, conditions.highest_mwh[before] - start
    for stored, lowest, highest in (at_start, at_end):
        up, down = held.up_mwh.any(axis=0), held.down_mwh.any(axis=0)
        yield _Constraint({_STORED: stored[up], _SOLD: -held.up_mwh.T[up]}, lowest[up], np.inf)
        yield _Constraint({_STORED: stored[down], _SOLD: held.down_mwh.T[down]}, -np.inf, highest[down])


_RESERVE_CONSTRAINTS = (_reserve_power, _reserve_energy)


def _bounds(programme: Programme) -> tuple[Array, Array]:
    """The least and the most of each variable, both (variables, periods)."""
    conditions, end = programme.conditions, programme.end
    least, most = np.zeros((2, len(_VARIABLES), len(conditions)))
    most[_CHARGE] = conditions.most_charge_mw
    most[_IMPORT] = np.minimum(conditions.most_import_mw, most[_CHARGE])
    most[_DISCHARGE] = conditions.most_discharge_mw
    most[_GENERATION] = conditions.generation_mw
    most[_EXPORT] = np.minimum(conditions.most_export_mw, most[_DISCHARGE] + most[_GENERATION])
    least[_STORED], most[_STORED] = conditions.lowest_mwh, conditions.highest_mwh
    least[_STORED, -1] = max(least[_STORED, -1], end[0])
    most[_STORED, -1] = min(most[_STORED, -1], end[1])
    return least, most


def _costs(programme: Programme) -> Array:
    """To minimise: Σ h (price + buy fee) import − h (price − sell fee) export + wear h / η_out discharge."""
    conditions, costs = programme.conditions, np.zeros((len(_VARIABLES), len(programme.prices)))
    costs[_IMPORT] = conditions.hours_per_period * (programme.prices + conditions.buy_fees)
    costs[_EXPORT] = -conditions.hours_per_period * (programme.prices - conditions.sell_fees)
    costs[_DISCHARGE] = programme.taken_per_mw * max(programme.battery.cost_per_mwh, LEAST_WEAR)
    costs[_STORED, -1] = programme.end_cost
    return costs


def _one_way(switched: Sequence[tuple[int, int]], most: Array) -> Iterator[_Constraint]:
    """variable[t] ≤ its most × switch, and its opposite[t] ≤ its most × (1 − switch), with a switch of 0 or 1."""
    each, switches = np.eye(most.shape[1]), np.eye(len(switched))
    for number, (variable, period) in enumerate(switched):
        opposite, switch = _OPPOSITE[variable], switches[[number]]
        yield _Constraint({variable: each[[period]], _SWITCH: -most[variable, period] * switch}, -np.inf, 0)
        terms = {opposite: each[[period]], _SWITCH: most[opposite, period] * switch}
        yield _Constraint(terms, -np.inf, most[opposite, period])


@contextmanager
def _without_stray_output() -> Iterator[None]:
    """Some versions of HiGHS print a line of their own to standard output, which holds our results."""
    with ExitStack() as undo:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            undo.callback(os.close, kept := os.dup(1))
            undo.callback(os.dup2, kept, 1)
            os.dup2(nowhere.fileno(), 1)
        yield


class Solution(NamedTuple):
    """flows: the variables, (variables, periods). sold: the steps of each block of reserve. profit: from all of it."""

    flows: Array
    sold: Array
    profit: float


def solve(programme: Programme, switched: Sequence[tuple[int, int]] = (), seconds: float = np.inf) -> Solution | None:
    """The best solution, or None if there is none. switched: as `_one_way` takes them.

    After so many seconds it gives the best that it has found, and without any a `TimeoutError`.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    (least, most), reserves = _bounds(programme), programme.reserves
    if (least > most + _NOISE).any():
        return None
    constraints = [*(make(programme) for make in _CONSTRAINTS), *_one_way(switched, most)]
    variables = dict(enumerate(map(_Variable, _costs(programme), np.minimum(least, most), most)))
    variables[_SOLD], variables[_SWITCH] = _Variable(np.zeros(0), 0, 0), _Variable(np.zeros(len(switched)), 0, 1, True)
    if reserves:
        constraints += [constraint for make in _RESERVE_CONSTRAINTS for constraint in make(programme, reserves.held)]
        variables[_SOLD] = _Variable(-reserves.income, reserves.least, reserves.most, reserves.whole)
    if programme.battery.price_impact:
        constraints.append(_price_impact(programme))
        variables[_IMPACT] = _Variable(np.ones(len(programme.prices)), 0, np.inf)

    widths, rows, limits = {key: len(variable.costs) for key, variable in variables.items()}, [], []
    for terms, *its_limits in constraints:
        height = len(next(iter(terms.values())))
        rows.append(np.hstack([terms.get(key, np.zeros((height, width))) for key, width in widths.items()]))
        limits.append([np.broadcast_to(limit, height) for limit in its_limits])
    costs, lower, upper, is_whole = np.hstack([np.broadcast_arrays(*variable) for variable in variables.values()])
    with _without_stray_output():
        result = milp(
            costs,
            integrality=is_whole,
            bounds=Bounds(lower, upper),
            constraints=LinearConstraint(np.vstack(rows), *np.hstack(limits)),
            # With reserves, the solver is quicker without its presolve.
            options={"mip_rel_gap": 0, "time_limit": max(seconds, 0), "presolve": reserves is None},
        )
    if result.x is None and result.status != _INFEASIBLE:
        raise TimeoutError(f"The solver has failed, through no fault of the battery's settings: {result.message}")
    if result.x is None:
        return None
    flows, sold, _ = np.split(result.x, [most.size, most.size + widths[_SOLD]])
    return Solution(flows.reshape(most.shape), sold, -result.fun)


def solved_purchases(programme: Programme) -> Array | None:
    """The MW that the battery best buys in each period, or None if it has no schedule. Sales are negative.

    Switches make the solver slow, so only periods that would go both ways at once get one. When time is up, the last
    solution is run one way only, through the same contents.
    """
    conditions, deadline = programme.conditions, monotonic() + TIME_LIMIT_SECONDS
    if (solution := solve(programme)) is None:
        return None
    flows, switched = solution.flows, list[tuple[int, int]]()
    # With fees that add up to less than nothing, importing and exporting at once would pay.
    wanted = [(_IMPORT, int(period)) for period in np.flatnonzero(conditions.buy_fees + conditions.sell_fees < 0)]
    while True:
        wanted += [
            (_CHARGE, int(period)) for period in np.flatnonzero(flows[[_CHARGE, _DISCHARGE]].min(axis=0) > _NOISE)
        ]
        further = [switch for switch in dict.fromkeys(wanted) if switch not in switched]
        if not further:
            return flows[_CHARGE] - flows[_DISCHARGE]
        switched += further
        try:
            better = solve(programme, switched, deadline - monotonic())
        except TimeoutError:
            better = None
        if better is None:
            added = programme.stored_per_mw * flows[_CHARGE] - programme.taken_per_mw * flows[_DISCHARGE]
            return added / np.where(added > 0, programme.stored_per_mw, programme.taken_per_mw)
        flows = better.flows
