"""The prices that orders are settled and a record is scored against, as they are known now."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from thief.artifacts import paths
from thief.data.readers import read_files
from thief.data.sources.choice import SIMULATED, listed_sources
from thief.data.sources.load import first_day_needed, load_market
from thief.data.sources.simulated import with_reserve_prices
from thief.known.checks import checked, rejections_between
from thief.known.open_auctions import checked_now
from thief.market.auction import to_auction_clock
from thief.market.columns import PRICE
from thief.market.data import EUR, MarketData
from thief.market.days import by_day
from thief.market.gate import tomorrow
from thief.params import MarketParams, SourceParams
from thief.record.bids import Entry
from thief.support.console import say
from thief.support.errors import InputError


def load_prices(
    name: str, market: MarketParams, first: date, last: date, wait: float, reserves_from: date | None = None
) -> MarketData:
    """The market's prices, without impossible ones. Nothing else is downloaded, but reserve prices from a day on."""
    providers = SourceParams(price=listed_sources(market, PRICE))
    only_prices = {"as_of": None, "source": SIMULATED if market.source == SIMULATED else providers}
    only_prices |= {} if reserves_from else {"reserve_prices": None}
    data = load_market(
        name,
        market.model_copy(update=only_prices),
        paths.raw(name),
        first,
        last,
        start=reserves_from,
        wait=wait,
        as_neighbour=True,
    )
    fault = data.faults.get(PRICE)
    if PRICE not in data.table:
        raise InputError(f"{name}: no prices to score against. {fault or f'Add them to {paths.raw(name)}/.'}")
    if fault:
        say(f"warning: {name}: using the saved prices. {fault}")
    data = with_reserve_prices(data) if reserves_from else data
    return checked_now(replace(data, table=data.table[[PRICE]]), name, market)


def read_prices(path: Path, name: str, market: MarketParams) -> MarketData:
    """The prices in one file, on the auction's clock."""
    data = read_files([path], market)
    if PRICE not in data.table:
        raise InputError(f"{path}: holds no day-ahead prices. docs/data.md lists the layouts.")
    prices = to_auction_clock(data.table[[PRICE]], market)
    return checked(MarketData(prices, data.source, currency=data.currency or market.currency), name, market)


def _check_same_kind(name: str, entry: Entry, data: MarketData) -> None:
    """Refuse prices that are simulated or in a currency unlike those that a forecast was made from."""
    simulated, currency = entry.bid.forecast.basis.simulated, entry.bid.forecast.day.currency
    if (simulated, currency) != (data.simulated, data.currency or EUR):
        kind = "simulated" if simulated else "real"
        raise InputError(
            f"{entry.folder}: was made from {kind} data in {currency}, unlike the prices of {name} now. Move "
            "such forecasts out of the record, or skip them with --since."
        )


def prices_to_score(name: str, market: MarketParams, entries: Sequence[Entry], wait: float) -> dict[int, pd.DataFrame]:
    """For each resolution among the entries, one row a day."""
    # As far back as the forecasts read, so that the same files or provider answer.
    first = min(first_day_needed(market, entry.day, entry.params.backtest[name].window) for entry in entries)
    furthest = max(entry.day + timedelta(len(entry.bid.forecast.further)) for entry in entries)
    last = max(min(furthest, tomorrow(market)), *(entry.day for entry in entries))
    by_resolution: dict[int, pd.DataFrame] = {}
    for resolution in sorted({entry.market.resolution for entry in entries}):
        data = load_prices(name, market.model_copy(update={"resolution": resolution}), first, last, wait)
        for entry in entries:
            _check_same_kind(name, entry, data)
        by_resolution[resolution] = by_day(data.table[PRICE])
        for note in rejections_between(data, min(entry.day for entry in entries), last, PRICE):
            say(f"{name}: {note}")
    return by_resolution
