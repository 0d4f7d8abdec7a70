"""Estimates from weather, for the days on which load or renewables are not out."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from thief.known.issue import Issue
from thief.known.panel import Panel
from thief.known.weather import TRAINING_DAYS, estimate_load, estimate_renewables
from thief.market.calendar import holidays_on
from thief.market.columns import LOAD, RENEWABLES, WEATHER
from thief.market.data import MarketData
from thief.market.days import on_days
from thief.market.leads import at_lead
from thief.market.publication import is_out
from thief.params import MarketParams
from thief.support.arrays import Array


def sees_weather(market: MarketParams, data: MarketData) -> bool:
    """Whether there is weather for the day after the issue.

    The provider picks a run that was out in time, and so do issue times. Other files hold one version of each day.
    """
    picks_a_run = market.weather == "open_meteo" or not data.weather_by_lead.empty
    return not data.weather.empty and (picks_a_run or is_out(market, WEATHER))


def weather_seen(data: MarketData, issue: Issue) -> pd.DataFrame:
    if issue.days_before > 1:
        return at_lead(data.weather_by_lead, issue.days_before)
    return data.weather if sees_weather(issue.market, data) else pd.DataFrame()


def estimates_from_weather(data: MarketData, name: str, issue: Issue, panel: Panel, start: date) -> dict[str, Array]:
    """For each curve that needs and can have them, its estimates from `start` on: (days, periods), NaN without one.

    Tomorrow's load is out in time or soon after, so only that of further days is estimated.
    """
    seen, lead = weather_seen(data, issue), issue.days_before
    wanted = [RENEWABLES] if lead == 1 else [RENEWABLES, LOAD]
    wanted = [column for column in wanted if column in panel.curves and issue.days_late(column)]
    if seen.empty or not wanted:
        return {}
    days = pd.date_range(min(panel.first_day, start - timedelta(2 * TRAINING_DAYS)), panel.last_day)
    weather, names = np.stack([on_days(values, days) for _, values in seen.items()], axis=2), list(seen)
    first = days[0].date()
    first_row = (start - first).days

    estimates = {}
    for column in wanted:
        published = on_days(data.table[column], days)
        published[-issue.days_late(column) :] = np.nan
        if column == LOAD:
            holiday = holidays_on(days.to_numpy("datetime64[D]"), name, issue.market)
            values = estimate_load(weather, names, published, first, first_row, lead, holiday)
        else:
            values = estimate_renewables(weather, names, published, first, first_row, lead)
        values[:first_row] = np.nan
        estimates[column] = values[-len(panel) :]
    return estimates
