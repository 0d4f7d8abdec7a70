"""Downloads from a provider whose requests are scarce: each answer is saved at once, and none is asked for twice."""

from abc import abstractmethod
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from math import inf
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from thief.artifacts.files import read_table
from thief.data.providers.base import VALUES, Chunk, LostValues, Provider, SeriesProvider, on_fixed_clock
from thief.data.providers.components import USUAL_PARTS
from thief.data.providers.deadline import DEADLINE, URGENCY
from thief.data.providers.store import GAPS_RETRIED, Record, Shelf, has_settled, read_record, undisturbed
from thief.market.columns import PRICE, RENEWABLES
from thief.market.publication import GATE, is_out, published_at
from thief.support import now

# A part that a country does not have may still start, as when its first wind farm at sea opens.
_ABSENT_PART_RETRIED = timedelta(weeks=1)
# Older history takes its turn as if it had been asked for so many days ago: after inputs that are falling behind.
_URGENCY_OF_HISTORY = 2.5
# A day that ends on another clock lacks an hour.
_HOURS_OF_A_WHOLE_DAY = 22


class PartProvider(SeriesProvider):
    """One that takes a request for each part of an input, such as solar."""

    @abstractmethod
    def parts(self, column: str) -> list[str]:
        """What has to be asked for."""

    @abstractmethod
    def ask_part(self, column: str, part: str, chunk: Chunk) -> dict[str, pd.Series]:
        """As `ask`, with one request. Empty if the provider lacks the part."""

    def ask(self, column: str, chunk: Chunk) -> dict[str, pd.Series]:
        answers = [self.ask_part(column, part, chunk) for part in self.parts(column)]
        return {name: values for answer in answers for name, values in answer.items()}


class PartShelf(Shelf):
    """A shelf whose chunks grow part by part. One counts as saved once each of its parts has had an answer."""

    provider: PartProvider

    def _saved(self, chunk: Chunk) -> tuple[Record | None, pd.DataFrame]:
        """From the disk, as another run may have added to the chunk."""
        folder = self._folders[chunk]
        with undisturbed():
            record = read_record(folder)
            if record is None or not record.parts:
                return record, pd.DataFrame()
            return record, read_table(folder / VALUES).set_index("time")

    def _values_of(self, part: str, saved: pd.DataFrame) -> pd.DataFrame:
        """Only renewables have several parts. Prices are saved under a name that tells their currency."""
        return saved.filter([part]) if self.column == RENEWABLES else saved

    def _clock(self) -> datetime:
        return now.now().astimezone(ZoneInfo(self.provider.timezone))

    def _last_day_wanted(self) -> date:
        """Tomorrow if its values may be out, or if the market would use them. Otherwise today."""
        market, clock = self.provider.market, self._clock()
        if self.column == PRICE:
            with_tomorrow = f"{clock:%H:%M}" >= GATE
        else:
            with_tomorrow = is_out(market, self.column) or f"{clock:%H:%M}" >= published_at(market, self.column)
        return min(clock.date() + timedelta(with_tomorrow), self.last)

    def _is_final(self, day: date, answered: datetime) -> bool:
        """Whether an answer came late enough to hold the day's real values. Some feeds fill in zeros before."""
        clock = self._clock()
        if self.column == PRICE:
            # An auction's result can be hours late, or be corrected, so only this morning's answer will do.
            return day <= clock.date() == answered.astimezone(clock.tzinfo).date()
        hour = time.fromisoformat(published_at(self.provider.market, self.column))
        return answered >= datetime.combine(day - timedelta(1), hour, clock.tzinfo)

    def _covers(self, values: pd.DataFrame, first: date, last: date) -> bool:
        hourly = on_fixed_clock(values, self.provider.timezone, 60).dropna(how="all")
        hours = pd.DatetimeIndex(hourly.index).normalize().value_counts()
        return bool((hours.reindex(pd.date_range(first, last)) >= _HOURS_OF_A_WHOLE_DAY).all())

    def _is_absent(self, part: str, record: Record) -> bool:
        """Whether the country seems not to have it at all."""
        if self.column != RENEWABLES or part in USUAL_PARTS or not record.parts:
            return False
        return all(part not in other.parts for other in [record, *self._records.values()])

    def _is_up_to_date(self, part: str, chunk: Chunk, record: Record, saved: pd.DataFrame) -> bool:
        if part not in record.answered:
            return False
        answered = datetime.fromisoformat(record.answered[part])
        if self._is_absent(part, record):
            return now.now() - answered < _ABSENT_PART_RETRIED
        last = min(chunk.last, self._last_day_wanted())
        first = max(chunk.first, last - GAPS_RETRIED) if DEADLINE.get() else chunk.first
        values = self._values_of(part, saved)
        return not values.empty and self._is_final(last, answered) and self._covers(values, first, last)

    def _urgency(self, part: str, chunk: Chunk) -> float:
        """The days since its last answer, so that every input gets its turn."""
        if chunk.last + GAPS_RETRIED < self._last_day_wanted():
            return _URGENCY_OF_HISTORY
        record = self._records.get(chunk)
        if record is None or part not in record.answered:
            return inf
        return (now.now() - datetime.fromisoformat(record.answered[part])) / timedelta(1)

    def _parts_to_ask(self, chunk: Chunk) -> list[str]:
        """The most urgent first."""
        if chunk.first > self._last_day_wanted():
            return []
        record, saved = self._saved(chunk)
        parts = self.provider.parts(self.column)
        if record and record.unanswered and has_settled(chunk):
            return record.unanswered
        if record:
            parts = [part for part in parts if not self._is_up_to_date(part, chunk, record, saved)]
        return sorted(parts, key=lambda part: -self._urgency(part, chunk))

    def needed(self) -> list[Chunk]:
        return [chunk for chunk in super().needed() if self._parts_to_ask(chunk)]

    def _add(self, part: str, answer: dict[str, pd.Series], chunk: Chunk, folder: Path, *, is_last: bool) -> Record:
        """Write the saved parts into an empty folder, with this answer in place of its own."""
        old, saved = self._saved(chunk)
        replaced = self._values_of(part, saved)
        others = {str(name): saved[name].dropna() for name in saved if name not in replaced}
        coverage = self.provider.keep(others | answer, chunk, folder)
        record = self._record_of(chunk, folder, coverage, old)
        waiting = old.unanswered if old else self.provider.parts(self.column)
        return replace(
            record,
            settled=record.settled and is_last,
            answered=(old.answered if old else {}) | {part: now.now().isoformat()},
            unanswered=[other for other in waiting if other != part],
        )

    def fetch(self, chunk: Chunk) -> None:
        parts, lost = self._parts_to_ask(chunk), None
        for part in parts:
            URGENCY.set(self._urgency(part, chunk))
            answer = self.provider.ask_part(self.column, part, chunk)
            try:
                self._save(chunk, partial(self._add, part, answer, chunk, is_last=part == parts[-1] and not lost))
            except LostValues as error:
                lost = error
        if lost:
            raise lost


def shelf_for(provider: Provider, column: str, first: date, last: date, only: pd.DatetimeIndex | None) -> Shelf:
    """The kind of shelf that suits the provider."""
    kind = PartShelf if isinstance(provider, PartProvider) else Shelf
    return kind(provider, column, first, last, only)
