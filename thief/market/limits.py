"""The lowest and the highest price at which a day's auction can clear."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.market.auction import is_coupled
from thief.market.data import EUR
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError, Setting


class PriceLimits(NamedTuple):
    """An auction's floor and cap, for one MWh."""

    floor: float
    cap: float

    @property
    def known(self) -> bool:
        return self != NO_LIMITS

    def clip(self, prices: Array) -> Array:
        return np.clip(prices, self.floor, self.cap)


NO_LIMITS = PriceLimits(-np.inf, np.inf)
# The coupled auction's limits in EUR, by the first delivery day that had them.
COUPLED_LIMITS = {
    date.min: PriceLimits(-3000, 3000),  # Each exchange had its own, and these were the widest.
    date(2014, 2, 5): PriceLimits(-500, 3000),
    date(2022, 5, 11): PriceLimits(-500, 4000),
    date(2026, 5, 29): PriceLimits(-600, 4000),
}


def price_limits(market: MarketParams, day: date, currency: str | None = None) -> PriceLimits:
    """The limits on a delivery day: the market's own setting, or else the coupled auction's where they apply."""
    if market.price_limits:
        return PriceLimits(*market.price_limits)
    if not is_coupled(market) or (currency or market.currency or EUR) != EUR:
        return NO_LIMITS
    latest_change = max(first_day for first_day in COUPLED_LIMITS if first_day <= day)
    return COUPLED_LIMITS[latest_change]


def limits_by_day(market: MarketParams, days: pd.DatetimeIndex, currency: str | None) -> tuple[Array, Array]:
    """The floor and the cap on each of many days, both (days, 1)."""
    in_force = np.array([price_limits(market, first_day, currency) for first_day in COUPLED_LIMITS], dtype=float)
    changes = np.array(list(COUPLED_LIMITS), dtype="datetime64[D]")
    limits = in_force[changes.searchsorted(days.to_numpy("datetime64[D]"), side="right") - 1]
    return limits[:, :1], limits[:, 1:]


def require_limits(limits: PriceLimits, name: str) -> None:
    """Refuse to make orders for the market `name` unless its limits are known."""
    if not limits.known:
        raise InputError(
            Setting(f"market.{name}.price_limits"),
            ": orders need the auction's lowest and highest price, and those "
            "are built in only for the coupled auction in EUR. Give them, such as [-500, 4000].",
        )
