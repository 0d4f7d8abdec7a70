"""The best path in whole steps of volume, by dynamic programming near a path without steps.

A state is the pair (steps bought so far, steps sold so far), which gives the content exactly at any efficiencies.
The content itself would not do as a state, as the losses put it on no grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thief.params import RealBattery
from thief.support.arrays import Array

# How many steps the totals may stray from those of the path without steps. More is tried only if no path is that near.
REACHES = (12, 48)
# With totals up to this, every path is tried.
EXHAUSTIVE = 48
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Lattice:
    """In MWh of content. step_in, step_out: what one step adds and takes. most: the steps that fit in a period.

    most_sold: the same for sales, if the power differs.
    """

    step_in: float
    step_out: float
    most: int
    start: float
    limits: tuple[float, float]
    end: tuple[float, float]
    throughput: float
    most_sold: int | None = None

    @property
    def most_out(self) -> int:
        return self.most if self.most_sold is None else self.most_sold

    def largest_total(self, periods: int) -> int:
        """The most steps that any path buys or sells."""
        sold = min(self.throughput / self.step_out, self.most_out * periods)
        bought = (sold * self.step_out + self.end[1] - self.start) / self.step_in
        return int(max(sold, min(bought, self.most * periods)) + _ROUNDING)

    def content(self, bought: Array, sold: Array) -> Array:
        return self.start + bought * self.step_in - sold * self.step_out

    def allows(self, bought: Array, sold: Array, limits: tuple[float, float] | Array) -> Array:
        """(bought, sold)."""
        content = self.content(bought[:, None], sold)
        within = (limits[0] - _ROUNDING <= content) & (content <= limits[1] + _ROUNDING)
        return within & (sold * self.step_out <= self.throughput + _ROUNDING)


def whole_steps(power_mw: Array | float, step_mw: float) -> Array:
    """How many steps fit into a power."""
    return np.floor(np.divide(power_mw, step_mw) + _ROUNDING)


def lattice_of(battery: RealBattery, hours_per_period: float, highest_at_end: float = np.inf) -> Lattice:
    """Steps seldom add up to `end_soc` exactly, so the day may end up to one above it, or below where that is full.

    highest_at_end: the MWh at which a site counts as full in the last period.
    """
    assert battery.step_mw
    capacity, step = battery.capacity_mwh, battery.step_mw * hours_per_period
    low, high, step_out = battery.min_soc * capacity, battery.max_soc * capacity, step / battery.discharge_efficiency
    end = battery.end * capacity
    top = min(end + step_out * (1 - 1e-6), high, max(highest_at_end, end))
    return Lattice(
        step_in=step * battery.charge_efficiency,
        step_out=step_out,
        most=int(whole_steps(battery.most_charge_mw, battery.step_mw)),
        most_sold=int(whole_steps(battery.most_discharge_mw, battery.step_mw)),
        start=battery.start * capacity,
        limits=(low, high),
        end=(max(min(end, top - step_out * (1 - 1e-6)), low), top),
        throughput=battery.throughput_mwh,
    )


class NoPath(Exception):
    """No path within reach keeps the limits up to a period. The one after the last stands for the day's end."""

    def __init__(self, period: int) -> None:
        super().__init__(period)
        self.period = period


def _gain(by_steps: Array, steps: Array) -> Array:
    """Minus infinity for a number of steps that is negative or does not fit."""
    return np.where((steps >= 0) & (steps < len(by_steps)), by_steps.take(steps, mode="clip"), -np.inf)


def best_path(
    lattice: Lattice, gains: Sequence[Array], limits: Array, guide: Array, reach: int, shortfall: tuple[float, float]
) -> Array:
    """The steps bought in each period, among the paths within `reach` of the guide. Sales are negative.

    gains: what each number of steps earns if it is bought, and if it is sold. Both are (periods, steps from 0).
    limits: the lowest and the highest content after each period, (periods, 2).
    guide: the steps bought in each period, which need not be whole.
    shortfall: a content, and the EUR/MWh at which ending below it counts against a path.
    """
    around, periods, (if_bought, if_sold) = np.arange(2 * reach + 1), len(limits), gains
    bought, sold = (
        np.maximum(np.rint(np.append(0, flows.clip(min=0).cumsum())).astype(np.int64) - reach, 0)[:, None] + around
        for flows in (guide, -guide)
    )
    # The most that can be earned up to each state, before each period and after the last.
    values = np.full((periods + 1, len(around), len(around)), -np.inf)
    values[0, 0, 0] = 0
    for t in range(periods):
        buying = _gain(if_bought[t], bought[t + 1][:, None] - bought[t])
        selling = _gain(if_sold[t], sold[t + 1][:, None] - sold[t])
        # One total stays as it is, so only the part of it that both periods' ranges share.
        same_sold, same_bought = (
            values[t][:, sold[t + 1, 0] - sold[t, 0] :],
            values[t][bought[t + 1, 0] - bought[t, 0] :],
        )
        after = values[t + 1]
        after[:, : same_sold.shape[1]] = (buying.T[:, :, None] + same_sold[:, None]).max(axis=0)
        shared = after[: len(same_bought)]
        np.maximum(shared, (selling.T[:, None] + same_bought.T[:, :, None]).max(axis=0), out=shared)
        after[~lattice.allows(bought[t + 1], sold[t + 1], limits[t])] = -np.inf
    final = values[-1] - shortfall[1] * np.maximum(shortfall[0] - lattice.content(bought[-1][:, None], sold[-1]), 0)
    final[~lattice.allows(bought[-1], sold[-1], lattice.end)] = -np.inf
    if np.isneginf(final).all():
        raise NoPath(int(np.isfinite(values[1:]).any(axis=(1, 2)).sum()))

    # Backwards. Ties go to the fewest steps in all, and then to doing nothing in a period.
    row, column = np.argwhere(final >= final.max() - _ROUNDING)[0]
    totals = [(bought[-1, row], sold[-1, column])]
    for t in reversed(range(periods)):
        into, out = totals[-1][0] - bought[t][:, None], totals[-1][1] - sold[t]
        reached = values[t] + _gain(if_bought[t], into) + _gain(if_sold[t], out)
        reached[np.minimum(into, out) != 0] = -np.inf
        row, column = np.argwhere(reached >= reached.max() - _ROUNDING)[-1]
        totals.append((bought[t, row], sold[t, column]))
    steps = np.diff(totals[::-1], axis=0)
    return steps[:, 0] - steps[:, 1]
