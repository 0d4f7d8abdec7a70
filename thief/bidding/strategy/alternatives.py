"""The few profiles that a phase offers to the auction, chosen so that the best of them earns most on the scenarios."""

import numpy as np

from thief.auction.orders import BUY, SELL
from thief.bidding.strategy.blocks import cheap_blocks, cheap_round_trips, cheapest_periods
from thief.bidding.strategy.phases import Phase, Size, StepCosts
from thief.support.arrays import Array

_REFINEMENTS = 2
_CANDIDATES = 150
# In money. An alternative that adds less than this to the mean profit is not worth an order.
_LEAST_GAIN = 0.001


def _best_profiles(phase: Phase, costs: StepCosts, most: Size) -> Array:
    """For each size of the phase and each row of costs, a profile that does well there."""
    side = phase.action.side
    if phase.action.round_trip:
        return np.vstack([cheap_round_trips(costs, side, size, most) for size in phase.sizes])
    (size,) = phase.sizes
    place = cheap_blocks if phase.action.grouped else cheapest_periods
    steps = place(costs.of(side), size.of(side), most.of(side))
    return steps if side == BUY else -steps


def _move_alone(move: Size, costs: StepCosts, most: Size) -> Array:
    side = BUY if move.bought else SELL
    steps = cheap_blocks(costs.mean().of(side), move.of(side), most.of(side))
    return steps if side == BUY else -steps


def _greedy_choice(profits: Array, fallback: Array, count: int) -> list[int]:
    """Up to `count` rows of `profits`, (profiles, scenarios). Each adds most to the mean of the best so far."""
    chosen: list[int] = []
    best = fallback
    for _ in range(count):
        means = np.maximum(profits, best).mean(axis=1)
        if means.max() < best.mean() + _LEAST_GAIN:
            break
        chosen.append(int(means.argmax()))
        best = np.maximum(best, profits[chosen[-1]])
    return chosen


def _refined(profiles: Array, phase: Phase, costs: StepCosts, fallback: Array, most: Size) -> Array:
    """Each profile, fitted anew to the scenarios in which the auction would choose it. It is one step of k-means."""
    profits = costs.profits(profiles)
    wins = (profits.argmax(axis=0) == np.arange(len(profiles))[:, None]) & (profits > fallback)
    used = wins.any(axis=1)
    typical_costs = costs.averaged(wins[used])
    candidates = np.vstack([profiles[used], _best_profiles(phase, typical_costs, most)])
    return candidates[typical_costs.profits(candidates).argmax(axis=0)]


def choose_alternatives(phase: Phase, costs: StepCosts, most: Size, blocks: int) -> Array:
    """The phase's profiles over its own periods, (profiles, periods). A round trip that never pays has none.

    most: the steps that fit in a period. blocks: the most that an exclusive group may hold.
    If it carries a move, the first profile is that move alone.
    """
    costs = costs.during(phase)
    on_average = _best_profiles(phase, costs.mean(), most)
    if not phase.action.grouped and not phase.action.round_trip:
        return on_average
    # What the auction falls back on if it takes no profile. It always takes one of a move.
    fallback = np.full(len(costs.buy), 0 if phase.action.round_trip else -np.inf, np.float32)
    alone = _move_alone(phase.move, costs, most) if phase.move else on_average[:0]
    if phase.move:
        (fallback,) = costs.profits(alone)
    every = -(-len(costs.buy) // _CANDIDATES)
    candidates = np.vstack(
        [on_average, _best_profiles(phase, StepCosts(costs.buy[::every], costs.sell[::every]), most)]
    )
    count = blocks - len(alone) if phase.action.grouped else 1
    profiles = candidates[_greedy_choice(costs.profits(candidates).astype(np.float32), fallback, count)]
    for _ in range(_REFINEMENTS if len(profiles) else 0):
        profiles = _refined(profiles, phase, costs, fallback, most)
    return np.vstack([alone, np.unique(profiles, axis=0)])
