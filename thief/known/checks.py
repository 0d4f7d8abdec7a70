"""The cut's first step: each impossible value becomes a gap, with a note. The user's data stays as it is."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from thief.known.plausible import COPY, REST_OF_DAY, RULES, Findings, Rule, copies, impossible
from thief.market.auction import local_times
from thief.market.columns import RENEWABLES, SOLAR_PART, TABLE, WEATHER, column_named, neighbours_key
from thief.market.data import EUR, MarketData, Rejection
from thief.market.days import by_day
from thief.market.leads import LEADS, at_lead, side_by_side
from thief.market.limits import limits_by_day
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError

_BEYOND_LIMITS = "it lies outside the auction's price limits"
_NOTES_IN_AN_ERROR = 3
_WIND = "wind_forecast"


class _Checker:
    """Checks the tables of one market, and collects what it rejects.

    name: the market under which the user vouches for values. neighbour: whether it is a neighbour of the one forecast.
    """

    def __init__(self, name: str, market: MarketParams, currency: str | None, *, neighbour: bool = False) -> None:
        self.name, self.market, self.currency, self.neighbour = name, market, currency, neighbour
        self.rejections: list[Rejection] = []

    def _plain_findings(self, column: str, days: pd.DatetimeIndex, values: Array) -> Findings:
        findings = Findings()
        if column_named(column).checks == "price":
            floor, cap = limits_by_day(self.market, days, self.currency)
            findings[_BEYOND_LIMITS] = (values < floor) | (values > cap)
        # A column of the user's own may well repeat itself.
        if column in (*TABLE, _WIND) and column not in self.market.extra:
            findings[COPY] = copies(values)
        return findings

    def _note(self, column: str, setting: str, times: pd.DatetimeIndex, values: Array, cause: str) -> None:
        """One for each run of days. `times` are those of the rejected `values`."""
        days = times.normalize()
        new_run = np.flatnonzero(np.diff(days) > pd.Timedelta(days=1)) + 1
        shown = "%Y-%m-%d" if column_named(column).close_days_before else "%Y-%m-%d %H:%M"
        key = neighbours_key(self.name, setting) if self.neighbour else setting
        for run in np.split(np.arange(len(times)), new_run):
            first, last = days[run[0]].date(), days[run[-1]].date()
            when = local_times(times[run[[0, -1]]], self.market) if " " in shown else times[run[[0, -1]]]
            more = f" So are {len(run) - 1} more values up to {when[1]:{shown}}." if len(run) > 1 else ""
            span = f"{first} to {last}" if first != last else str(first)
            note = (
                f"{neighbours_key(self.name, column) if self.neighbour else column}: {values[run[0]]:.10g} at "
                f"{when[0]:{shown}} is treated as missing, as {cause}.{more} Correct the data at its source. If it is "
                f'right after all, list "{span}" under market.{self.name}.vouched.{setting}.'
            )
            self.rejections.append(Rejection(key, first, last, note))

    def rejects(self, values: pd.Series, rule: Rule, setting: str) -> Array:
        """Whether each value of a column is impossible."""
        column, times, given = str(values.name), pd.DatetimeIndex(values.index), values.to_numpy(dtype=float)
        days, rejected = times.normalize().unique(), np.zeros(len(values), dtype=bool)
        table, vouched = given.reshape(len(days), -1), _within(days, self.market.vouched_days(setting))
        for cause, marked in impossible(table, rule, self._plain_findings(column, days, table), vouched).items():
            rejected |= marked.ravel()
            if marked.any() and cause != REST_OF_DAY:
                self._note(column, setting, times[marked.ravel()], given[marked.ravel()], cause)
        return rejected

    def checked(self, table: pd.DataFrame, *, vouched_as: str | None = None) -> pd.DataFrame:
        """A copy of the table, by period or by day, with gaps for its impossible values."""
        table = table.copy()
        for column in map(str, table.columns if len(table) else []):
            kind = column_named(column).checks
            rule = RULES["any" if column in self.market.extra and kind != "price" else kind]
            table[column] = table[column].mask(self.rejects(table[column], rule, vouched_as or column))
        return table

    def checked_leads(
        self, by_lead: pd.DataFrame, sound: pd.DataFrame, *, vouched_as: str | None = None
    ) -> pd.DataFrame:
        """The same for each lead. That of 0 only marks the times that have issues, and stays as it is.

        sound: the checked columns. Their days before the first issue are what the first issues are judged against.
        """
        if by_lead.empty:
            return by_lead
        tables = {lead: at_lead(by_lead, lead) for lead in LEADS}
        for lead in LEADS[1:]:
            issued = tables[lead]
            first_issue = issued.apply(pd.Series.first_valid_index).dropna()
            before = {
                column: sound.loc[sound.index < first.normalize() - pd.Timedelta(days=lead - 1), column]
                for column, first in first_issue.items()
                if column in sound
            }
            judged = self.checked(issued.combine_first(pd.DataFrame(before)), vouched_as=vouched_as)
            tables[lead] = issued.where(judged.reindex_like(issued).notna())
        # An issue that stands in for missing later ones is found at several leads.
        self.rejections = list(dict.fromkeys(self.rejections))
        return side_by_side(tables)

    def checked_parts(self, total: pd.Series, solar: pd.Series) -> tuple[pd.Series, pd.Series]:
        """The renewables and their solar part on one index, without what is impossible in solar or in the wind."""
        wind = (total - solar).round(3).rename(_WIND)
        # Providers publish a single day without wind now and then, and the backtests' figures include those.
        is_still = (by_day(wind) == 0).mean(axis=1) > 0.5
        first_still_day = is_still & ~is_still.shift(fill_value=False)
        wind = wind.mask(first_still_day.to_numpy().repeat(len(wind) // len(is_still)))
        bad_solar = self.rejects(solar.where(total.notna()), RULES["any"], RENEWABLES)
        # A total that was given apart is sound where only the solar beside it is not.
        noted = len(self.rejections)
        bad_wind = self.rejects(wind, RULES["generation"], RENEWABLES)
        if not (bad_wind & ~bad_solar).any():
            del self.rejections[noted:]
        return total.mask(bad_solar ^ bad_wind), solar.mask(bad_solar | bad_wind)


def _within(days: pd.DatetimeIndex, spans: Sequence[tuple[date, date]]) -> Array:
    """Whether each day lies in one of the spans, (days, 1)."""
    within = np.zeros(len(days), dtype=bool)
    for first, last in spans:
        within |= (days >= pd.Timestamp(first)) & (days <= pd.Timestamp(last))
    return within[:, None]


def checked(data: MarketData, name: str, market: MarketParams) -> MarketData:
    """The data without its impossible values, which its `rejections` then list. Checked data comes back as it is."""
    if data.rejections is not None:
        return data
    own = _Checker(name, market, data.currency)
    table, fuels = own.checked(data.table), own.checked(data.fuels)
    weather = own.checked(data.weather, vouched_as=WEATHER)
    parts = data.parts
    if RENEWABLES in table and SOLAR_PART in parts and len(parts):
        given, total = (each[RENEWABLES].reindex(parts.index) for each in (data.table, table))
        sound_total, solar = own.checked_parts(total, parts[SOLAR_PART])
        table.loc[parts.index[total.notna() & sound_total.isna()], RENEWABLES] = np.nan
        # The part of a total that is impossible is no better.
        parts = parts.assign(**{SOLAR_PART: solar.mask(given.notna() & total.isna())})
    leads = {
        "by_lead": own.checked_leads(data.by_lead, table),
        "weather_by_lead": own.checked_leads(data.weather_by_lead, weather, vouched_as=WEATHER),
    }
    neighbours, rejections = {}, own.rejections
    for other, neighbour in data.neighbours.items():
        settings = market.model_copy(update={"vouched": neighbour.vouched, "extra": [], "currency": None})
        if (neighbour.currency or EUR) != (data.currency or EUR):
            settings = settings.model_copy(update={"price_limits": None})
        theirs = _Checker(other, settings, neighbour.currency, neighbour=True)
        their_table = theirs.checked(neighbour.table)
        their_leads = theirs.checked_leads(neighbour.by_lead, their_table)
        neighbours[other] = replace(neighbour, table=their_table, by_lead=their_leads)
        rejections += theirs.rejections
    sound = {"table": table, "fuels": fuels, "weather": weather, "parts": parts, **leads}
    return replace(data, **sound, neighbours=neighbours, rejections=rejections)


def rejections_between(data: MarketData, first: date, last: date, column: str | None = None) -> list[str]:
    """The notes on what was rejected on those days, in one column or in all."""
    on_those_days = [each for each in data.rejections or [] if each.last >= first and each.first <= last]
    return [rejection.note for rejection in on_those_days if column in (None, rejection.column)]


@contextmanager
def naming_rejections(data: MarketData, first: date, last: date) -> Iterator[None]:
    """Add to an error about a column what the checks took out of it on those days, which may be the true cause."""
    try:
        yield
    except InputError as error:
        columns = dict.fromkeys(each.column for each in data.rejections or [] if each.column in str(error))
        notes = [note for column in columns for note in rejections_between(data, first, last, column)]
        if not notes:
            raise
        raise type(error)(*error.args, *(f"\n{note}" for note in notes[-_NOTES_IN_AN_ERROR:])) from None
