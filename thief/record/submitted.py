"""Which orders went to the exchange: those that its result is for, those that `thief sent` names, or else a guess."""

from contextlib import suppress
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path
from typing import Any

from thief.auction.orders import Order
from thief.market.gate import tomorrow
from thief.record.bids import counted, read_bids
from thief.record.folders import Book
from thief.record.issued import Issued, as_recorded
from thief.record.settlements import digest_of, last_settlement, read_numbered, store_numbered
from thief.settlement.results import read_result
from thief.support import now
from thief.support.console import say
from thief.support.errors import InputError

_SENT = "sent"


def store_sent(issued: Issued) -> Path:
    """With the orders themselves, as a desk may have edited them."""
    orders = [asdict(order) | {"first": int(order.first)} for order in issued.orders]
    content = {"bid": issued.entry.bid.id if issued.entry else None, "orders": orders}
    return store_numbered(issued.book, issued.day, _SENT, content)


def _parse(content: dict[str, Any]) -> tuple[str | None, list[Order]]:
    return content["bid"], [Order(**order | {"volumes_mw": tuple(order["volumes_mw"])}) for order in content["orders"]]


def submitted(book: Book, day: date) -> Issued | None:
    """The orders that count for a day, or None if no bid is recorded for it."""
    entries = sorted(read_bids(book, day), key=lambda entry: entry.live)
    if not entries:
        return None
    by_id = {entry.bid.id: as_recorded(book, entry) for entry in entries}
    sent = [
        replace(by_id[bid], orders=orders, known_from="sent")
        for bid, orders in read_numbered(book, day, _SENT, _parse)
        if bid in by_id
    ]
    settlement, settled = last_settlement(book, day), None
    if settlement and (settlement.live or not entries[-1].live):
        candidates = [*sent, *(as_recorded(book, entry) for entry in reversed(entries))]
        settled = next((issued for issued in candidates if digest_of(issued.orders) == settlement.orders), None)
        if settled and settlement.result is not None:
            return replace(settled, known_from="result")
    # A run that was killed may have recorded a last bid whose file never appeared, so the settled one goes first.
    return next(iter(sent), settled or as_recorded(book, entries[-1]))


def from_record(book: Book, day: date | None) -> Issued:
    """The `submitted` orders of a day. By default that is the last day whose auction has closed."""
    entries = counted(read_bids(book, day))
    closed = [entry for entry in entries if entry.gate <= now.now()]
    issued = submitted(book, (closed or entries)[-1].day) if entries else None
    if issued is None:
        raise InputError(
            f"{book.folder}: no forecast is recorded{f' for {day}' if day else ' yet'}. "
            "To settle an order file, name it: thief settle orders.csv"
        )
    return issued


def owner_of_result(result: Path, issued: Issued) -> Issued:
    """Of the day's recorded bids, the one whose orders a result names. Failing that, it is the given one."""
    for entry in [None, *reversed(read_bids(issued.book, issued.day))]:
        candidate = as_recorded(issued.book, entry) if entry else issued
        with suppress(InputError):
            read_result(result, candidate.orders, candidate.times, issued.market.decimal)
            return candidate
    return issued


def due_for_settlement(issued: Issued) -> Issued:
    """A file's orders, unless they are for the day after tomorrow and have replaced tomorrow's in that file."""
    next_day = tomorrow(issued.market)
    due = submitted(issued.book, next_day) if issued.day > next_day else None
    if due is None or not (due.entry and due.entry.live):
        return issued
    say(
        f"Warning: the file's orders are for {issued.day}, whose auction is still open. The recorded orders for "
        f"{next_day} are settled instead."
    )
    return due


def against_what_was_sent(issued: Issued, *, is_what_if: bool) -> Issued:
    """A file's orders, unless others are known to have gone to the exchange. Those then take their place.

    is_what_if: whether to keep the file's all the same, for a look at what they would have earned.
    """
    known = submitted(issued.book, issued.day)
    if known and known.known_from != "assumed":
        if digest_of(known.orders) == digest_of(issued.orders):
            return replace(issued, known_from=known.known_from)
        return replace(issued, known_from="what_if") if is_what_if else known
    # The result may be for orders that no recorded bid has.
    settlement = last_settlement(issued.book, issued.day)
    has_other_result = settlement and settlement.result is not None and settlement.orders != digest_of(issued.orders)
    return replace(issued, known_from="what_if") if has_other_result else issued
