"""Reserve prices, which come in blocks of hours, as a table by period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from thief.data.readers.clocks import as_times
from thief.data.readers.merge import merge, to_piece, whole_days
from thief.data.readers.reading import Reading
from thief.market.auction import auction_clock
from thief.market.clock import seconds
from thief.market.columns import RESERVE_PRICES
from thief.market.data import no_weather
from thief.params import MarketParams
from thief.support.errors import InputError

_HOUR = 3600
_USUAL_HOURS, _BLOCK_HOURS = 4, (2, 4, 6, 8, 12)


def by_hour(reading: Reading, market: MarketParams) -> Reading:
    """With each block's price in each of its hours. A reading by the hour or finer stays as it is."""
    reading = reading.of(reading.times.notna())
    times = reading.times.tz_convert(market.timezone).tz_localize(None) if reading.times.tz else reading.times
    starts = seconds(times)
    apart = np.diff(np.unique(starts)).min(initial=24 * _HOUR) / _HOUR
    if apart <= 1:
        return reading
    hours = int(apart) if apart in _BLOCK_HOURS else _USUAL_HOURS
    if auction_clock(market) == market.timezone and (stray := starts % (hours * _HOUR) != 0).any():
        raise InputError(
            f"{reading.path}: {reading.quantity} has a row at {times[stray.argmax()]:%Y-%m-%d %H:%M} local time, which "
            f"is not the start of a block of {hours} hours. If the file is on another clock, set `file_timezone` "
            "(--file-timezone)."
        )
    hourly = reading.of(np.arange(len(starts)).repeat(hours))
    return replace(hourly, times=as_times((starts[:, None] + _HOUR * np.arange(hours)).ravel()))


def reserve_table(readings: Sequence[Reading], market: MarketParams) -> pd.DataFrame:
    """Those of `RESERVE_PRICES` that the readings have. They are `by_hour` already."""
    curves = {}
    for column in RESERVE_PRICES:
        pieces = [to_piece(reading, market.timezone) for reading in readings if reading.quantity == column]
        if pieces := [piece for piece in pieces if len(piece.quarters.slots)]:
            curves[column] = merge(column, pieces).quarters
    return whole_days(curves, market) if curves else no_weather()
