"""What the neighbours' data holds for one day."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from thief.inputs.known_neighbours import as_seen_from
from thief.market.data import EARLY, PRICE, MarketData, NeighbourData
from thief.market.gaps import days_behind
from thief.market.publication import is_out
from thief.params import MarketParams


@dataclass
class UsableNeighbours:
    """behind: as `known_panel` takes it. missing: each neighbour or `<neighbour>:<column>` that is overdue."""

    data: dict[str, NeighbourData] = field(default_factory=dict)
    behind: dict[str, int] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)


def usable_neighbours(
    data: MarketData, market: MarketParams, day: date, longest: int, without: Collection[str]
) -> UsableNeighbours:
    """A column that is up to `longest` days behind gets a stand-in. One that is later is left out on all days."""
    usable = UsableNeighbours()
    for name, neighbour in data.neighbours.items():
        if name in without:
            continue
        kept, missing = [], [key for key in data.faults if key.removeprefix(f"{name}:") not in (key, *neighbour.table)]
        for column in map(str, neighbour.table):
            late = days_behind(neighbour.table[column], day - timedelta(column == PRICE))
            if late is not None and late <= (0 if column == EARLY else longest):
                kept.append(column)
                usable.behind[f"{name}:{column}"] = late
            if late != 0 and is_out(as_seen_from(market, neighbour), column):
                missing.append(f"{name}:{column}")
        if kept:
            usable.data[name] = replace(neighbour, table=neighbour.table[kept])
        usable.missing += missing if kept else [name]
    return usable
