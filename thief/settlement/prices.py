"""The prices of a day's real periods, from data on the fixed clock."""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from thief.market.auction import real_periods
from thief.market.columns import PRICE
from thief.market.quarter_hours import has_shape
from thief.params import MarketParams
from thief.support.arrays import Array


def in_real_periods(by_clock: pd.DataFrame, day: date, market: MarketParams) -> Array:
    """A day's prices from a table with one row a day. The doubled autumn hour has the mean of its two passes."""
    _, on_clock = real_periods(day, market)
    return by_clock.reindex([pd.Timestamp(day)]).to_numpy()[0, on_clock]


def read_in_utc(market: MarketParams) -> MarketParams:
    """The settings that read the market's data on a clock that doubles no hour."""
    return market.model_copy(update={"timezone": "UTC", "file_timezone": market.file_timezone or market.timezone})


def in_both_passes(prices: Array, market: MarketParams, day: date, in_utc: Iterable[pd.DataFrame]) -> Array | None:
    """Prices from `in_real_periods`, with each pass of a doubled hour at its own. None if the data lacks those.

    in_utc: the same data once more, as `read_in_utc` gives it, from one source after the other.
    """
    times, on_clock = real_periods(day, market)
    doubled = pd.Index(on_clock).duplicated(keep=False)
    if not doubled.any() or np.isnan(prices).any():
        return prices
    for table in in_utc:
        if PRICE in table:
            passes = table[PRICE].reindex(times[doubled].tz_convert(None)).to_numpy()
            # Their mean shows that they are the same prices.
            if np.allclose(np.tile(passes.reshape(2, -1).mean(axis=0), 2), prices[doubled], atol=0.01):
                exact = prices.copy()
                exact[doubled] = passes
                return exact
    return None


def notes_on_prices(by_clock: pd.DataFrame, day: date, market: MarketParams, *, has_both_passes: bool) -> list[str]:
    """Where a day's prices may differ from the auction's. by_clock: with one row a day."""
    notes = []
    if market.resolution == 15 and not has_shape(by_clock.loc[[pd.Timestamp(day)]].to_numpy())[0]:
        notes.append("The prices are hourly, but the orders are in quarter-hours. The auction may have chosen others.")
    if not has_both_passes:
        notes.append("The data has one price for the hour that occurs twice. The auction may have chosen other orders.")
    return notes
