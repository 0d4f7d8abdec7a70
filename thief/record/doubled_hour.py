"""The two prices of the hour that occurs twice in autumn. Our data holds their mean, but the auction clears each."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from thief.artifacts import paths
from thief.data.providers import download
from thief.data.providers.deadline import Deadline
from thief.data.readers import read_files
from thief.data.sources.choice import named_sources
from thief.data.sources.load import market_files
from thief.market.auction import real_periods
from thief.market.columns import PRICE
from thief.params import MarketParams
from thief.record.prices import in_real_periods
from thief.record.store import Entry
from thief.support.arrays import Array
from thief.support.errors import InputError


def _tables_in_utc(
    name: str, market: MarketParams, day: date, wait: float, file: Path | None
) -> Iterator[pd.DataFrame]:
    """The data once more, on a clock that doubles no hour: first the files', then the providers'."""
    in_utc = market.model_copy(update={"timezone": "UTC", "file_timezone": market.file_timezone or market.timezone})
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
    """Prices from `in_real_periods`, with each pass of a doubled hour at its own. None if the data lacks those."""
    times, on_clock = real_periods(day, market)
    doubled = pd.Index(on_clock).duplicated(keep=False)
    if not doubled.any() or np.isnan(prices).any():
        return prices
    for table in _tables_in_utc(name, market, day, wait, file):
        if PRICE in table:
            passes = table[PRICE].reindex(times[doubled].tz_convert(None)).to_numpy()
            # Their mean shows that they are the same prices.
            if np.allclose(np.tile(passes.reshape(2, -1).mean(axis=0), 2), prices[doubled], atol=0.01):
                exact = prices.copy()
                exact[doubled] = passes
                return exact
    return None


def autumn_prices(
    name: str, market: MarketParams, entries: Sequence[Entry], by_clock: Mapping[int, pd.DataFrame], wait: float
) -> dict[date, Array]:
    """`with_both_passes` for the entries' days that have a doubled hour. by_clock: from `current_prices`."""
    found = {}
    for entry in entries:
        settings = market.model_copy(update={"resolution": entry.job.market.resolution})
        if len(entry.periods) > settings.periods:
            prices = in_real_periods(by_clock[settings.resolution], entry.day, settings)
            exact = with_both_passes(prices, name, settings, entry.day, wait)
            if exact is not None:
                found[entry.day] = exact
    return found
