"""EXAA is an earlier auction for Germany and Austria. Exports put its prices beside the day-ahead auction's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from thief.errors import InputError
from thief.market.clock import seconds
from thief.market.files.dates import DAY
from thief.market.files.reading import Reading
from thief.market.files.times import CENTRAL_EUROPE
from thief.market.files.zones import zone_key

_COUPLED_QUARTERS = pd.Timestamp("2025-10-01")
LEFT_OUT = "EXAA prices were left out"


def refusal(place: str, header: str | None) -> InputError:
    anyway = (
        f", or to use these anyway name the column: --column 'price={header}', or under `columns`" if header else ""
    )
    return InputError(
        f"{place}: its only prices are from EXAA, an earlier auction than the day-ahead one. Download the day-ahead "
        f"auction's prices (sequence 1, hourly before {_COUPLED_QUARTERS.date()}){anyway}."
    )


def without_exaa(prices: Reading, zone: str) -> Reading:
    """Drop the days on which prices move within the hour, before the day-ahead auction had quarter-hours."""
    if zone_key(zone) not in ("DELU", "DEATLU", "AT"):
        return prices
    times = prices.times
    local = times.tz_convert(CENTRAL_EUROPE).tz_localize(None) if times.tz else times
    day, at = seconds(local) // DAY, seconds(local)
    # Both passes of a doubled hour share their local time, so compare quarters by their means.
    means = pd.Series(prices.values).groupby(at).mean().dropna()
    moving = means.groupby(means.index.to_numpy() // 3600).nunique() > 1
    exaa = np.isin(day, moving.index[moving].to_numpy() // 24) & (local < _COUPLED_QUARTERS)
    return replace(prices, values=np.where(exaa, np.nan, prices.values)) if exaa.any() else prices
