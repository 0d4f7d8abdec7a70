"""What goes wrong on which day, and providers on loopback that serve a simulated market with those faults."""

from calendar import SUNDAY
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from tests.data.providers.server import CET, Providers
from tests.helpers import market_with_every_input

# By the day on which it happens.
Faults = Mapping[date, str]

NO_PRICES, DEAD_WIND = "no prices", "dead wind feed"
KILLED_FITTING, KILLED_RECORDING = "run killed while fitting", "run killed while recording"
FULL_DISK, DAMAGED_ENTRY = "full disk", "damaged entry"
ZEROS_AHEAD, PRICE_9999, PRICES_PER_KWH, COPIED_PRICES = "zeros ahead", "price of 9999", "EUR/kWh", "copied prices"
ZERO_LOAD, LOAD_IN_KW, NEGATIVE_WIND = "zero load", "load in kW", "wind of -1"
SENT_EARLY, REJECTION, PART_FILL, LATE_RESULT = "bid sent from the earlier run", "rejection", "part fill", "late result"
DOWN = {"SMARD down": "smard", "Open-Meteo down": "open_meteo", "ENTSO-E down": "entsoe"}
_ONE_DAY = [KILLED_FITTING, KILLED_RECORDING, FULL_DISK, DAMAGED_ENTRY, ZEROS_AHEAD, PRICE_9999, PRICES_PER_KWH]
_ONE_DAY += [COPIED_PRICES, ZERO_LOAD, LOAD_IN_KW, NEGATIVE_WIND, *DOWN]
_ONE_DAY += [SENT_EARLY, REJECTION, PART_FILL, LATE_RESULT]
_SPELLS = {NO_PRICES: 10, DEAD_WIND: 9}
_COLUMNS = {"price": "price", "early_price": "early_price", "load": "load_forecast"}
_WIND = ("B18", "B19")


def seeded_faults(first: date, days: int, seed: int) -> dict[date, str]:
    """Each kind once, in a random order and with good days in between, as far as the days reach."""
    rng, faults, day = np.random.default_rng(seed), {}, first + timedelta(2)
    for fault in map(str, rng.permutation([*_ONE_DAY, *_SPELLS])):
        # SMARD's files start on Mondays, so on a Sunday there is none to hold tomorrow's zeros.
        if fault == ZEROS_AHEAD and day.weekday() == SUNDAY:
            day += timedelta(1)
        for _ in range(_SPELLS.get(fault, 1)):
            faults[day], day = fault, day + timedelta(1)
        day += timedelta(int(rng.integers(1, 3)))
    return {day: fault for day, fault in faults.items() if (day - first).days < days}


class FaultyProviders(Providers):
    """A feed serves bad values only on the day of its fault, and has corrected them by the next."""

    def __init__(self, faults: Faults) -> None:
        super().__init__()
        self.faults_by_day = faults
        self.data = market_with_every_input("2025-04-01", "2025-12-31")

    def true_prices(self, times: pd.DatetimeIndex) -> pd.Series:
        return self.truth("price", times)

    def truth(self, kind: str, times: pd.DatetimeIndex) -> pd.Series:
        table = self.data.table
        hourly = table[_COLUMNS[kind]] if kind in _COLUMNS else table["res_forecast"] / 3
        values = hourly.reindex(times.tz_localize(None).floor("h")).set_axis(times)
        # A shape within the hour, which also differs between the two passes of the autumn hour.
        return (values + times.as_unit("s").to_numpy("datetime64[s]").astype(int) // 900 % 7 - 3).round(2)

    def weather(self, variable: str, latitude: float, longitude: float, run: date, times: pd.DatetimeIndex) -> Any:
        column = "wind_speed_a" if variable.startswith("wind") else "temperature_a"
        return self.data.weather[column].reindex(times.tz_convert(CET).tz_localize(None))

    def values(self, kind: str, start: Any, end: Any, minutes: int, provider: str | None = None) -> pd.Series:
        values: pd.Series = super().values(kind, start, end, minutes, provider)
        times, today = pd.DatetimeIndex(values.index), self.now.date()
        fault, days, evening = self.faults_by_day.get(today), times.date, (times.hour >= 18) & (times.hour < 22)
        tomorrow = days == today + timedelta(1)
        if fault in _SPELLS and kind in (("price",) if fault == NO_PRICES else _WIND):
            return values.mask(days > min(day for day, each in self.faults_by_day.items() if each == fault))
        if kind == "price" and fault == ZEROS_AHEAD:
            return values.mask(tomorrow & values.isna(), 0)
        if kind == "price" and fault == PRICE_9999:
            return values.mask((days == today) & (times.hour == 18), 9999)
        if kind == "price" and fault == PRICES_PER_KWH:
            return values.mask(days == today, values / 1000)
        if kind == "price" and fault == COPIED_PRICES:
            day_before = (times.tz_localize(None) - pd.Timedelta(days=1)).tz_localize(CET, ambiguous=True)
            return values.mask(days == today, self.truth(kind, day_before).to_numpy())
        if kind == "load" and fault == ZERO_LOAD:
            return values.mask(tomorrow & evening & values.notna(), 0)
        if kind == "load" and fault == LOAD_IN_KW:
            return values.mask(tomorrow, values * 1000)
        if kind in ("B16", *_WIND) and fault == NEGATIVE_WIND:
            return values.mask(days == today, -1)
        return values
