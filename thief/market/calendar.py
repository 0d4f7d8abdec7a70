"""The holidays that load observes: the public ones, and the eves on which most work stops too."""

from calendar import FRIDAY
from contextlib import suppress
from datetime import date
from importlib.resources import files

import holidays
import numpy as np

from thief.market.zones import find_zone
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import Setting, choose

# The days on which the daytime load falls at least 80% as much as on a public holiday. Spain, France and the
# Netherlands fall short of that, and other countries were not measured. Corpus Christi and the like have a low load
# too, but flagging them does not lower their errors.
_CHRISTMAS_EVE = {"AT", "DE", "DK", "FI", "NO", "PL", "SE"}
_NEW_YEARS_EVE = {"AT", "DE", "DK", "FI", "NO", "SE"}
_MIDSUMMER_EVE = {"FI", "SE"}


def _is_day_off_by_custom(day: date, country: str) -> bool:
    if (day.month, day.day) == (12, 24):
        return country in _CHRISTMAS_EVE
    if (day.month, day.day) == (12, 31):
        return country in _NEW_YEARS_EVE
    is_midsummer_eve = day.month == 6 and 19 <= day.day <= 25 and day.weekday() == FRIDAY
    return is_midsummer_eve and country in _MIDSUMMER_EVE


def _country_of(timezone: str) -> str:
    rows = (line.split("\t") for line in (files("tzdata") / "zoneinfo/zone.tab").read_text("utf-8").splitlines())
    return next((row[0] for row in rows if row[2:3] == [timezone]), "")


def holidays_on(days: Array, name: str, market: MarketParams) -> Array | None:
    """Whether each day is a holiday, by law or custom, in the market's `country`, or else its zone's or time zone's."""
    if market.country:
        known = holidays.list_supported_countries(include_aliases=False)
        choose(known, market.country, Setting(f"market.{name}.country"))
    zone = find_zone(market.zone)
    # The codes of zones outside the table, such as CH and GB, start with their country.
    of_zone = zone.country if zone else (market.zone or "")[:2].upper()
    for country in filter(None, [market.country, of_zone, _country_of(market.timezone)]):
        with suppress(NotImplementedError):
            calendar = holidays.country_holidays(country)
            return np.array([day in calendar or _is_day_off_by_custom(day, country) for day in days.tolist()])
    return None
