"""The prices that a record is scored against, as they are known now."""

from collections.abc import Sequence

import pandas as pd

from thief.artifacts import paths
from thief.console import say
from thief.errors import InputError
from thief.market.data import EUR, PRICE
from thief.market.gaps import by_day
from thief.market.source_choice import SIMULATED
from thief.market.sources import first_day_needed, load_market
from thief.params import MarketParams, SourceParams
from thief.record.store import Entry


def current_prices(name: str, market: MarketParams, entries: Sequence[Entry], wait: float) -> dict[int, pd.DataFrame]:
    """For each resolution among the entries, one row a day. Nothing but prices is downloaded."""
    named = market.source
    providers = SourceParams(price=named.price if isinstance(named, SourceParams) else named)
    only_prices = {"as_of": None, "source": SIMULATED if market.source == SIMULATED else providers}
    # As far back as the forecasts read, so that the same files or provider answer.
    first = min(first_day_needed(market, entry.day, entry.job.window) for entry in entries)
    found: dict[int, pd.DataFrame] = {}
    for resolution in sorted({entry.job.market.resolution for entry in entries}):
        settings = market.model_copy(update=only_prices | {"resolution": resolution})
        last = max(entry.day for entry in entries)
        data = load_market(name, settings, paths.raw(name), first, last, wait=wait, as_neighbour=True)
        fault = data.faults.get(PRICE)
        if PRICE not in data.table:
            raise InputError(f"{name}: no prices to score against. {fault or f'Add them to {paths.raw(name)}/.'}")
        for odd in (e for e in entries if (e.simulated, e.currency) != (data.simulated, data.currency or EUR)):
            kind = "simulated" if odd.simulated else "real"
            raise InputError(
                f"{odd.folder}: was made from {kind} data in {odd.currency}, unlike the prices "
                f"of {name} now. Move such forecasts out of the record, or pass them by with --since."
            )
        if fault:
            say(f"warning: {name}: using the saved prices. {fault}")
        found[resolution] = by_day(data.table[PRICE])
    return found
