"""The best way to carry out a phase at given prices.

A profile is the steps of volume in each period. A block has no gaps, so it keeps at least one step in every period
from its first to its last. All functions take many rows of costs at once, (rows, periods), and give a row for each.
"""

from math import ceil

import numpy as np

from thief.auction.orders import BUY, Side
from thief.bidding.strategy.phases import Size, StepCosts, other_side
from thief.support.arrays import Array

# The cost of a period that a block must keep out of. It is finite, so that sums can be subtracted.
_BARRED = 1e9


def run_costs(costs: Array, steps: float, most: int) -> Array:
    """The cost of a run at full power, by its first period: (rows, starts). The dearer end takes what is left over."""
    length = max(ceil(steps / most - 1e-9), 1)
    starts = max(costs.shape[1] - length + 1, 0)
    totals = np.zeros((len(costs), costs.shape[1] + 1), costs.dtype)
    np.cumsum(costs, axis=1, out=totals[:, 1:])
    dearer_end = np.maximum(costs[:, :starts], costs[:, length - 1 :])
    return most * (totals[:, length:] - totals[:, :starts]) - (most * length - steps) * dearer_end


def cheapest_periods(costs: Array, steps: int | Array, most: int) -> Array:
    """The profile that puts the steps into the cheapest periods, at most `most` in each. It may have gaps."""
    ranks = costs.argsort(axis=1, kind="stable").argsort(axis=1)
    return np.clip(steps - ranks * most, 0, most)


def _most_promising_range(costs: Array, length: int, most: int) -> tuple[Array, Array]:
    """The first period and the stop of each row's block, which has at least `length` periods.

    Against the cost of the next period that would be used, a cheaper one saves at full power and a dearer one loses
    on one step.
    """
    marginal_cost = np.sort(costs)[:, min(length, costs.shape[1] - 1), None]
    savings = (marginal_cost - costs) * np.where(costs < marginal_cost, most, 1)
    totals = np.hstack([np.zeros((len(costs), 1)), savings.cumsum(axis=1)])
    lowest_before = np.minimum.accumulate(totals[:, :-length], axis=1)
    last_start = (totals[:, length:] - lowest_before).argmax(axis=1)
    early_enough = np.arange(totals.shape[1]) <= last_start[:, None]
    return np.where(early_enough, totals, np.inf).argmin(axis=1), last_start + length


def _filled(costs: Array, first: Array, stop: Array, steps: int, most: int) -> Array:
    """The block with one step in each period of its range, and the other steps in the cheapest of them."""
    periods = np.arange(costs.shape[1])
    inside = (first[:, None] <= periods) & (periods < stop[:, None])
    further_steps = steps - (stop - first)[:, None]
    return inside + cheapest_periods(np.where(inside, costs, np.inf), further_steps, most - 1)


def cheap_blocks(costs: Array, steps: int, most: int) -> Array:
    """A block of so many steps at a low cost: the better of the cheapest run and a longer block with dips."""
    length = ceil(steps / most)
    run_first = run_costs(costs, steps, most).argmin(axis=1)
    runs = _filled(costs, run_first, run_first + length, steps, most)
    first, stop = _most_promising_range(costs, length, most)
    longer = _filled(costs, first, stop, steps, most)
    is_better = (stop - first <= steps) & (np.vecdot(longer, costs) < np.vecdot(runs, costs))
    return np.where(is_better[:, None], longer, runs)


def cheap_round_trips(costs: StepCosts, opening: Side, size: Size, most: Size) -> Array:
    """A block on the `opening` side and a later one on the other, as one profile in which sales are negative."""
    opening_costs, closing_costs = costs.of(opening), costs.of(other_side(opening))
    opening_steps, closing_steps = size if opening == BUY else size[::-1]
    opening_most, closing_most = most if opening == BUY else most[::-1]
    opening_length = ceil(opening_steps / opening_most)

    # The best two runs show where the battery turns.
    closing_runs = run_costs(closing_costs, closing_steps, closing_most)[:, opening_length:]
    opening_runs = run_costs(opening_costs, opening_steps, opening_most)[:, : closing_runs.shape[1]]
    latest_start = (np.minimum.accumulate(opening_runs, axis=1) + closing_runs).argmin(axis=1)
    early_enough = np.arange(opening_runs.shape[1]) <= latest_start[:, None]
    start = np.where(early_enough, opening_runs, np.inf).argmin(axis=1)
    turn = opening_length + (start + latest_start) // 2

    before_turn = np.arange(opening_costs.shape[1]) < turn[:, None]
    opening_blocks = cheap_blocks(np.where(before_turn, opening_costs, _BARRED), opening_steps, opening_most)
    closing_blocks = cheap_blocks(np.where(before_turn, _BARRED, closing_costs), closing_steps, closing_most)
    return opening_blocks - closing_blocks if opening == BUY else closing_blocks - opening_blocks
