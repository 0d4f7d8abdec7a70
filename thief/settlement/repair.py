"""The cheapest repair of a day whose traded volumes do not fit the battery, as after a rejection."""

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.programme import Programme, solved_purchases
from thief.support.arrays import Array

# MW. Less than this is the solver's rounding.
_NOISE = 1e-6


def repaired(traded_mw: Array, followed_mw: Array, end_mwh: float, prices: Array, day: TradingDay) -> Array:
    """The purchases to run, with what is traded elsewhere valued at the auction's prices.

    followed_mw, end_mwh: the traded volumes as far as the battery can follow them, and the content that this leaves.
    A repair ends there too, and only buys or only sells, so it speculates on nothing. Without one, they are followed.
    """
    is_short, is_over = (followed_mw > traded_mw).any(), (followed_mw < traded_mw).any()
    if is_short == is_over or np.isnan(prices).any():
        return followed_mw
    one_way = (traded_mw, np.inf) if is_short else (-np.inf, traded_mw)
    one_day, end = np.zeros(day.periods, dtype=int), (end_mwh, end_mwh)
    best = solved_purchases(Programme(prices, day.conditions, day.battery, one_day, end, purchases=one_way))
    return followed_mw if best is None else np.where(np.abs(best - traded_mw) > _NOISE, best, traded_mw)
