"""The most promising ways to cut a day into phases, by dynamic programming over the battery's charge.

An outline is a list of phases that fill the day. It keeps to the battery's limits and to the exchange's limits on
groups and loops. Its amounts are rough: `sizes` turns them into whole steps.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.steps import Lattice
from thief.auction.orders import BUY
from thief.bidding.strategy.estimates import estimate_profits
from thief.bidding.strategy.phases import Action, Phase, StepCosts
from thief.market.exchanges import Exchange
from thief.support.arrays import Array

# The range of contents that a day can reach is cut into so many equal parts.
_PARTS = 4
# More groups than this find nothing to do in a day, and would only slow the search.
_MOST_USEFUL_GROUPS = 6
# A limit of so many full cycles seldom binds. Where it does, the outline is dropped when it gets its sizes.
_MOST_CYCLES_COUNTED = 4
# In money. Of two outlines that earn alike, the one with fewer phases wins.
_COST_OF_A_PHASE = 0.01


class _State(NamedTuple):
    """The battery's content between two phases, and what the earlier phases have used up."""

    content: float
    throughput: float = 0
    groups: int = 0
    linked_groups: int = 0
    loops: int = 0
    buying_groups: int = 0


@dataclass(frozen=True)
class _Graph:
    """The states, of which the first starts the day, and the actions that lead from one to another.

    Edges are sorted by their target. `source`, `target` and `action` hold the numbers for each edge.
    """

    states: list[_State]
    actions: list[Action]
    source: Array
    target: Array
    action: Array


class _Levels(NamedTuple):
    """The contents at which a phase may end or turn, in MWh. `start` and `end` need not lie on the `grid`.

    most_throughput: what may be taken out in the day. It is infinite where it is too large to be worth counting.
    moves_freely: whether it may move to any level, or only from `start` to `end`.
    """

    grid: tuple[float, ...]
    start: float
    end: float
    most_throughput: float
    moves_freely: bool


def _levels(lattice: Lattice, periods: int, moves_freely: bool) -> _Levels:
    # A slow battery, or one with few cycles, gets to use only a part of its capacity in a day.
    reach = min(lattice.throughput, min(lattice.most, lattice.most_out) * lattice.step_in * periods / 2)
    lowest = max(min(lattice.start, lattice.end[0]) - reach, lattice.limits[0])
    highest = min(max(lattice.start, lattice.end[0]) + reach, lattice.limits[1])
    grid = tuple(np.linspace(lowest, highest, _PARTS + 1).tolist())

    def level_for(content: float) -> float:
        nearest = min(grid, key=lambda level: abs(level - content))
        return nearest if abs(nearest - content) <= lattice.step_out else content

    start, end = level_for(lattice.start), level_for(lattice.end[0])
    if abs(start - end) <= lattice.step_out:
        start = end
    is_counted = lattice.throughput < _MOST_CYCLES_COUNTED * (highest - lowest)
    return _Levels(grid, start, end, lattice.throughput if is_counted else np.inf, moves_freely)


def _actions(state: _State, levels: _Levels) -> Iterator[tuple[Action, float]]:
    """What the battery can do next, and the content after it. A content off the grid only begins or ends the day."""
    on_grid = state.content in levels.grid
    has_ended = not on_grid and state != _State(levels.start)
    for grouped in (False, True):
        for level in levels.grid:
            if level != state.content and (on_grid or state.content == levels.end):
                yield Action(round(level - state.content, 9), round_trip=True, grouped=grouped), state.content
        for level in sorted({*levels.grid, levels.end}) if levels.moves_freely else [levels.end]:
            if level != state.content and not has_ended:
                yield Action(round(level - state.content, 9), round_trip=False, grouped=grouped), level


def _successors(state: _State, levels: _Levels, rules: Exchange) -> Iterator[tuple[Action, _State]]:
    """Each action that the limits still allow in a state, with the state that it leads to."""
    by_side = rules.groups_per_side < rules.groups
    for action, content in _actions(state, levels):
        takes_out = action.round_trip or action.change < 0
        is_counted = takes_out and levels.most_throughput < np.inf
        after = _State(
            content=content,
            throughput=round(state.throughput + abs(action.change), 7) if is_counted else state.throughput,
            groups=state.groups + action.grouped,
            linked_groups=state.linked_groups + (action.round_trip and action.grouped),
            loops=state.loops + (action.round_trip and not action.grouped),
            # Counted only where it matters, as it multiplies the states.
            buying_groups=state.buying_groups + (action.grouped and action.side == BUY and by_side),
        )
        if (
            after.throughput <= levels.most_throughput + 1e-6
            and after.groups <= min(rules.groups, _MOST_USEFUL_GROUPS)
            and after.linked_groups <= rules.linked_groups
            and after.loops <= rules.loops
            and max(after.buying_groups, after.groups - after.buying_groups) <= rules.groups_per_side
        ):
            yield action, after


@lru_cache(maxsize=4)
def _graph(levels: _Levels, rules: Exchange) -> _Graph:
    states, edges = [_State(levels.start)], []
    state_numbers, action_numbers = {states[0]: 0}, dict[Action, int]()
    for source, state in enumerate(states):
        for action, after in _successors(state, levels, rules):
            if after not in state_numbers:
                state_numbers[after] = len(states)
                states.append(after)
            edges.append((state_numbers[after], source, action_numbers.setdefault(action, len(action_numbers))))
    targets, sources, actions = np.array(sorted(edges), dtype=int).reshape(-1, 3).T
    return _Graph(states, list(action_numbers), sources, targets, actions)


def _best_values(graph: _Graph, estimates: Array) -> Array:
    """The most that phases can earn up to each cut, if they end in each state: (cuts, states)."""
    values = np.full((estimates.shape[1], len(graph.states)), -np.inf, np.float32)
    values[0, 0] = 0
    targets, first_edges = np.unique(graph.target, return_index=True)
    by_source = np.empty((len(values), len(graph.source)), np.float32)
    for cut in range(1, len(values)):
        by_source[cut - 1] = values[cut - 1, graph.source]
        by_edge = (by_source[:cut] + estimates[:, :cut, cut].T.take(graph.action, axis=1)).max(axis=0)
        values[cut, targets] = np.maximum.reduceat(by_edge, first_edges)
    return values


def _path_to(state: int, graph: _Graph, estimates: Array, values: Array, cuts: Array) -> list[Phase]:
    """The phases that earn a state's value at the end of the day."""
    phases, cut = [], len(cuts) - 1
    while cut:
        edges = np.flatnonzero(graph.target == state)
        totals = values[:cut, graph.source[edges]] + estimates[graph.action[edges], :cut, cut].T
        earlier_cut, best = np.unravel_index(totals.argmax(), totals.shape)
        phases.append(Phase(graph.actions[graph.action[edges[best]]], int(cuts[earlier_cut]), int(cuts[cut])))
        state, cut = graph.source[edges[best]], int(earlier_cut)
    return phases[::-1]


def best_outlines(costs: StepCosts, day: TradingDay, rules: Exchange, *, moves_freely: bool) -> Iterator[list[Phase]]:
    """Outlines from the most promising on. They differ in their throughput or in the kinds of order that they use.

    The estimates are least sure for linked groups, so the best outline with each number of those comes first.
    """
    levels = _levels(day.lattice, day.periods, moves_freely)
    if levels.grid[-1] - levels.grid[0] < day.lattice.step_out:
        return
    graph = _graph(levels, rules)
    if not graph.actions:
        return
    cuts = np.arange(0, day.periods + 1, round(1 / day.hours_per_period))
    estimates = (estimate_profits(graph.actions, costs, day.lattice, cuts) - _COST_OF_A_PHASE).astype(np.float32)
    values = _best_values(graph, estimates)
    ranked = np.argsort(-values[-1], kind="stable").tolist()
    last_states = [n for n in ranked if np.isfinite(values[-1, n]) and graph.states[n].content == levels.end]
    leaders: dict[int, int] = {}
    for state in last_states:
        leaders.setdefault(graph.states[state].linked_groups, state)
    for state in dict.fromkeys([*leaders.values(), *last_states]):
        yield _path_to(state, graph, estimates, values, cuts)
