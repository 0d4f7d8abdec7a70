"""The released ways to a live day's data."""

from thief.data.sources.current import WAIT_SECONDS, current_data
from thief.known.availability import first_day_without_prices
from thief.known.day import KnownDay, check_required, known_day
from thief.released.cut import panel_for

__all__ = [
    "WAIT_SECONDS",
    "KnownDay",
    "check_required",
    "current_data",
    "first_day_without_prices",
    "known_day",
    "panel_for",
]
