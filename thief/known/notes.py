"""Sentences for the report on what a backtest knew, and what it went without."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from thief.hierarchy import HOURS
from thief.known.gaps import with_short_gaps_filled
from thief.known.issue import Issue, as_seen_from, timed_columns
from thief.known.issued import as_issued, is_whole
from thief.known.neighbours import SIGNS
from thief.known.panel import PRICE_YESTERDAY, RESIDUAL, Panel
from thief.market.columns import EARLY, PAPERS_CURVES, PRICE, RENEWABLES, WEATHER, neighbours_key
from thief.market.data import MarketData
from thief.market.days import describe_days, on_days
from thief.market.publication import is_out, published_at
from thief.market.quarter_hours import has_shape
from thief.params import MarketParams

_NEIGHBOURS_COLUMNS = {RESIDUAL: "its load or renewables", PRICE_YESTERDAY: "its prices of the day before"}


def notes_on_backtest(panel: Panel, data: MarketData, issue: Issue, start: date) -> list[str]:
    """`start` is the first test day."""
    market = issue.market
    return (
        _on_late_columns(panel, data, market)
        + _on_issues(panel, data, issue, start)
        + _on_test_days(panel, start)
        + notes_on_neighbours(data, panel, market)
    )


def notes_on_further_days(further: Sequence[Panel], data: MarketData, market: MarketParams, start: date) -> list[str]:
    """For each input, what the forecasts from a lead of 2 on had of it. further: their panels."""
    leads_by_source: dict[tuple[str, str], list[int]] = {}
    for panel in further:
        issue, days = Issue(market, panel.lead), pd.date_range(start, panel.last_day)
        for column in panel.curves | panel.extra:
            source = "a guess from earlier days"
            if column in panel.estimated and panel.estimated[column][-len(days) :].mean() > 0.5:
                source = "an estimate from weather"
            is_timed = column in timed_columns(data)
            if is_timed and is_whole(as_issued(data.table[column], data.by_lead, issue, days)).mean() > 0.5:
                source = "its latest issue"
            leads_by_source.setdefault((column, source), []).append(panel.lead)
    return [
        f"{column}: at the leads of {', '.join(map(str, leads))} days ahead, most forecasts used {source}."
        for (column, source), leads in leads_by_source.items()
    ]


def _on_late_columns(panel: Panel, data: MarketData, market: MarketParams) -> list[str]:
    notes = []
    for column in map(str, data.table):
        if is_out(market, column) or column in timed_columns(data):
            continue
        instead = "a guess from earlier days is used instead" if column in panel.earlier else "it is not used"
        if column in panel.estimated:
            instead = "an estimate from weather is used instead"
        notes.append(
            f"{column}: it comes out at {published_at(market, column)}, after as_of, the forecast's cut-off time, so "
            f"{instead}."
        )
    if panel.estimated and market.weather == "files":
        notes.append(
            f"{WEATHER}: the files count as known at {published_at(market, WEATHER)}. "
            "If they hold a reanalysis or measurements, the results are optimistic."
        )
    elif not panel.estimated and not data.weather.empty:
        notes.append(
            f"{WEATHER}: not used. It only replaces {RENEWABLES} when that comes out after as_of, the forecast's "
            "cut-off time, and the weather is out by then."
        )
    return notes


def _on_issues(panel: Panel, data: MarketData, issue: Issue, start: date) -> list[str]:
    notes, days = [], pd.date_range(start, panel.last_day)
    for column in (column for column in map(str, data.table) if column in issue.timed):
        notes.append(f"{column}: each forecast sees the latest issue that was out in time.")
        without = days[~is_whole(as_issued(data.table[column], data.by_lead, issue, days))]
        if len(without):
            notes.append(f"{column}: no issue was out in time for {describe_days(without)}.")
    return notes


def _on_test_days(panel: Panel, start: date) -> list[str]:
    days_when = {}
    if panel.early is not None:
        days_when[f"{EARLY}: forecasts went without it"] = np.isnan(panel.early[:, 0])
    if RENEWABLES in panel.estimated:
        days_when[f"{WEATHER}: forecasts went without it"] = ~panel.estimated[RENEWABLES]
    if panel.periods > HOURS:
        days_when[f"{PRICE}: each hour's quarters are equal"] = ~has_shape(panel.price)
    days, notes = pd.DatetimeIndex(panel.days), []
    for words, holds in days_when.items():
        test_days = days[holds & (days >= pd.Timestamp(start))]
        if len(test_days):
            notes.append(f"{words} on {describe_days(test_days)}.")
    if panel.early is not None:
        notes.append(f"{EARLY}: the model `blend` uses it. The paper's models do not read it.")
    return notes


def notes_on_neighbours(data: MarketData, panel: Panel, market: MarketParams) -> list[str]:
    notes, days = [], pd.DatetimeIndex(panel.days)
    for name, neighbour in data.neighbours.items():
        for column, words in _NEIGHBOURS_COLUMNS.items():
            unknown = np.isnan(panel.neighbours[neighbours_key(name, column)]).any(axis=1)
            if unknown.any():
                notes.append(f"Neighbour {name}: models go without {words} on {describe_days(days[unknown])}.")
        for column in neighbour.table.columns.intersection(PAPERS_CURVES):
            # The last day's values may be unread, or not out yet.
            given = on_days(neighbour.table[column], days[:-1])
            filled = with_short_gaps_filled(neighbour.table[column], days[:-1], market.max_gap_days)
            copied = days[:-1][(np.isnan(given) & ~np.isnan(filled)).any(axis=1)]
            if len(copied):
                notes.append(
                    f"Neighbour {name}: {column} took the day before's values on {describe_days(copied)}, to fill gaps."
                )
        seen = as_seen_from(market, neighbour)
        late = [column for column in SIGNS if column in neighbour.table and not is_out(seen, column)]
        late = [column for column in late if column not in timed_columns(neighbour)]
        if late:
            notes.append(
                f"Neighbour {name}: a guess from earlier days is used for {' and '.join(late)}, as the real values "
                "come out after as_of, the forecast's cut-off time."
            )
    return notes
