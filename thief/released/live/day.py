"""The released ways to tell which day is bid on."""

from thief.data.sources.current import time_for_downloads
from thief.forecasting.day import default_day, on_resolution
from thief.known.availability import LATE_PRICE_DAYS
from thief.market.gate import gate_of, tomorrow, too_late

__all__ = ["LATE_PRICE_DAYS", "default_day", "gate_of", "on_resolution", "time_for_downloads", "tomorrow", "too_late"]
