"""EXAA is an earlier auction for Germany and Austria. Exports put its prices beside the day-ahead auction's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from thief.data.readers.clocks import CENTRAL_EUROPE
from thief.data.readers.dates import DAY
from thief.data.readers.reading import Reading
from thief.data.readers.zones import zone_key
from thief.market.clock import seconds
from thief.market.columns import EARLY, PRICE
from thief.market.data import QUARTER_HOUR_AUCTION
from thief.support.errors import InputError

_COUPLED_QUARTERS = pd.Timestamp(QUARTER_HOUR_AUCTION)
READ = f"EXAA is an earlier auction, so its prices are {EARLY} and never the price"
LEFT_OUT = "only sequence 1 was read"


def trades(zone: str) -> bool:
    return zone_key(zone) in ("DELU", "DEATLU", "AT")


def refusal(place: str, header: str | None) -> InputError:
    """For prices of a later sequence that are no early price either."""
    anyway = (
        f", or to use these anyway name the column: --column 'price={header}', or under `columns`" if header else ""
    )
    return InputError(
        f"{place}: its only prices are from another auction than the day-ahead one, and EXAA's are read only as "
        f"sequence 2 of DE-LU or AT. Download the day-ahead auction's prices (sequence 1){anyway}."
    )


def without_exaa(prices: Reading, zone: str) -> Reading:
    """Drop the days on which prices move within the hour, before the day-ahead auction had quarter-hours."""
    if not trades(zone):
        return prices
    times = prices.times
    local = times.tz_convert(CENTRAL_EUROPE).tz_localize(None) if times.tz else times
    day, at = seconds(local) // DAY, seconds(local)
    # Both passes of a doubled hour share their local time, so compare quarters by their means.
    means = pd.Series(prices.values).groupby(at).mean().dropna()
    moving = means.groupby(means.index.to_numpy() // 3600).nunique() > 1
    exaa = np.isin(day, moving.index[moving].to_numpy() // 24) & (local < _COUPLED_QUARTERS)
    return replace(prices, values=np.where(exaa, np.nan, prices.values)) if exaa.any() else prices


def split(readings: list[Reading], zone: str) -> tuple[list[Reading], list[Reading]]:
    """The readings without EXAA's days, and those days as early prices."""
    kept, earlier = [], []
    for reading in readings:
        rest = without_exaa(reading, zone) if reading.quantity == PRICE else reading
        dropped = np.isnan(rest.values)
        if rest is not reading:
            values = np.where(dropped, reading.values, np.nan)
            earlier.append(replace(reading, quantity=EARLY, values=values, incidental=True))
        if rest is reading or not dropped.all():
            kept.append(rest)
    return kept, earlier
