"""What `thief settle` leaves in the record: the charge at which a day ended, and what a person told it."""

import hashlib
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date
from pathlib import Path
from typing import Any, TypeVar

from thief.artifacts.files import read_json, write_json
from thief.auction.orders import Order
from thief.record.folders import Book
from thief.settlement.content import Content
from thief.support import now
from thief.support.console import say
from thief.support.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class RecordedSettlement:
    """orders: their `digest_of`. live: whether the battery really runs them, and they are not a trial.

    result: the exchange's own, as the accepted share of each order by name, if it was given.
    purchases_mw: what that result traded in each period. Earlier releases kept only the shares.
    start_soc: the measured charge, if it was given. bid: the id of the recorded bid whose orders these are.
    """

    orders: str
    live: bool
    end_mwh: Content
    result: dict[str, float] | None = None
    start_soc: float | None = None
    bid: str | None = None
    profit: float | None = None
    purchases_mw: list[float] | None = None


def digest_of(orders: Sequence[Order]) -> str:
    """The same for the same orders, whether they come from the record or from their file."""
    terms = sorted((o.name, o.side, int(o.first), [round(float(v), 4) for v in o.volumes_mw]) for o in orders)
    return hashlib.sha256(repr(terms).encode()).hexdigest()[:16]


def store_numbered(book: Book, day: date, kind: str, content: Mapping[str, Any]) -> Path:
    """One more file of that kind in the day's folder."""
    folder = book.folder / str(day)
    number = len(list(folder.glob(f"{kind}-*.json"))) + 1
    path = folder / f"{kind}-{number:03}-{secrets.token_hex(4)}.json"
    write_json(path, {kind: now.now().astimezone(UTC).isoformat(), **content})
    return path


def read_numbered(book: Book, day: date, kind: str, parse: Callable[[dict[str, Any]], T]) -> list[T]:
    """The day's files of that kind, the newest first. One that cannot be read is left out, with a warning."""
    found = []
    for path in sorted((book.folder / str(day)).glob(f"{kind}-*.json"), reverse=True):
        try:
            content = read_json(path)
            del content[kind]
            found.append(parse(content))
        except (InputError, KeyError, TypeError, ValueError, AttributeError):
            say(f"Warning: {path}: damaged, so it is left out. Run its command for {day} again, and remove this file.")
    return found


def _parse(content: dict[str, Any]) -> RecordedSettlement:
    settlement = RecordedSettlement(**content)
    purchases = settlement.purchases_mw and [float(volume) for volume in settlement.purchases_mw]
    return replace(settlement, end_mwh=Content(*map(float, settlement.end_mwh)), purchases_mw=purchases)


def store_settlement(book: Book, day: date, settlement: RecordedSettlement) -> Path:
    return store_numbered(book, day, "settled", asdict(settlement))


def last_settlement(book: Book, day: date, *, live_only: bool = False) -> RecordedSettlement | None:
    """The exchange's word outranks a calculation, so the last one with a result goes before any without."""
    settlements = [each for each in read_numbered(book, day, "settled", _parse) if each.live or not live_only]
    return max(settlements, key=lambda each: (each.live, each.result is not None), default=None)
