"""The steps of the cut as releases offered them, one by one. Today `known_panel` takes them all."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from thief.known.cut import published_panel
from thief.known.day import check_required, known_day
from thief.known.history import LAGS
from thief.known.issue import Issue
from thief.known.neighbours import cut_neighbours
from thief.known.panel import Panel
from thief.market.calendar import holidays_on
from thief.market.columns import EARLY, GAS, LOAD, PAPERS_CURVES, PRICE, RENEWABLES, TABLE, WEATHER
from thief.market.data import MarketData
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError

COLUMNS = PAPERS_CURVES
FUELS = ("api2", GAS)
FUEL_LAG = pd.Timedelta(days=2)
PRICES_OUT = TABLE[PRICE].out_at
USUAL_TIMES = {name: TABLE[name].out_at for name in (WEATHER, LOAD, EARLY, RENEWABLES)}


def build_panel(
    data: MarketData, market: str, *, start: date, end: date, window: int, max_gap_days: int, live: bool = False
) -> tuple[Panel, list[str]]:
    """The panel in which every input counts as known, and notes on what was filled."""
    extra = [str(column) for column in data.table if column not in PAPERS_CURVES]
    issue = Issue(MarketParams.model_construct(timezone="UTC", max_gap_days=max_gap_days, extra=extra))
    days = pd.date_range(start - timedelta(window + LAGS), end)
    return published_panel(data, market, issue, days, window, unpriced_days=int(live))


def with_holidays(panel: Panel, name: str, market: MarketParams) -> Panel:
    holiday = holidays_on(panel.days, name, market)
    return panel if holiday is None else replace(panel, holiday=holiday)


def known_neighbours(
    data: MarketData, panel: Panel, market: MarketParams, behind: Mapping[str, int]
) -> dict[str, Array]:
    return cut_neighbours(data, Issue(market, behind=behind), pd.DatetimeIndex(panel.days), panel.days_since_prices)


def panel_for(
    name: str, market: MarketParams, data: MarketData, day: date, window: int, without: Sequence[str]
) -> tuple[Panel, list[str]]:
    """The panel of `known_day`, for a caller that needs the whole window and prices up to the day before."""
    known = known_day(name, market, data, day, window, without)
    check_required(name, market, data, known, [PRICE])
    if known.window < window:
        raise InputError(
            f"{name}: too little history before {day} for a window of {window} days: only {known.window} fit."
        )
    return known.panel, known.notes + [f"without {column}: {cause}." for column, cause in known.lacking.items()]
