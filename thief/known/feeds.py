"""Whether a column that a live day lacks is late by rule, or its feed has stopped."""

from datetime import date, datetime, timedelta

import pandas as pd

from thief.known.issue import as_seen_from
from thief.market.columns import PRICE, WEATHER, neighbours_key, split_key
from thief.market.data import MarketData
from thief.market.days import by_day
from thief.market.publication import is_out, published_at
from thief.params import MarketParams

NOT_OUT = "not out yet, or not in the data"
# A day that ends on another clock lacks an hour or two, which are filled as any gap is.
_OUT_SHARE = 0.9


def days_behind(values: pd.Series, day: date) -> int | None:
    """The days from a column's last whole day to this one. None if it has no whole day."""
    share = by_day(values).notna().mean(axis=1)
    out = share.index[share >= _OUT_SHARE]
    return max((day - out[-1].date()).days, 0) if len(out) else None


def fault_of(data: MarketData, key: str, day: date | None = None) -> str:
    """Why a column's latest values are missing: the checks rejected them, or its download failed, or neither."""
    if day and any(each.column == key and each.first <= day <= each.last for each in data.rejections or []):
        return "its latest values are impossible and were rejected (see the note on them)"
    return data.faults.get(key, NOT_OUT).rstrip(".")


def was_cut_short(data: MarketData) -> bool:
    """Whether a download ran out of time, so that history is missing which a provider has."""
    return any("did not finish" in fault or "no time left" in fault for fault in data.faults.values())


def last_due_day(market: MarketParams, column: str, day: date, moment: datetime | None) -> date:
    """The last day whose values a forecast of `day` should have. `moment` is the time on the auction's clock."""
    due = day - timedelta(column == PRICE or not is_out(market, column))
    if moment is None:
        return due
    return min(due, moment.date() + timedelta(published_at(market, column) <= f"{moment:%H:%M}"))


def _column(data: MarketData, market: MarketParams, key: str) -> tuple[pd.Series | None, MarketParams, str]:
    """The values under a key, the settings that say when they are due, and the column's own name.

    A whole neighbour is judged by its prices.
    """
    owner, column = split_key(key)
    if column and owner in data.neighbours:
        neighbour = data.neighbours[owner]
        return neighbour.table.get(column), as_seen_from(market, neighbour), column
    if key in data.neighbours:
        neighbour = data.neighbours[key]
        return neighbour.table.get(PRICE), as_seen_from(market, neighbour), PRICE
    if key == WEATHER and not data.weather.empty:
        return data.weather.mean(axis=1), market, key
    return data.table.get(key), market, key


def is_overdue(data: MarketData, market: MarketParams, key: str, day: date, moment: datetime | None) -> bool:
    """Whether values are missing that should be out by now. A column that the market never had is not missed."""
    values, settings, column = _column(data, market, key)
    if values is None:
        return key in data.faults or key in data.neighbours
    return days_behind(values, last_due_day(settings, column, day, moment)) != 0


def stopped_feed(data: MarketData, market: MarketParams, key: str, day: date, moment: datetime | None) -> str | None:
    """The cause, if a column lacks more than the delivery day, and more than its time of publication explains."""
    values, settings, column = _column(data, market, key)
    behind = None if values is None else days_behind(values, day)
    if behind is None or behind < 2 or not is_overdue(data, market, key, day, moment):
        return None
    last = day - timedelta(behind)
    overdue = (last_due_day(settings, column, day, moment) - last).days
    fault = fault_of(data, neighbours_key(key, PRICE) if key in data.neighbours else key, last + timedelta(1))
    cause = (
        "its source has sent nothing since, so check the source or add the missing days as a file"
        if fault == NOT_OUT
        else fault
    )
    return f"the latest values are for {last}, so it is {overdue} day{'s' if overdue > 1 else ''} overdue; {cause}"
