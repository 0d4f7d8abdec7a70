"""The two prices of the hour that occurs twice in autumn. Our data holds their mean, but the auction clears each."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from thief.artifacts import paths
from thief.data.providers import download
from thief.data.providers.deadline import Deadline
from thief.data.readers import read_files
from thief.data.sources.choice import named_sources
from thief.data.sources.load import market_files
from thief.market.columns import PRICE
from thief.params import MarketParams
from thief.record.bids import Entry
from thief.settlement.prices import in_both_passes, in_real_periods, read_in_utc
from thief.support.arrays import Array
from thief.support.errors import InputError


def _tables_in_utc(
    name: str, market: MarketParams, day: date, wait: float, file: Path | None
) -> Iterator[pd.DataFrame]:
    """The data once more, on a clock that doubles no hour: first the files', then the providers'."""
    in_utc = read_in_utc(market)
    with suppress(InputError):
        yield read_files([file] if file else market_files(market, paths.raw(name)), in_utc).table
    providers = named_sources(name, market)[PRICE]
    if providers and not file:
        with suppress(InputError):
            asked, first = {PRICE: providers}, day - timedelta(1)
            yield download(name, in_utc, asked, paths.raw(name), first, day, deadline=Deadline(wait)).table


def with_both_passes(
    prices: Array, name: str, market: MarketParams, day: date, wait: float, file: Path | None = None
) -> Array | None:
    """`in_both_passes`, from a file or else from the market's own files and providers."""
    return in_both_passes(prices, market, day, _tables_in_utc(name, market, day, wait, file))


def autumn_prices(
    name: str, market: MarketParams, entries: Sequence[Entry], by_clock: Mapping[int, pd.DataFrame], wait: float
) -> dict[date, Array]:
    """`with_both_passes` for the entries' days that have a doubled hour. by_clock: from `prices_to_score`."""
    found = {}
    for entry in entries:
        settings = market.model_copy(update={"resolution": entry.market.resolution})
        if len(entry.bid.forecast.prices) > settings.periods:
            prices = in_real_periods(by_clock[settings.resolution], entry.day, settings)
            exact = with_both_passes(prices, name, settings, entry.day, wait)
            if exact is not None:
                found[entry.day] = exact
    return found
