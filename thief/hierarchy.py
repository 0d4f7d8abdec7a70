"""Series as rows of weights over the day's periods, and hierarchies as stacks of them.

A hierarchy is a function from the number of periods to its series, as `blocks` and `spreads` are. A user's may return
a data frame with a row for each series. The periods themselves are always added.
"""

from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np

from thief.support.arrays import Array
from thief.support.errors import choose
from thief.support.functions import Named, OwnFunction

HOURS = 24
BOTTOM = "hours"
# The periods alone, as a hierarchy.
UNRECONCILED = "base"
# It ends the name of a user's group of series, which so cannot be that of one of ours.
OWN_GROUP = ".own"


@dataclass(frozen=True)
class Series:
    """Named series. `weights` is (series, periods); for a whole hierarchy it is the summing matrix S."""

    names: tuple[str, ...]
    weights: Array

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, rows: slice) -> "Series":
        return Series(self.names[rows], self.weights[rows])


def stack(parts: Sequence[Series]) -> Series:
    """Join groups in order. A series that two of them share counts once."""
    rows = {name: row for part in parts for name, row in zip(part.names, part.weights, strict=True)}
    return Series(tuple(rows), np.array(list(rows.values())).reshape(len(rows), parts[0].weights.shape[1]))


def joint_weights(groups: Sequence[Series]) -> Array:
    """The rows of all groups. Unlike `stack` it keeps a shared series in each, so `by_group` can part them again."""
    return np.vstack([series.weights for series in groups])


def by_group(rows: Array, groups: Sequence[Series]) -> list[Array]:
    return np.split(rows, np.cumsum([len(series) for series in groups])[:-1])


def hours(periods: int) -> Series:
    """The day's own periods: h00 to h23, or t0000, t0015 and so on by starting time."""
    minutes, remainder = divmod(HOURS * 60, periods)
    if periods == HOURS:
        names = [f"h{hour:02}" for hour in range(periods)]
    elif remainder:
        names = [f"p{index:02}" for index in range(periods)]
    else:
        names = [f"t{start // 60:02}{start % 60:02}" for start in range(0, HOURS * 60, minutes)]
    return Series(tuple(names), np.eye(periods))


def _means(periods: int, length: int) -> Series:
    count, names = periods // length, hours(periods).names
    weights = np.kron(np.eye(count), np.full(length, 1 / length))
    if count == HOURS:
        return Series(hours(HOURS).names, weights)
    return Series(tuple(f"mean_{names[i]}_{names[i + length - 1]}" for i in range(0, periods, length)), weights)


def blocks(periods: int) -> Series:
    """Means over each block length that divides the day, longest first."""
    lengths = [length for length in range(periods, 1, -1) if periods % length == 0]
    return stack([hours(periods)[:0], *(_means(periods, length) for length in lengths)])


def _differences(legs: Series, kind: str = "spread", efficiency: float = 1) -> Series:
    pairs = [(i, i + lag) for lag in range(len(legs) - 1, 0, -1) for i in range(len(legs) - lag)]
    buy, sell = np.array(pairs, dtype=int).reshape(-1, 2).T
    names = tuple(f"{kind}_{legs.names[i]}_{legs.names[j]}" for i, j in pairs)
    return Series(names, efficiency * legs.weights[sell] - legs.weights[buy] / efficiency)


def _periods_per_leg(periods: int) -> int:
    """Spreads are between hourly means: the 4,560 between quarter-hours are more series than a window can support."""
    return periods // HOURS if periods % HOURS == 0 else 1


def _between_hours(periods: int, kind: str, efficiency: float) -> Series:
    if (length := _periods_per_leg(periods)) == 1:
        return _differences(hours(periods), kind, efficiency)
    hourly = _means(periods, length)
    return stack([_differences(hourly, kind, efficiency), hourly])


def spreads(periods: int) -> Series:
    """Each later hour minus each earlier one, widest first; then the hourly means, if periods are shorter."""
    return _between_hours(periods, "spread", 1)


def differences_only(series: Series) -> Series:
    """Without the means that accompany spreads."""
    rows = np.flatnonzero(series.weights.min(axis=1) < 0)
    return Series(tuple(series.names[row] for row in rows), series.weights[rows])


def adjusted_spreads(periods: int, efficiency: float) -> Series:
    """As `spreads`, but what a battery earns: η p_sell − p_buy / η."""
    return _between_hours(periods, "adjusted", efficiency)


def block_spreads(periods: int) -> Series:
    """Each later block minus each earlier one of the same length, for blocks of two or more whole hours."""
    hour = _periods_per_leg(periods)
    lengths = [length for length in range(periods, hour, -hour) if periods % length == 0]
    return stack([hours(periods)[:0], *(_differences(_means(periods, length)) for length in lengths)])


# Each takes the periods in a day, and the efficiency of adjusted spreads.
GROUPS: dict[str, Callable[[int, float], Series]] = {
    BOTTOM: lambda periods, _: hours(periods),
    "blocks": lambda periods, _: blocks(periods),
    "spreads": lambda periods, _: spreads(periods),
    "adjusted_spreads": adjusted_spreads,
    "block_spreads": lambda periods, _: block_spreads(periods),
}

# The periods come last, as in the paper.
HIERARCHIES: dict[str, tuple[str, ...]] = {
    "block": ("blocks", BOTTOM),
    "spread": ("spreads", BOTTOM),
    "combined": ("blocks", "spreads", BOTTOM),
    "adjusted_spread": ("adjusted_spreads", BOTTOM),
    "block_spread": ("block_spreads", "blocks", BOTTOM),
}


def groups_of(hierarchy: str) -> tuple[str, ...]:
    return choose(HIERARCHIES, hierarchy, "hierarchies")


def featured_hierarchy(listed: Sequence[str]) -> str:
    """The one that the report is about, and a live forecast's default."""
    return "spread" if "spread" in listed else listed[-1]


def _in_period_order(matrix: Any, names: Sequence[str]) -> Any:
    """A frame whose columns are the periods' names may have them in any order."""
    return matrix[list(names)] if set(getattr(matrix, "columns", [])) == set(names) else matrix


def given_series(matrix: Any, periods: int, source: OwnFunction) -> Series:
    """The rows of a user's frame or array, checked. Rows without a name are numbered."""
    labels = list(matrix.names if isinstance(matrix, Series) else matrix.index if hasattr(matrix, "columns") else [])
    matrix = matrix.weights if isinstance(matrix, Series) else _in_period_order(matrix, hours(periods).names)
    count = len(matrix) if isinstance(matrix, Sized) and getattr(matrix, "ndim", 2) == 2 else 1
    weights = source.numbers(matrix, (max(count, 1), periods), "a row for each series and a column for each period")
    names = [f"series_{label}" if isinstance(label, int) else str(label) for label in labels or range(count)]
    units = dict(zip(hours(periods).names, np.eye(periods), strict=True))
    for name, row in zip(names, weights, strict=True):
        if not row.any():
            raise source.fault(f"gives the series {name} no weight at all. Leave it out.")
        is_taken = name in ("date", "period") or (name in units and (row != units[name]).any())
        if is_taken or names.count(name) > 1:
            raise source.fault(f"calls a series '{name}', a name that is taken. Give each its own.")
    return Series(tuple(names), np.ascontiguousarray(weights))


def period_of(weights: Array) -> Array:
    """For each row, the period that it is by itself, or -1."""
    is_period = (np.count_nonzero(weights, axis=1) == 1) & (weights.sum(axis=1) == 1)
    return np.where(is_period, weights.argmax(axis=1), -1)


@dataclass(frozen=True)
class Hierarchy:
    """One of ours by its name, or a user's with its function of `weights`. efficiency: that of adjusted spreads."""

    name: str
    weights: Named | None = None
    efficiency: float = 0.9

    @property
    def groups(self) -> tuple[str, ...]:
        """The names under which its series and their forecasts are stored. Hierarchies share them where they can."""
        if self.weights is not None:
            return self.name + OWN_GROUP, BOTTOM
        return (BOTTOM,) if self.name == UNRECONCILED else groups_of(self.name)

    def by_group(self, periods: int) -> dict[str, Series]:
        if self.weights is None:
            return {group: GROUPS[group](periods, self.efficiency) for group in self.groups}
        function = OwnFunction(self.weights, f"hierarchy {self.name}".strip())
        given = given_series(function(periods), periods, function)
        rows = np.flatnonzero(period_of(given.weights) < 0)
        if not len(rows):
            raise function.fault("returned only the periods themselves, which leaves nothing to reconcile.")
        own = Series(tuple(given.names[row] for row in rows), given.weights[rows])
        return dict(zip(self.groups, [own, hours(periods)], strict=True))

    def series(self, periods: int) -> Series:
        """Their `weights` are its summing matrix S, (series, periods)."""
        return stack(list(self.by_group(periods).values()))


def build_hierarchy(hierarchy: str, periods: int = HOURS, efficiency: float = 0.9) -> Series:
    """The series of one of our hierarchies, by its name."""
    return Hierarchy(hierarchy, efficiency=efficiency).series(periods)


def series_by_group(hierarchies: Sequence[Hierarchy], periods: int) -> dict[str, Series]:
    """Every group's series, with none in a group of ours that the hierarchies do not use."""
    groups = dict.fromkeys(GROUPS, hours(periods)[:0])
    for hierarchy in hierarchies:
        groups |= hierarchy.by_group(periods)
    return groups
