"""The temperature of a market that has no file of its own for it: the mean over its weather's places."""

from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from thief.known.estimates import weather_seen
from thief.known.gaps import from_its_start
from thief.known.history import delayed
from thief.known.issue import Issue
from thief.known.issued import is_whole
from thief.known.panel import Panel
from thief.market.columns import TEMPERATURE
from thief.market.data import MarketData
from thief.market.days import on_days


def with_temperature_from_weather(panel: Panel, data: MarketData, issue: Issue, start: date) -> Panel:
    """A day without weather takes the last known day's. start: the first day to forecast."""
    days, since_prices = pd.DatetimeIndex(panel.days), panel.days_since_prices
    places = [frame.filter(regex=f"^{TEMPERATURE}") for frame in (data.weather, weather_seen(data, issue))]
    if any(frame.empty for frame in places):
        return panel
    past, seen = (pd.DataFrame(on_days(frame.mean(axis=1), days), days) for frame in places)
    past = from_its_start(TEMPERATURE, past, panel.first_day, start - timedelta(panel.price_delay))[0].ffill()
    if past.isna().any(axis=None):
        return panel
    earlier = delayed(past.to_numpy(), since_prices)
    return replace(
        panel,
        extra=panel.extra | {TEMPERATURE: seen.fillna(pd.DataFrame(earlier, days)).to_numpy()},
        earlier=panel.earlier | {TEMPERATURE: earlier},
        guessed=panel.guessed | {TEMPERATURE: ~is_whole(seen.to_numpy())},
    )
