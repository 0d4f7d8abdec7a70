"""A market's data together with that of its neighbours."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

from thief.data.providers.deadline import Deadline
from thief.data.sources.load import load_market
from thief.market.columns import EARLY, PAPERS_CURVES, neighbours_key
from thief.market.data import MarketData, NeighbourData
from thief.params import MarketParams
from thief.support.errors import InputError


def _in_turn(
    name: str, neighbours: Mapping[str, MarketParams], raw: Path, first: date, last: date
) -> Mapping[str, MarketData | InputError]:
    """For a backtest, which stops at the first that cannot be read."""
    loaded = {}
    for other, settings in neighbours.items():
        try:
            loaded[other] = load_market(other, settings, raw / other, first, last, as_neighbour=True)
        except InputError as error:
            raise InputError(f"{other}, a neighbour of {name}: {error}") from None
    return loaded


def _side_by_side(
    neighbours: Mapping[str, MarketParams], raw: Path, first: date, last: date, deadline: Deadline
) -> Mapping[str, MarketData | InputError]:
    """For a live forecast. All wait at once, so that a provider's scarce requests go to the inputs furthest behind."""

    def load(other: str) -> MarketData | InputError:
        time = deadline.part(1)
        try:
            return load_market(other, neighbours[other], raw / other, first, last, as_neighbour=True, deadline=time)
        except InputError as error:
            return error

    with ThreadPoolExecutor(max(len(neighbours), 1)) as pool:
        try:
            return dict(zip(neighbours, pool.map(load, neighbours), strict=True))
        finally:
            deadline.close()


def with_neighbours(
    data: MarketData,
    name: str,
    markets: Mapping[str, MarketParams],
    raw: Path,
    first: date,
    last: date,
    *,
    wait: float | None = None,
) -> MarketData:
    """Each comes from its folder in `raw` or from its own source, as `load_market` takes the other arguments.

    It stays on its own auction's clock. On another, its tomorrow would begin in the market's today.
    """
    market = markets[name]
    shared = {"resolution": market.resolution, "as_of": market.as_of, "reserve_prices": None}
    settings = {other: markets[other].model_copy(update=shared) for other in market.neighbours}
    if wait is None:
        loaded = _in_turn(name, settings, raw, first, last)
    else:
        loaded = _side_by_side(settings, raw, first, last, Deadline(max(wait, 0)))
    for other, theirs in loaded.items():
        if isinstance(theirs, InputError):
            data = with_failed_neighbour(data, other, theirs)
            continue
        if theirs.simulated and not data.simulated:
            raise InputError(
                f"params.yaml: market.{name}.neighbours: {other} is simulated, and cannot be mixed with real data."
            )
        data = with_neighbour(data, other, theirs, settings[other])
    return data


def with_neighbour(data: MarketData, name: str, theirs: MarketData, settings: MarketParams) -> MarketData:
    """A market's data with one more neighbour's columns, notes and faults."""
    table = theirs.table.filter([*PAPERS_CURVES, EARLY])
    neighbour = NeighbourData(table, settings.published, settings.vouched, theirs.currency, theirs.by_lead)
    return replace(
        data,
        neighbours=data.neighbours | {name: neighbour},
        source=f"{data.source}. Neighbour {name}: {theirs.source}",
        notes=data.notes + [f"Neighbour {name}: {note}" for note in theirs.notes],
        faults=data.faults | {neighbours_key(name, column): fault for column, fault in theirs.faults.items()},
    )


def with_failed_neighbour(data: MarketData, name: str, error: InputError) -> MarketData:
    """A live forecast goes on without a neighbour that cannot be read, and says why."""
    neighbours = data.neighbours | {name: NeighbourData(pd.DataFrame())}
    return replace(data, neighbours=neighbours, faults=data.faults | {name: str(error).splitlines()[0]})
