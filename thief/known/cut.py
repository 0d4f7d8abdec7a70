"""The one cut from a market's data to what was known when each day was forecast.

Backtests and live forecasts both pass through `known_panel`, with the market, its neighbours and its weather. In its
result, a day's row holds nothing that came out after that day's moment of issue, but for the prices to be forecast.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from thief.known.checks import checked, naming_rejections, rejections_between
from thief.known.closes import known_closes
from thief.known.estimates import estimates_from_weather
from thief.known.gaps import (
    LONGEST_HOLE,
    check_history,
    from_its_start,
    notes_on_gaps,
    with_short_gaps_filled,
    without_gaps,
)
from thief.known.history import LAGS, delayed
from thief.known.issue import Issue, timed_columns
from thief.known.issued import as_issued, is_whole
from thief.known.neighbours import cut_neighbours
from thief.known.notes import notes_on_backtest
from thief.known.panel import Panel
from thief.known.stand_ins import stand_in
from thief.known.temperature import with_temperature_from_weather
from thief.market.calendar import holidays_on
from thief.market.columns import EARLY, PAPERS_CURVES, PRICE, RENEWABLES, SOLAR_PART, TEMPERATURE
from thief.market.data import MarketData
from thief.market.days import by_day, on_days
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError, Setting, data_of


def known_panel(
    data: MarketData,
    name: str,
    market: MarketParams,
    *,
    start: date,
    end: date,
    window: int,
    lead: int = 1,
    behind: Mapping[str, int] | None = None,
    replay_days: int = 0,
) -> tuple[Panel, list[str]]:
    """The panel for forecasts of the delivery days from `start` to `end`, and notes on it.

    market: its `as_of` is the time of day at which each forecast is issued.
    lead: the days from the moment of issue to a delivery day.
    behind: given for a live forecast. It has the days up to tomorrow that each late column lacks, the prices too.
    replay_days: how many days before `start` will be forecast as well.
    """
    live = behind is not None
    issue = Issue(market, lead, behind or {}, LONGEST_HOLE if live else 0, timed_columns(data))
    since_prices = lead + issue.behind.get(PRICE, 0)
    days = pd.date_range(start - timedelta(LAGS + window + since_prices - 1), end)

    data = checked(data, name, market)
    with naming_rejections(data, days[0].date(), end):
        panel, notes = published_panel(data, name, issue, days, window, unpriced_days=since_prices if live else 0)
    panel = replace(panel, price_delay=since_prices - 1, lead=lead)
    forecast_from = start - timedelta(min(since_prices - 1 + replay_days + issue.days_late(RENEWABLES), window))
    estimates = estimates_from_weather(data, name, issue, panel, forecast_from if lead == 1 else panel.first_day)
    timed = [column for column in panel.curves | panel.extra if column in issue.timed]
    issued = {column: as_issued(data.table[column], data.by_lead, issue, days) for column in timed}
    early = _early_prices(data, issue, days)
    # What a live day lacks is withheld from the earlier days too, so that the fit and its bands match.
    if live:
        estimates = {column: values for column, values in estimates.items() if is_whole(values[-1])}
        issued = {column: values for column, values in issued.items() if is_whole(values[-1])}
        early = early if early is not None and is_whole(early[-1]) else None
    if lead > 1:
        estimates = _published_before_weather(estimates, panel, forecast_from)
    panel = _with_stand_ins(panel, issue, estimates, issued)
    panel = replace(
        panel if TEMPERATURE in panel.extra else with_temperature_from_weather(panel, data, issue, start),
        holiday=holidays_on(panel.days, name, market),
        early=early,
        solar=_solar(data, issue, days, is_issued=RENEWABLES in issued),
        neighbours=cut_neighbours(data, issue, days, since_prices),
    )
    if not live:
        notes += rejections_between(data, panel.first_day, end) + notes_on_backtest(panel, data, issue, start)
    return panel, notes


def published_panel(
    data: MarketData, name: str, issue: Issue, days: pd.DatetimeIndex, window: int, *, unpriced_days: int
) -> tuple[Panel, list[str]]:
    """The market's own columns without gaps, and notes. What is not out by the end is NaN.

    unpriced_days: how many of the last days have no prices yet. It is 0 in a backtest.
    """
    if PRICE not in data.table:
        raise InputError(f"{name}: no prices. Add a file of day-ahead prices to ", data_of(name), ".")
    given = {str(column): by_day(values) for column, values in data.table.items()}
    if EARLY not in issue.market.extra:
        given.pop(EARLY, None)
    setting = Setting("--date" if unpriced_days else f"backtest.{name}.start")
    start = days[LAGS + window].date()
    check_history(name, PRICE, given[PRICE], start, window, setting)
    last_priced = given[PRICE].dropna(how="all").index[-1]
    if days[-1] > last_priced and not unpriced_days:
        raise InputError(
            f"{name}: prices end on {last_priced.date()}, before the test period does ({days[-1].date()}). Add later "
            f"data to data/raw/{name}/ or change backtest.{name}.end."
        )

    notes = [
        f"{column}: not in the data, so the models run without it." for column in PAPERS_CURVES if column not in given
    ]
    curves, daily, guessed, limit = {}, {}, {}, issue.market.max_gap_days
    for column, values in given.items():
        days_out = len(days) - (unpriced_days if column == PRICE else issue.days_late(column))
        whole, on_its_start = from_its_start(column, values, days[0].date(), start)
        try:
            check_history(name, column, whole, start, window, setting)
            filled = without_gaps(name, column, whole, days[:days_out], limit, issue.longest_hole)
        except InputError as error:
            # It is read without being asked for, so it must not stop a backtest.
            if column != TEMPERATURE or column in issue.market.extra:
                raise
            notes.append(f"{column}: the models run without it. {error}")
            continue
        curves[column] = np.vstack([filled, np.full((len(days) - days_out, values.shape[1]), np.nan)])
        if column != PRICE and (is_filled := ~is_whole(values.reindex(days).to_numpy())).any():
            guessed[column] = is_filled
        notes += on_its_start + notes_on_gaps(column, whole.reindex(days[:days_out]), limit)
    for column in map(str, data.fuels):
        daily[column], own = known_closes(name, column, data.fuels[column], days, issue.age_of_close(column), start)
        notes += own

    price = curves.pop(PRICE)
    scored = given[PRICE].reindex(days).notna().all(axis=1).to_numpy().copy()
    if unpriced_days > 1:
        price[-unpriced_days:-1] = price[-unpriced_days - 1]
        scored[-unpriced_days:] = False
    extra = {column: curves.pop(column) for column in list(curves) if column not in PAPERS_CURVES}
    panel = Panel(days[0].date(), price=price, scored=scored, curves=curves, daily=daily, extra=extra, guessed=guessed)
    return panel, notes


def _published_before_weather(estimates: dict[str, Array], panel: Panel, forecast_from: date) -> dict[str, Array]:
    """Weather often begins later than the window. The training days before it keep their published values.

    A plain guess on those days would teach a model to ignore the column.
    """
    training_days, completed = (forecast_from - panel.first_day).days, {}
    for column, values in estimates.items():
        first = int(np.argmax(is_whole(values)))
        completed[column] = (
            np.vstack([panel.curves[column][:first], values[first:]]) if first < training_days else values
        )
    return completed


def _with_stand_ins(panel: Panel, issue: Issue, estimates: dict[str, Array], issued: dict[str, Array]) -> Panel:
    """Each late column holds the best that is known of every day, and its published values move to `earlier`.

    That is its latest issue, or else an estimate from weather, or else a guess from earlier days.
    """
    curves, extra, earlier, guessed = dict(panel.curves), dict(panel.extra), {}, dict(panel.guessed)
    for column, published in (panel.curves | panel.extra).items():
        late = issue.days_late(column)
        if not late:
            continue
        known = stand_in(column, published, panel.weekdays, late)
        guessed[column] = np.ones(len(panel), dtype=bool)
        for better in (estimates, issued):
            if column in better:
                guessed[column] &= ~is_whole(better[column])
                known = np.where(np.isnan(better[column]), known, better[column])
        (curves if column in curves else extra)[column] = known
        earlier[column] = delayed(np.vstack([published[:-late], known[-late:]]), panel.days_since_prices)
    estimated = {column: is_whole(values) for column, values in estimates.items()}
    for column in estimated.keys() & issued:
        estimated[column] &= ~is_whole(issued[column])
    return replace(panel, curves=curves, extra=extra, earlier=earlier, estimated=estimated, guessed=guessed)


def _early_prices(data: MarketData, issue: Issue, days: pd.DatetimeIndex) -> Array | None:
    """A day that lacks any of its early prices has none."""
    if EARLY not in data.table or not (issue.is_out(EARLY) or EARLY in issue.timed):
        return None
    if EARLY in issue.timed:
        early = as_issued(data.table[EARLY], data.by_lead, issue, days)
    else:
        early = on_days(data.table[EARLY], days)
    early[np.isnan(early).any(axis=1)] = np.nan
    return early


def _solar(data: MarketData, issue: Issue, days: pd.DatetimeIndex, *, is_issued: bool) -> Array | None:
    if SOLAR_PART not in data.parts or RENEWABLES not in data.table:
        return None
    if is_issued and SOLAR_PART in issue.timed:
        return as_issued(data.parts[SOLAR_PART], data.by_lead, issue, days, usual=RENEWABLES)
    if issue.days_late(RENEWABLES):
        return None
    return with_short_gaps_filled(data.parts[SOLAR_PART], days, issue.market.max_gap_days)
