"""From an outline's rough amounts to whole steps of volume, such that every outcome of the auction fits the battery.

The losses put the content on no grid, so a round trip leaves a small rest, and a skipped one does not. The content
between two phases is therefore a range, and both of its ends must keep to the battery's limits.
"""

from collections.abc import Sequence
from math import ceil, floor

import numpy as np

from thief.assets.schedules.steps import Lattice
from thief.auction.orders import BUY
from thief.bidding.strategy.phases import REST, Corridor, Phase, Power, Size, StepCosts, most_steps
from thief.support.arrays import Array

# How many steps fewer and more than the outline's amount are tried. Few sizes of a round trip leave a small rest.
_FEWER_IN_A_MOVE, _FEWER_IN_A_ROUND_TRIP, _MORE = 3, 10, 1
_COMBINATIONS_KEPT = 1000
_SMALLER_SHARES = (0.5,)
_ROUNDING = 1e-9


def has_time_for(size: Size, phase: Phase, lattice: Lattice) -> bool:
    return ceil(size.bought / lattice.most) + ceil(size.sold / lattice.most_out) <= phase.stop - phase.first


def _sizes_near(phase: Phase, content: float, lattice: Lattice) -> list[Size]:
    """The sizes that move about so many MWh of content, and that the phase has the time for."""
    if phase.action == REST:
        return [Size(0, 0)]
    steps_in, steps_out = floor(content / lattice.step_in + _ROUNDING), floor(content / lattice.step_out + _ROUNDING)
    if phase.action.round_trip:
        sizes = []
        for sold in range(max(steps_out - _FEWER_IN_A_ROUND_TRIP, 1), steps_out + _MORE + 1):
            bought = sold * lattice.step_out / lattice.step_in
            sizes += [Size(steps, sold) for steps in sorted({floor(bought + _ROUNDING), ceil(bought - _ROUNDING)})]
    elif phase.action.side == BUY:
        sizes = [Size(steps, 0) for steps in range(max(steps_in - _FEWER_IN_A_MOVE, 1), steps_in + _MORE + 1)]
    else:
        sizes = [Size(0, steps) for steps in range(max(steps_out - _FEWER_IN_A_MOVE, 1), steps_out + _MORE + 1)]
    return [size for size in sizes if has_time_for(size, phase, lattice)]


def _least_cost(costs: Array, steps: Array, most: int) -> Array:
    """What so many steps cost in the cheapest periods of each scenario, (sizes, scenarios)."""
    return np.clip(steps[:, None] - most * np.arange(costs.shape[1]), 0, most) @ np.sort(costs).T


def _rough_profits(phase: Phase, sizes: Array, costs: StepCosts, most: Size) -> Array:
    costs = costs.during(phase) if phase.action.grouped else costs.during(phase).mean()
    profits = -_least_cost(costs.buy, sizes[:, 0], most.bought) - _least_cost(costs.sell, sizes[:, 1], most.sold)
    return (profits.clip(min=0) if phase.action.round_trip else profits).mean(axis=1)


def _outcomes(
    phases: Sequence[Phase], sizes: Array, lattice: Lattice, corridor: Corridor
) -> tuple[Array, Array, Array]:
    """Whether the phases keep to the limits, and the lowest and the highest content after them, for each combination.

    sizes: the steps bought and sold, (combinations, phases, alternatives, 2).
    """
    fits = sizes[..., 1].max(axis=2).sum(axis=1) * lattice.step_out <= lattice.throughput + _ROUNDING
    lowest = highest = np.full(len(sizes), lattice.start)
    for number, phase in enumerate(phases):
        put_in, taken_out = sizes[:, number, :, 0] * lattice.step_in, sizes[:, number, :, 1] * lattice.step_out
        floor_mwh, ceiling_mwh = corridor.inside(phase.first, phase.stop)
        fits &= (lowest >= floor_mwh - _ROUNDING) & (highest <= ceiling_mwh + _ROUNDING)
        if phase.action.side == BUY:
            fits &= highest + put_in.max(axis=1) <= ceiling_mwh + _ROUNDING
        else:
            fits &= lowest - taken_out.max(axis=1) >= floor_mwh - _ROUNDING
        least, most = (put_in - taken_out).min(axis=1), (put_in - taken_out).max(axis=1)
        if phase.action.round_trip:
            least, most = least.clip(max=0), most.clip(min=0)
        lowest, highest = lowest + least, highest + most
        floor_mwh, ceiling_mwh = corridor.after(phase.stop)
        fits &= (lowest >= floor_mwh - _ROUNDING) & (highest <= ceiling_mwh + _ROUNDING)
    return fits, lowest, highest


def _fits_the_day(phases: Sequence[Phase], sizes: Array, lattice: Lattice, corridor: Corridor) -> Array:
    fits, lowest, highest = _outcomes(phases, sizes, lattice, corridor)
    return fits & (lowest >= lattice.end[0] - _ROUNDING) & (highest <= lattice.end[1] + _ROUNDING)


def _with_smaller_round_trips(
    phases: Sequence[Phase], sizes: Array, powers: Sequence[Power], corridor: Corridor
) -> Array:
    """Further alternatives for each group of round trips, where they fit too. sizes: (phases, 1, 2)."""
    for share in _SMALLER_SHARES:
        sizes = np.concatenate([sizes, sizes[:, :1]], axis=1)
        for number, phase in enumerate(phases):
            if not (phase.action.round_trip and phase.action.grouped):
                continue
            lattice = powers[phase.power].lattice
            wanted = share * sizes[number, 0]
            smaller = _sizes_near(phase, wanted[1] * lattice.step_out, lattice)
            if not smaller:
                continue
            trials = sizes[None].repeat(len(smaller), axis=0)
            trials[:, number, -1] = sorted(smaller, key=lambda size: np.abs(size - wanted).sum())
            fitting = trials[_fits_the_day(phases, trials, lattice, corridor)]
            if len(fitting):
                sizes = fitting[0]
    return sizes


def with_sizes(
    outline: Sequence[Phase], powers: Sequence[Power], corridor: Corridor, end_content: float
) -> list[Phase] | None:
    """The outline's phases with their most profitable sizes, or None if no sizes near its own fit the battery."""
    # A day must not earn by ending below `end_content`, which the steps may allow.
    content_price = powers[0].costs.refill_prices(powers[0].lattice).mean()
    sizes, profits = np.zeros((1, 0, 1, 2), dtype=int), np.zeros(1)
    for count, phase in enumerate(outline, 1):
        lattice, costs = powers[phase.power]
        choices = np.array(_sizes_near(phase, abs(phase.action.change), lattice), dtype=int).reshape(-1, 2)
        earlier, choice = np.indices((len(sizes), len(choices))).reshape(2, -1)
        sizes = np.concatenate([sizes[earlier], choices[choice, None, None]], axis=1)
        profits = profits[earlier] + _rough_profits(phase, choices, costs, most_steps(lattice))[choice]
        fits, lowest, _ = _outcomes(outline[:count], sizes, lattice, corridor)
        if count < len(outline):
            worth = profits + content_price * lowest
        else:
            worth = profits + content_price * np.minimum(lowest, end_content)
            fits = _fits_the_day(outline, sizes, lattice, corridor)
        kept = np.flatnonzero(fits)[np.argsort(-worth[fits], kind="stable")[:_COMBINATIONS_KEPT]]
        if not len(kept):
            return None
        sizes, profits = sizes[kept], profits[kept]
    chosen = _with_smaller_round_trips(outline, sizes[0], powers, corridor).tolist()
    return [
        phase._replace(sizes=tuple(dict.fromkeys(Size(*size) for size in alternatives)))
        for phase, alternatives in zip(outline, chosen, strict=True)
    ]
