"""What is known for one live day: its panel, the inputs that it has, and why it lacks the others."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import pandas as pd

from thief.known.availability import ON_REQUEST, availability, input_names, why_lacking
from thief.known.checks import checked, naming_rejections, rejections_between
from thief.known.closes import STALE_DAYS
from thief.known.cut import known_panel
from thief.known.feeds import NOT_OUT, is_overdue, stopped_feed, was_cut_short
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.known.plausible import is_flat
from thief.market.columns import EARLY, PAPERS_CURVES, PRICE, RENEWABLES, SOLAR_PART, WEATHER, column_named, split_key
from thief.market.data import MarketData
from thief.market.days import describe_days, on_days
from thief.market.leads import at_lead
from thief.market.publication import is_out
from thief.params import MarketParams
from thief.support.errors import InputError, NotOutYet, Setting, choose

# An impossible value among so many last days moves the forecast, and is worth a warning.
_RECENT = timedelta(2)


@dataclass(frozen=True)
class KnownDay:
    """used: the inputs that are there for the day. lacking: the others, each with the cause and what took its place.

    overdue: those of the lacking that should be out by now. stopped: those of them that lack more than the day itself.
    warnings: what else needs a person's attention.
    further: the panels of the days after it, if any were asked for. They have the same window.
    """

    panel: Panel
    window: int
    used: list[str]
    lacking: dict[str, str]
    notes: list[str]
    overdue: Sequence[str] = ()
    stopped: Sequence[str] = ()
    warnings: Sequence[str] = ()
    further: Sequence[Panel] = ()


def known_day(
    name: str,
    market: MarketParams,
    data: MarketData,
    day: date,
    window: int,
    without: Sequence[str] = (),
    *,
    replay_days: int = 0,
    moment: datetime | None = None,
    days: int = 1,
) -> KnownDay:
    """The cut for a day that may not have prices yet, from the best of what is there.

    moment: the time on the auction's clock, which tells what is overdue. By default it is the market's `as_of`.
    days: how many are forecast at that moment, from `day` on.
    """
    data = checked(data, name, market)
    with naming_rejections(data, day - timedelta(window + LAGS), day):
        usable = availability(name, market, data, day, window, without)

    def cut(lead: int) -> tuple[Panel, list[str]]:
        delivery = day + timedelta(lead - 1)
        return known_panel(
            usable.data,
            name,
            market,
            start=delivery,
            end=delivery,
            window=usable.window,
            lead=lead,
            behind=usable.behind,
            replay_days=replay_days,
        )

    panel, notes = cut(1)
    further = [cut(lead)[0] for lead in range(2, days + 1)]
    notes += _older_issues(usable.data, day, usable.lacking)
    if usable.window < window:
        notes.append(f"The training window is {usable.window} days, not {window}: {_why_shorter(data)}.")

    lacking = _what_is_lacking(market, data, panel, usable.lacking)
    missed = [key for key in lacking if key not in without]
    stopped = {key: cause for key in missed if (cause := stopped_feed(data, market, key, day, moment))}
    lacking |= stopped
    for column in lacking.keys() & panel.earlier:
        lacking[column] += (
            "; it is estimated from weather" if column in panel.estimated else "; it is guessed from earlier days"
        )
    overdue = [key for key in missed if is_overdue(data, market, key, day, moment)]
    used = [column for column in _inputs_in(panel) if column not in lacking]

    unsaid = [key for key in data.faults if lacking.keys().isdisjoint([key, split_key(key)[0]])]
    faults = [f"{key}: {data.faults[key]}" for key in unsaid]
    notes = data.notes + faults + notes + rejections_between(data, panel.first_day, day)
    warnings = (
        rejections_between(data, day - _RECENT, day) + _flat_days(usable.data, day) + _stale_closes(usable.data, day)
    )
    return KnownDay(panel, usable.window, used, lacking, notes, overdue, list(stopped), warnings, further)


def _older_issues(data: MarketData, day: date, lacking: Collection[str]) -> list[str]:
    """A note on each column whose values for the day were the same a morning earlier."""
    latest, before = (at_lead(data.by_lead, lead)[str(day) : str(day)] for lead in (1, 2))
    older = [name for name in latest.columns.intersection(data.table.columns) if name in before and name not in lacking]
    older = [name for name in older if latest[name].notna().any() and latest[name].equals(before[name])]
    return [
        f"{name}: its values for {day} are the same as the morning before. The latest issue may be missing, in which "
        "case an older one is used."
        for name in older
    ]


def _why_shorter(data: MarketData) -> str:
    if was_cut_short(data):
        return "the first download is not complete, and the next run will continue it"
    return "the data does not reach further back without a gap"


def _flat_days(data: MarketData, day: date) -> list[str]:
    """A flat day that the checks let pass may be true. It is worth a look, unless the week before was flat too."""
    week = pd.date_range(end=day, periods=LAGS)
    columns = {str(name): on_days(values, week) for name, values in data.table.filter(PAPERS_CURVES).items()}
    if RENEWABLES in columns and SOLAR_PART in data.parts and len(data.parts):
        columns["wind_forecast"] = (columns[RENEWABLES] - on_days(data.parts[SOLAR_PART], week)).round(3)
    warnings = []
    for name, values in columns.items():
        flat = is_flat(values)[:, 0]
        recent = week[flat & (week >= pd.Timestamp(day - _RECENT))]
        if len(recent) and not flat[0]:
            warnings.append(f"{name}: it stays at one value on {describe_days(recent)}. Check its source.")
    return warnings


def _stale_closes(data: MarketData, day: date) -> list[str]:
    last_closes = {column: closes.dropna().index.max() for column, closes in data.fuels.items()}
    return [
        f"{column}: the last closing price is from {last:%Y-%m-%d}. Add newer ones to its file, or remove the file."
        for column, last in last_closes.items()
        if (pd.Timestamp(day) - last) > pd.Timedelta(days=STALE_DAYS)
    ]


def _inputs_in(panel: Panel) -> list[str]:
    names = [PRICE, *panel.curves]
    if panel.early is not None:
        names.append(EARLY)
    if panel.estimated:
        names.append(WEATHER)
    return list(dict.fromkeys([*names, *panel.extra, *panel.daily, *panel.neighbour_names]))


def _what_is_lacking(market: MarketParams, data: MarketData, panel: Panel, causes: dict[str, str]) -> dict[str, str]:
    """The `causes` that were plain before the cut, with those that it has shown."""
    day, lacking = panel.last_day, dict(causes)
    if market.weather and RENEWABLES in panel.earlier and RENEWABLES in lacking and not panel.estimated:
        has_day = data.weather[str(day) : str(day)].notna().any(axis=None) and is_out(market, WEATHER)
        lacking.setdefault(
            WEATHER, "there is too little of it to learn from" if has_day else why_lacking(market, data, WEATHER)
        )
    if EARLY in data.table and panel.early is None:
        lacking.setdefault(EARLY, why_lacking(market, data, EARLY, day))
    if panel.days_since_prices > 1:
        lacking[PRICE] = (
            f"the latest values are for {day - timedelta(panel.days_since_prices)}; {why_lacking(market, data, PRICE)}"
        )
    return lacking


def check_required(name: str, market: MarketParams, data: MarketData, known: KnownDay, require: Sequence[str]) -> None:
    """Refuse a day that lacks one of the required inputs, or any column of a required neighbour."""
    for column in require:
        choose(dict.fromkeys([PRICE, *input_names(market, data)]), column, Setting("--require"))
        # Weather is not missed while the forecast that it stands in for is there.
        if column == WEATHER and RENEWABLES in known.used:
            continue
        parts = [f"{key}, {cause}" for key, cause in known.lacking.items() if key.startswith(f"{column}:")]
        if parts or column not in known.used:
            what = f"data of {column}" if column in market.neighbours else column_named(column).words
            # To wait helps only an input that the market has, that is wanted, and that comes out before as_of.
            has_source = column in (*data.table, *data.neighbours) or (column == WEATHER and not data.weather.empty)
            is_awaited = has_source and known.lacking.get(column) != ON_REQUEST and is_out(market, column)
            raise (NotOutYet if is_awaited else InputError)(
                f"{name}: the {what} for {known.panel.last_day} is required, but missing: "
                f"{known.lacking.get(column, '; '.join(parts) or NOT_OUT)}. "
                "Run again once it is there, or drop `",
                Setting("--require"),
                f" {column}`.",
            )
