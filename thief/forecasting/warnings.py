"""What a live forecast has to tell a person, although it can still be bid."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from thief.known.day import KnownDay
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.columns import PRICE, split_key
from thief.params import MarketParams
from thief.support.arrays import Array

# As a share of the range of the window's prices.
_FAR = 0.25
# A day whose errors are so many times the usual ones doubles the scenarios' width, and still shows after so many days.
_WILD, _WILD_DAYS = 12, 14


def on_inputs(known: KnownDay, causes: Mapping[str, str], *, is_open: bool) -> list[str]:
    """A warning for each input that should be there, and for each impossible value of the last days.

    causes: those of the lacking inputs that the model would have read.
    is_open: whether the day's auction is still open. Otherwise it is usual for files to end before the day.
    """
    warnings = []
    for key, cause in causes.items():
        # A neighbour's column that is a day late is common, and costs little.
        is_late_today = is_open and key in known.overdue and not split_key(key)[1]
        if key == PRICE and key in known.overdue:
            warnings.append(f"Prices are late, so the forecast is less accurate and its bands are wider: {cause}.")
        elif key in known.stopped or is_late_today:
            warnings.append(f"{key} is overdue: {cause}.")
    return [*warnings, *known.warnings]


def far_outside_window(curve: Array, panel: Panel) -> list[str]:
    """A warning if the forecast lies far outside the window's prices. The last week may be what it is carrying on."""
    earlier = panel.price[: -LAGS - panel.days_since_prices]
    low, high = earlier.min(), earlier.max()
    beyond = np.maximum(low - curve, curve - high)
    if beyond.max() <= _FAR * (high - low) + 1:
        return []
    return [
        f"The forecast reaches {curve[beyond.argmax()]:,.0f}, far outside the range of prices in its training window "
        f"up to a week ago, {low:,.0f} to {high:,.0f}. Check the last days' prices and inputs before you bid."
    ]


def on_wild_errors(errors: pd.DataFrame, name: str, market: MarketParams) -> list[str]:
    """A warning for each recent day whose errors are so large that they widen all scenarios."""
    sizes = errors.abs().mean(axis=1)
    recent, usual, vouched = sizes.tail(_WILD_DAYS), sizes.tail(8 * _WILD_DAYS).median(), market.vouched_days(PRICE)
    wild = recent[recent > _WILD * (usual + 1)]
    return [
        f"The forecast missed the prices of {day} by {size:,.0f} on average, and a usual day's by {usual:,.0f}. That "
        "widens the scenarios and raises the orders' expected profit. Check those prices. If they are right, list "
        f'"{day}" under market.{name}.vouched.price.'
        for day, size in zip(pd.DatetimeIndex(wild.index).date, wild, strict=True)
        if not any(first <= day <= last for first, last in vouched)
    ]
