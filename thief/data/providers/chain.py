"""One input from a list of providers, of which each fills what the earlier ones lack."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from thief.data.providers import components
from thief.data.providers.base import DownloadError, NoAccess, Provider
from thief.data.providers.by_part import shelf_for
from thief.data.providers.deadline import Deadline
from thief.data.providers.race import race
from thief.data.providers.store import GAPS_RETRIED, Shelf, fill, today, undisturbed
from thief.market.auction import CENTRAL
from thief.market.clock import day_grid
from thief.market.columns import RENEWABLES, TABLE, WEATHER
from thief.market.data import EUR
from thief.market.days import describe_days
from thief.market.reserves import AUCTIONS
from thief.support import now
from thief.support.errors import InputError

# Of the time left, what a provider gets while another could still be asked.
_SHARE_OF_TIME = 2 / 3


@dataclass
class Input:
    """frame: empty if there is nothing of it. failure: why something may be missing that a provider has."""

    frame: pd.DataFrame = field(default_factory=pd.DataFrame)
    currency: str = EUR
    credits: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failure: DownloadError | None = None


def _last_due_day(column: str) -> date:
    moment = now.now().astimezone(ZoneInfo(CENTRAL))
    return moment.date() + timedelta(f"{moment:%H:%M}" >= TABLE[column].out_at)


def _days(times: pd.DatetimeIndex, chosen: pd.Series) -> pd.DatetimeIndex:
    return times[chosen.to_numpy()].normalize().unique()


def _can_be_asked(provider: Provider) -> bool:
    try:
        provider.check_access()
    except DownloadError:
        return False
    return True


class _Chain:
    def __init__(self, column: str, first: date, last: date, resolution: int) -> None:
        self.column, self.first, self.last = column, first, last
        self.times = day_grid(pd.Timestamp(first), pd.Timestamp(last), resolution)
        self.found, self.parts = Input(), pd.DataFrame()
        self.leader: Provider | None = None

    def _values(self) -> pd.Series:
        """How many parts each period has."""
        return self.parts.reindex(self.times).notna().sum(axis=1)

    def known(self) -> pd.Series:
        """A part that seems to start late, or to be absent, may only be missing at this provider."""
        wanted = {*self.parts, *(components.USUAL_PARTS if self.column == RENEWABLES else [self.column])}
        return self._values() == len(wanted)

    def lacking(self) -> pd.DatetimeIndex:
        """The days that should be out by now."""
        return self._due(~self.known())

    def gaps(self) -> pd.DatetimeIndex:
        """Those of them on which the input itself has no value. A part that the zone lacks makes no gap."""
        if self.leader is None:
            return self.lacking()
        frame, _ = components.total(self.column, self.parts, self.times)
        return self._due(frame[self.column].isna())

    def _due(self, chosen: pd.Series) -> pd.DatetimeIndex:
        days = _days(self.times, chosen)
        return days[days <= pd.Timestamp(_last_due_day(self.column))]

    def same_area(self, provider: Provider) -> bool:
        return (
            len({source.covers_more_than_the_zone(self.column) for source in (self.leader or provider, provider)}) == 1
        )

    def _join(self, provider: Provider, saved: pd.DataFrame, *, named: bool) -> bool:
        """Whether it added anything."""
        parts, currency, notes = components.within(self.column, saved, self.times)
        if parts.columns.empty:
            return False
        before, known = self._values(), self.known()
        if self.leader is None:
            self.leader, self.parts, self.found.currency = provider, parts, currency
        elif currency != self.found.currency:
            notes.append(f"{self.column}: {provider.title} fills no gaps in the data, as its prices are in {currency}.")
        else:
            # A new part that came for a few days only would be a gap on all others.
            parts = parts.reindex(columns=self.parts.columns) if known.any() else parts
            wanted = pd.DatetimeIndex(parts.index).normalize().isin(_days(self.times, ~known))
            self.parts = self.parts.combine_first(parts[wanted]).dropna(axis=1, how="all")
        if len(days := _days(self.times, self._values() > before)) and named:
            notes.append(f"{self.column}: from {provider.title} on {describe_days(days)}.")
        self.found.notes += notes
        return bool(len(days)) or self.leader is provider

    def take(self, shelf: Shelf, *, named: bool) -> None:
        provider, column, (folders, dates) = shelf.provider, self.column, shelf.contents()
        with undisturbed():
            saved, notes = provider.assemble(column, folders, self.first, self.last)
            terms = provider.terms(folders)
        # These have several columns, and only one provider.
        if column in (WEATHER, *AUCTIONS):
            self.found.frame, added = saved, not saved.empty
        else:
            added = self._join(provider, saved, named=named)
        self.found.notes += notes if added or column == WEATHER else []
        if added:
            when = " to ".join(sorted({min(dates), max(dates)}))
            self.found.credits.append(f"{column}: {provider.title} ({terms}), downloaded {when}")
            if "private" in terms:
                self.found.notes.append(f"{column}: {provider.title}: {terms}")


def _zones_own_first(providers: Sequence[Provider], column: str) -> list[Provider]:
    """Where one that has the zone's own values can be asked, those with the whole country's come last."""
    own = [provider for provider in providers if not provider.covers_more_than_the_zone(column)]
    if not any(map(_can_be_asked, own)):
        return list(providers)
    return own + [provider for provider in providers if provider not in own]


def _share_of_time(provider: Provider, later: Sequence[Provider], column: str) -> float:
    """Time is kept back only for a provider that could fill this one's gaps."""
    is_national = provider.covers_more_than_the_zone(column)
    fallbacks = [other for other in later if other.covers_more_than_the_zone(column) == is_national]
    return _SHARE_OF_TIME if any(map(_can_be_asked, fallbacks)) else 1


def _explain(chain: _Chain, failures: Sequence[DownloadError], answered: Sequence[Provider]) -> DownloadError:
    """Why days are missing: who lacks them and who failed. A key that would add a provider is only a remedy."""
    locked = [failure for failure in failures if isinstance(failure, NoAccess)]
    causes = [failure.cause for failure in failures if failure not in locked]
    if len(failures) == 1 and not answered:
        return failures[0]
    gaps = chain.gaps()
    if answered and len(gaps):
        titles = " and ".join(provider.title for provider in answered)
        causes.insert(0, f"{chain.column} is missing at {titles} on {describe_days(gaps)}.")
    return DownloadError(" ".join(causes + [failure.remedy for failure in locked]))


def _report(chain: _Chain, failures: Sequence[DownloadError], answered: Sequence[Provider], *, live: bool) -> None:
    """Make the failures the input's failure if they may have cost it days, and otherwise notes."""
    found, gaps = chain.found, chain.gaps()
    if answered and all(isinstance(failure, NoAccess) for failure in failures) and len(gaps):
        # Nothing went wrong in this run, so an old gap is worth only a note.
        is_failure = not chain.leader or (live and gaps[-1].date() + GAPS_RETRIED >= today())
        if not is_failure:
            found.notes.append(_explain(chain, failures, answered).cause)
            return
    else:
        # A backtest goes on with the gaps of a source that answered. Live, the failure may be why today is missing.
        is_failure = (live or not (answered and chain.leader)) and len(gaps) > 0
    if is_failure:
        found.failure = _explain(chain, failures, answered)
    else:
        found.notes += [f"{chain.column}: {failure.cause}" for failure in failures]


def gather(providers: Sequence[Provider], column: str, first: date, last: date, deadline: Deadline | None) -> Input:
    """One input. A later provider is asked only for chunks with a day that is due and lacking."""
    chain = _Chain(column, first, last, providers[0].market.resolution)
    providers = _zones_own_first(providers, column)
    failures: list[DownloadError] = []
    answered: list[Provider] = []
    for number, provider in enumerate(providers):
        wanted = chain.lacking() if chain.leader else None
        if wanted is not None and wanted.empty:
            break
        if not chain.same_area(provider):
            if len(chain.gaps()):
                chain.found.notes.append(
                    f"{column}: {provider.title} fills no gaps in the data, as it covers another area."
                )
            continue
        shelf = shelf_for(provider, column, first, last, wanted)
        if deadline:
            failure = race(shelf, deadline.part(_share_of_time(provider, providers[number + 1 :], column)))
        else:
            failure = fill(shelf)
        try:
            chain.take(shelf, named=number > 0)
        except InputError as error:
            if not deadline:
                raise
            failure = DownloadError(str(error))
        if failure is None:
            answered.append(provider)
        elif not isinstance(failure, NoAccess) or not answered or len(chain.gaps()):
            # A fallback's missing key is of no interest while nothing is missing.
            failures.append(failure)
    found = chain.found
    if chain.leader:
        found.frame, notes = components.total(column, chain.parts, chain.times)
        found.notes += notes
    if failures and len(providers) == 1:
        found.failure = failures[0]
    elif failures:
        _report(chain, failures, answered, live=deadline is not None)
    return found
