"""The panel for one day that may not have prices yet."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from thief.artifacts import paths
from thief.errors import InputError, choose
from thief.market.calendar import with_holidays
from thief.market.data import LOAD, PRICE, RENEWABLES, MarketData
from thief.market.gaps import build_panel, by_day
from thief.market.panel import Panel
from thief.market.sources import first_day_needed, load_market
from thief.params import MarketParams

_IN_WORDS = {LOAD: "load forecast", RENEWABLES: "renewables forecast"}


def current_data(name: str, market: MarketParams, day: date | None, window: int) -> MarketData:
    last = day or datetime.now(ZoneInfo(market.timezone)).date() + timedelta(1)
    return load_market(name, market, paths.raw(name), first_day_needed(market, last - timedelta(1), window), last)


def first_day_without_prices(name: str, data: MarketData) -> date:
    """A few stray prices, as at the end of a file cut at midnight UTC, do not make a day."""
    if PRICE in data.table:
        known = by_day(data.table[PRICE]).notna().mean(axis=1)
        if (known > 0.5).any():
            return known.index[known > 0.5][-1].date() + timedelta(1)
    raise InputError(f"{name}: no prices. Add a file of day-ahead prices to {paths.raw(name)}/.")


def _check_published(name: str, data: MarketData, day: date, without: Sequence[str]) -> None:
    """A gap between known days is filled as in a backtest. Yesterday's wind must not pass for tomorrow's."""
    periods = by_day(data.table[PRICE]).shape[1]
    last_period = pd.Timestamp(day) + pd.Timedelta(days=1) * (periods - 1) / periods
    late = [
        str(column) for column, values in data.table.drop(columns=PRICE).items() if values[last_period:].isna().all()
    ]
    if late:
        what = " and the ".join(_IN_WORDS.get(column, f"column {column}") for column in late)
        flags = " ".join(f"--without {column}" for column in [*without, *late])
        raise InputError(
            f"{name}: the {what} for {day} {'are' if len(late) > 1 else 'is'} not out yet, or not in the data. "
            f"Run again once published, or add `{flags}` to fit a less accurate model without."
        )


def panel_for(
    name: str, market: MarketParams, data: MarketData, day: date, window: int, without: Sequence[str]
) -> tuple[Panel, list[str]]:
    if day > (latest := first_day_without_prices(name, data)):
        raise InputError(
            f"{name}: prices end on {latest - timedelta(1)}, so the last day that can be forecast is {latest}, "
            f"not {day}. Add later prices to {paths.raw(name)}/ or change --date."
        )
    optional = dict.fromkeys([LOAD, RENEWABLES, *data.table.columns.drop(PRICE)])
    for column in without:
        choose(optional, column, "--without")
    data = replace(data, table=data.table.drop(columns=list(without), errors="ignore"))
    _check_published(name, data, day, without)
    panel, notes = build_panel(
        data, name, start=day, end=day, window=window, max_gap_days=market.max_gap_days, live=True
    )
    return with_holidays(panel, name, market), notes
