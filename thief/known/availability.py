"""What the data holds for one live day: how far each input reaches, and how long a window it supports."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from thief.known.feeds import days_behind, fault_of, was_cut_short
from thief.known.gaps import LONGEST_HOLE, SHORTEST_WINDOW, bridged, has_some_weeks
from thief.known.history import LAGS
from thief.known.issue import Issue, as_seen_from, timed_columns
from thief.known.issued import as_issued, is_whole
from thief.market.columns import (
    EARLY,
    LOAD,
    PAPERS_CURVES,
    PRICE,
    RENEWABLES,
    TEMPERATURE,
    WEATHER,
    is_beyond_paper,
    neighbours_key,
    split_key,
)
from thief.market.data import MarketData, NeighbourData, no_weather
from thief.market.days import by_day
from thief.market.publication import is_out, published_at
from thief.params import MarketParams
from thief.support.errors import InputError, NotOutYet, Setting, choose, data_of

# Prices that end earlier than this are an archive, not a feed that is late.
LATE_PRICE_DAYS = 7
# An input with at least this much history shortens the window. One with less is left out.
_WINDOW_WORTH_AN_INPUT = 182
# How long weather alone may carry on wind and solar, while their provider is down.
_DAYS_FROM_WEATHER = 28
ON_REQUEST = "left out on request"


@dataclass(frozen=True)
class Availability:
    """What a live forecast can use.

    data: without the inputs that are left out. behind: as `known_panel` takes it.
    lacking: each input that the day goes without, and why.
    """

    data: MarketData
    window: int
    behind: dict[str, int]
    lacking: dict[str, str]


@dataclass
class UsableNeighbours:
    """The same for the neighbours. missing: each neighbour, or column of one, that is overdue."""

    data: dict[str, NeighbourData] = field(default_factory=dict)
    behind: dict[str, int] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)


def first_day_without_prices(name: str, data: MarketData) -> date:
    """A few stray prices, as at the end of a file cut at midnight UTC, do not make a day."""
    if PRICE in data.table:
        priced = by_day(data.table[PRICE]).notna().mean(axis=1) > 0.5
        if priced.any():
            return priced.index[priced][-1].date() + timedelta(1)
    raise InputError(f"{name}: no prices. Add a file of day-ahead prices to ", data_of(name), ".")


def input_names(market: MarketParams, data: MarketData) -> list[str]:
    """The inputs that a user can require or leave out."""
    names = [LOAD, RENEWABLES, EARLY, TEMPERATURE, WEATHER, *market.extra, *map(str, data.fuels), *market.neighbours]
    return list(dict.fromkeys(names))


def why_lacking(market: MarketParams, data: MarketData, column: str, day: date | None = None) -> str:
    if column in timed_columns(data):
        return "no issue for the day was out in time for this forecast"
    if not is_out(market, column):
        return f"it comes out at {published_at(market, column)}, after as_of, the forecast's cut-off time"
    return fault_of(data, column, day)


def _longest_window(values: pd.Series, start: date, last: date, max_gap_days: int) -> int:
    """The longest window before `start` that a column has without a long gap, if it is needed up to `last`."""
    given = by_day(values)
    given = given.reindex(pd.date_range(given.index[0] - pd.Timedelta(days=1), last))
    unfilled = given.index[bridged(given, max_gap_days, LONGEST_HOLE).isna().any(axis=1)]
    return (start - unfilled[-1].date()).days - 1 - LAGS if len(unfilled) else 0


def _has_no_hole(values: pd.Series, start: date, longest_window: int) -> bool:
    """Whether it is only a column's late beginning that limits the window before `start`."""
    return (start - values.dropna().index[0].date()).days <= longest_window + LAGS + 1


def _days_without_prices(name: str, data: MarketData, day: date, limit: int) -> int:
    unpriced = first_day_without_prices(name, data)
    if (day - unpriced).days > limit:
        raise NotOutYet(
            f"{name}: prices end on {unpriced - timedelta(1)}, so the last day that can be forecast is "
            f"{unpriced + timedelta(limit)}, not {day}. Add later prices to ",
            data_of(name),
            " or change ",
            Setting("--date"),
            ".",
        )
    return max((day - unpriced).days, 0)


def _too_little_history(data: MarketData, column: str, least: int) -> str:
    if column in data.faults and was_cut_short(data):
        return f"its first download is not complete, and the next run will continue it. {fault_of(data, column)}"
    return f"it has too little history, under {least} days. {data.faults.get(column, '')}".rstrip(". ")


def usable_neighbours(
    data: MarketData, market: MarketParams, day: date, longest: int, without: Collection[str]
) -> UsableNeighbours:
    """A column that is up to `longest` days behind gets a stand-in. One that is later is left out on all days."""
    usable = UsableNeighbours()
    for name, neighbour in data.neighbours.items():
        if name in without:
            continue
        kept = []
        failed = [column for owner, column in map(split_key, data.faults) if owner == name and column]
        missing = [column for column in failed if column not in neighbour.table]
        for column in map(str, neighbour.table):
            late = days_behind(neighbour.table[column], day - timedelta(1) if column == PRICE else day)
            if late is not None and late <= (0 if column == EARLY else longest):
                kept.append(column)
                usable.behind[neighbours_key(name, column)] = late
            if late != 0 and is_out(as_seen_from(market, neighbour), column):
                missing.append(column)
        if kept:
            usable.data[name] = replace(neighbour, table=neighbour.table[kept])
            usable.missing += [neighbours_key(name, column) for column in missing]
        else:
            usable.missing.append(name)
    return usable


def _as_on_the_eve(data: MarketData, day: date, max_gap_days: int) -> MarketData:
    """A past day that lies in a long hole must not have it bridged: on its eve, that column had simply stopped."""
    table = data.table.copy()
    for column in map(str, table):
        last = day - timedelta(column == PRICE)
        earlier = table[column][: str(last)]
        if len(earlier) and (days_behind(earlier, last) or 0) > max_gap_days:
            table.loc[str(last) :, column] = np.nan
    return replace(data, table=table)


def _has_an_issue(data: MarketData, column: str, issue: Issue, day: date) -> bool:
    if column not in issue.timed:
        return False
    return bool(is_whole(as_issued(data.table[column], data.by_lead, issue, pd.date_range(day, day))[0]))


def availability(
    name: str, market: MarketParams, data: MarketData, day: date, window: int, without: Sequence[str]
) -> Availability:
    """What a forecast of `day` can use of the data, with a window of at most `window` days."""
    for column in without:
        choose(
            dict.fromkeys([*input_names(market, data), *data.table.columns.drop(PRICE)]), column, Setting("--without")
        )
    data, longest = _as_on_the_eve(data, day, market.max_gap_days), max(market.max_gap_days, 2)
    behind = {PRICE: _days_without_prices(name, data, day, max(longest, LATE_PRICE_DAYS))}
    start = day - timedelta(behind[PRICE])
    possible = _longest_window(data.table[PRICE], start, start - timedelta(1), market.max_gap_days)
    # Below the shortest window, the cut says what is missing.
    window = min(window, possible) if possible >= SHORTEST_WINDOW else window
    least = max(min(_WINDOW_WORTH_AN_INPUT, window // 2), SHORTEST_WINDOW)

    left_out = dict.fromkeys(without, ON_REQUEST)
    lacking: dict[str, str] = {}
    issue = Issue(market, timed=timed_columns(data))
    has_weather = WEATHER not in left_out and not data.weather.empty
    for column in map(str, data.table):
        if column in (PRICE, *left_out) or (column == EARLY and column not in market.extra):
            continue
        days = days_behind(data.table[column], day)
        limit = max(longest, _DAYS_FROM_WEATHER) if column == RENEWABLES and has_weather else longest
        if days is None or days > limit:
            left_out[column] = fault_of(data, column)
            continue
        days = max(days, issue.days_late(column))
        possible = _longest_window(data.table[column], start, day - timedelta(days), market.max_gap_days)
        # The cut uses it from its start. Load and renewables matter too much for that, and shorten the window.
        if (
            column not in PAPERS_CURVES
            and possible >= SHORTEST_WINDOW
            and _has_no_hole(data.table[column], start, possible)
        ):
            possible = window
        if possible < least:
            left_out[column] = _too_little_history(data, column, least)
            continue
        window, behind[column] = min(window, possible), days
        if days and not _has_an_issue(data, column, issue, day):
            lacking[column] = why_lacking(market, data, column, day)
    for column in map(str, data.fuels):
        first_needed = pd.Timestamp(start - timedelta(window)) - issue.age_of_close(column)
        closes = data.fuels[column].dropna()
        if not (is_beyond_paper(column) or any(closes.index <= first_needed) or has_some_weeks(closes, start)):
            left_out.setdefault(column, "it has too little history")
    for column in sorted({LOAD, RENEWABLES, *data.faults.keys() & {EARLY}} - {*data.table}):
        left_out.setdefault(column, fault_of(data, column))

    neighbours = usable_neighbours(data, market, day, longest, without)
    for key in neighbours.missing:
        prices = neighbours_key(key, PRICE)
        lacking[key] = fault_of(data, prices if prices in data.faults else key)
    weather = data.weather if has_weather else no_weather()
    if TEMPERATURE in without:
        weather = weather.drop(columns=weather.filter(regex=f"^{TEMPERATURE}").columns)
    kept = replace(
        data,
        table=data.table.drop(columns=list(left_out), errors="ignore"),
        fuels=data.fuels.drop(columns=list(left_out), errors="ignore"),
        weather=weather,
        neighbours=neighbours.data,
    )
    return Availability(kept, window, behind | neighbours.behind, lacking | left_out)
