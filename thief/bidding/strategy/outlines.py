"""The most promising ways to cut a day into phases, by dynamic programming over the battery's charge.

An outline is a list of phases that fill the day. It keeps to the battery's limits and to the exchange's limits on
groups and loops. Its amounts are rough: `sizes` turns them into whole steps.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.steps import Lattice
from thief.auction.orders import BUY
from thief.bidding.strategy.estimates import estimate_profits
from thief.bidding.strategy.phases import REST, Action, Corridor, Phase, Power
from thief.market.exchanges import Exchange
from thief.support.arrays import Array

# The range of contents that a day can reach is cut into so many equal parts.
_PARTS = 4
_MOST_SITE_LEVELS = 4
_NOISE = 1e-6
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
    forced_moves: int = 0


@dataclass(frozen=True)
class _Graph:
    """The states, of which the first starts the day, and the actions that lead from one to another.

    actions: each with the content at which it begins.
    Edges are sorted by their target. `source`, `target` and `action` hold the numbers for each edge.
    """

    states: list[_State]
    actions: list[tuple[float, Action]]
    source: Array
    target: Array
    action: Array


class _Levels(NamedTuple):
    """The contents at which a phase may end or turn, in MWh. `start` and `end` need not lie on the `grid`.

    most_throughput: what may be taken out in the day. It is infinite where it is too large to be worth counting.
    forced: if it may not move freely, the levels to which it may move, in their order.
    on_site: whether the limits vary.
    """

    grid: tuple[float, ...]
    start: float
    end: float
    most_throughput: float
    forced: tuple[float, ...] | None
    on_site: bool


def _grid(lowest: float, highest: float, corridor: Corridor) -> tuple[float, ...]:
    """Equal parts, with a site's commonest limits in place of the inner levels that are near them."""
    even = np.linspace(lowest, highest, _PARTS + 1).tolist()
    # Rounded, as sums of reserves can give the same limit with another last digit.
    everywhere = np.concatenate(corridor).round(7).tolist()
    counts = Counter(limit for limit in everywhere if lowest + _NOISE < limit < highest - _NOISE)
    limits = [limit for limit, _ in counts.most_common(_MOST_SITE_LEVELS)]
    apart = [level for level in even[1:-1] if all(abs(level - limit) >= even[1] - lowest for limit in limits)]
    return tuple(sorted({lowest, highest, *limits, *apart}))


def _levels(lattice: Lattice, corridor: Corridor, forced: Sequence[float] | None) -> _Levels:
    periods = len(corridor.lowest)
    # A slow battery, or one with few cycles, gets to use only a part of its capacity in a day.
    reach = min(lattice.throughput, min(lattice.most, lattice.most_out) * lattice.step_in * periods / 2)
    lowest = max(min(lattice.start, lattice.end[0]) - reach, lattice.limits[0])
    highest = min(max(lattice.start, lattice.end[0]) + reach, lattice.limits[1])
    grid = _grid(lowest, highest, corridor)

    def level_for(content: float) -> float:
        nearest = min(grid, key=lambda level: abs(level - content))
        return nearest if abs(nearest - content) <= lattice.step_out else content

    start, end = level_for(lattice.start), level_for(lattice.end[0])
    if abs(start - end) <= lattice.step_out:
        start = end
    is_counted = lattice.throughput < _MOST_CYCLES_COUNTED * (highest - lowest)
    targets = None if forced is None else (*map(level_for, forced[:-1]), end)
    return _Levels(grid, start, end, lattice.throughput if is_counted else np.inf, targets, corridor.varies)


def _actions(state: _State, levels: _Levels) -> Iterator[tuple[Action, float]]:
    """What the battery can do next, and the content after it. A content off the grid only begins or ends the day."""
    on_grid = state.content in levels.grid
    has_ended = not on_grid and state != _State(levels.start)
    next_forced = slice(state.forced_moves, state.forced_moves + 1)
    targets = sorted({*levels.grid, levels.end}) if levels.forced is None else levels.forced[next_forced]
    if levels.on_site:
        yield REST, state.content
    for grouped in (False, True):
        for level in levels.grid:
            if level != state.content and (on_grid or state.content == levels.end):
                yield Action(round(level - state.content, 9), round_trip=True, grouped=grouped), state.content
        for level in targets:
            if level != state.content and not has_ended:
                yield Action(round(level - state.content, 9), round_trip=False, grouped=grouped), level


def _successors(state: _State, levels: _Levels, rules: Exchange) -> Iterator[tuple[Action, _State]]:
    """Each action that the limits still allow in a state, with the state that it leads to."""
    by_side = rules.groups_per_side < rules.groups
    for action, content in _actions(state, levels):
        takes_out = action.round_trip or action.change < 0
        is_counted = takes_out and levels.most_throughput < np.inf
        amount = abs(action.change)
        if levels.on_site:
            # A site's levels are uneven, and all their sums would be too many states.
            unit = (levels.grid[-1] - levels.grid[0]) / (2 * _PARTS)
            amount = unit * round(amount / unit)
        after = _State(
            content=content,
            throughput=round(state.throughput + amount, 7) if is_counted else state.throughput,
            groups=state.groups + action.grouped,
            linked_groups=state.linked_groups + (action.round_trip and action.grouped),
            loops=state.loops + (action.round_trip and not action.grouped),
            # Counted only where it matters, as it multiplies the states.
            buying_groups=state.buying_groups + (action.grouped and action.side == BUY and by_side),
            forced_moves=state.forced_moves + (levels.forced is not None and content != state.content),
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
    state_numbers, action_numbers = {states[0]: 0}, dict[tuple[float, Action], int]()
    for source, state in enumerate(states):
        for action, after in _successors(state, levels, rules):
            if after not in state_numbers:
                state_numbers[after] = len(states)
                states.append(after)
            number = action_numbers.setdefault((state.content, action), len(action_numbers))
            edges.append((state_numbers[after], source, number))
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
        phases.append(Phase(graph.actions[graph.action[edges[best]]][1], int(cuts[earlier_cut]), int(cuts[cut])))
        state, cut = graph.source[edges[best]], int(earlier_cut)
    return phases[::-1]


def _profits(actions: Sequence[Action], powers: Sequence[Power], cuts: Array) -> dict[Action, Array]:
    """Each action's estimates at each power, (powers, cuts, cuts)."""
    distinct = list(dict.fromkeys(actions))
    by_power = [estimate_profits(distinct, costs, lattice, cuts) for lattice, costs in powers]
    return dict(zip(distinct, np.stack(by_power, axis=1) - _COST_OF_A_PHASE, strict=True))


def _estimates(graph: _Graph, profits: dict[Action, Array], corridor: Corridor, cuts: Array) -> Array:
    """Of each of the graph's actions, (actions, cuts, cuts). Where one would leave the corridor, it does not fit."""
    floor, ceiling = np.array([[corridor.inside(first, max(stop, 1)) for first in cuts] for stop in cuts]).T
    last_floor, last_ceiling = corridor.lowest[cuts - 1], corridor.highest[cuts - 1]
    estimates = []
    for content, action in graph.actions:
        low, high = sorted([content, content + action.change])
        last = content if action.round_trip else content + action.change
        fits = (floor <= low + _NOISE) & (high - _NOISE <= ceiling)
        fits &= (last_floor <= last + _NOISE) & (last - _NOISE <= last_ceiling)
        estimates.append(np.where(fits, profits[action].max(axis=0), -np.inf))
    return np.array(estimates, np.float32)


def best_outlines(
    powers: Sequence[Power], day: TradingDay, corridor: Corridor, rules: Exchange, forced: Sequence[float] | None
) -> Iterator[list[Phase]]:
    """Outlines from the most promising on. They differ in their throughput or in the kinds of order that they use.

    The estimates are least sure for linked groups, so the best outline with each number of those comes first.
    forced: the contents to which the battery must move, in their order, if it is to make no other moves.
    """
    levels = _levels(day.lattice, corridor, forced)
    if levels.grid[-1] - levels.grid[0] < day.lattice.step_out:
        return
    graph = _graph(levels, rules)
    if not graph.actions:
        return
    cuts = np.arange(0, day.periods + 1, round(1 / day.hours_per_period))
    profits = _profits([action for _, action in graph.actions], powers, cuts)
    estimates = _estimates(graph, profits, corridor, cuts)
    values = _best_values(graph, estimates)
    ranked = np.argsort(-values[-1], kind="stable").tolist()
    last_states = [n for n in ranked if np.isfinite(values[-1, n]) and graph.states[n].content == levels.end]
    leaders: dict[int, int] = {}
    for state in last_states:
        leaders.setdefault(graph.states[state].linked_groups, state)
    for state in dict.fromkeys([*leaders.values(), *last_states]):
        yield [
            phase._replace(power=int(profits[phase.action][:, *cuts.searchsorted([phase.first, phase.stop])].argmax()))
            for phase in _path_to(state, graph, estimates, values, cuts)
        ]
