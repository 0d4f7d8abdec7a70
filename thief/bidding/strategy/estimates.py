"""A quick estimate of what each action would earn in each span of the day, from runs at full power alone.

Spans begin and end at `cuts`, which are numbers of periods. An estimate is a table by first cut and last cut, and is
minus infinity where the action does not fit.
"""

from collections.abc import Iterable

import numpy as np

from thief.assets.schedules.steps import Lattice
from thief.auction.orders import BUY, Side
from thief.bidding.strategy.blocks import run_costs
from thief.bidding.strategy.phases import REST, Action, StepCosts, most_steps, other_side
from thief.support.arrays import Array

# An estimate needs fewer scenarios than the choice of blocks does.
_SCENARIOS = 100
# A group holds few of all the round trips in a span, so it gains only about this share of what a free choice would.
_SHARE_OF_FREE_CHOICE = 0.7


class _Runs:
    """What a run at full power earns, for an amount of content on one side. Arrays are (periods + 1, scenarios)."""

    def __init__(self, costs: StepCosts, side: Side, content: float, lattice: Lattice) -> None:
        steps = content / (lattice.step_in if side == BUY else lattice.step_out)
        profits = -run_costs(costs.of(side), steps, most_steps(lattice).of(side)).T
        shape = (costs.buy.shape[1] + 1, len(costs.buy))
        self.length = shape[0] - len(profits)
        self.by_start = np.full(shape, -np.inf, np.float32)
        self.by_start[: len(profits)] = profits


def _ending_by(by_start: Array, length: int) -> Array:
    """From profits by a run's first period, along the second axis, to the best of those that have ended by then."""
    ended = np.full_like(by_start, -np.inf)
    for stop in range(length, by_start.shape[1]):
        np.maximum(ended[:, stop - 1], by_start[:, stop - length], out=ended[:, stop])
    return ended


def _best_runs(by_start: Array, length: int, cuts: Array) -> Array:
    """The best run between each cut and each later period, (cuts, periods + 1, scenarios)."""
    starts_in_time = np.arange(len(by_start)) >= cuts[:, None]
    return _ending_by(np.where(starts_in_time[:, :, None], by_start, np.float32(-np.inf)), length)


def _move(runs: _Runs, grouped: bool, cuts: Array) -> Array:
    by_start = runs.by_start if grouped else runs.by_start.mean(axis=1, keepdims=True)
    return _best_runs(by_start, runs.length, cuts)[:, cuts].mean(axis=2)


def _one_round_trip(opening: _Runs, closing: _Runs, cuts: Array) -> Array:
    """The same two runs in all scenarios, skipped where they would lose."""
    starts = np.arange(len(opening.by_start))
    profits = opening.by_start[:, None] + closing.by_start
    fits = (starts[:, None] + opening.length <= starts) & np.isfinite(profits[:, :, 0])
    means = np.where(fits, profits.clip(min=0).mean(axis=2), -np.inf)
    from_each_cut = np.maximum.accumulate(means[::-1])[::-1][cuts]
    return _ending_by(from_each_cut, closing.length)[:, cuts]


def _any_round_trip(opening: _Runs, closing: _Runs, cuts: Array) -> Array:
    """The best two runs of each scenario, skipped where they would lose."""
    profits = _best_runs(opening.by_start, opening.length, cuts) + closing.by_start
    return _ending_by(profits, closing.length)[:, cuts].clip(min=0).mean(axis=2)


def estimate_profits(actions: Iterable[Action], costs: StepCosts, lattice: Lattice, cuts: Array) -> Array:
    """The estimates of all actions, (actions, cuts, cuts)."""
    every = -(-len(costs.buy) // _SCENARIOS)
    sample = StepCosts(costs.buy[::every], costs.sell[::every])
    mean, sample_mean = costs.mean(), sample.mean()
    sample = StepCosts(sample.buy - sample_mean.buy + mean.buy, sample.sell - sample_mean.sell + mean.sell)
    estimates = []
    for action in actions:
        if action == REST:
            estimates.append(np.where(cuts[:, None] < cuts, 0, -np.inf))
            continue
        opening = _Runs(sample, action.side, abs(action.change), lattice)
        if not action.round_trip:
            estimates.append(_move(opening, action.grouped, cuts))
            continue
        closing = _Runs(sample, other_side(action.side), abs(action.change), lattice)
        estimate = _one_round_trip(opening, closing, cuts)
        if action.grouped:
            free_choice = _any_round_trip(opening, closing, cuts)
            estimate = _SHARE_OF_FREE_CHOICE * free_choice + (1 - _SHARE_OF_FREE_CHOICE) * estimate
        estimates.append(estimate)
    return np.array(estimates)
