"""The orders that are to be settled, from the record or from an order file, with the battery that they were for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import pandas as pd

from thief.assets.battery import Battery, load_battery
from thief.assets.day import TradingDay
from thief.auction.orders import Order
from thief.bidding.files.order_reader import OrderFile, read_order_file
from thief.market.auction import real_periods
from thief.market.delivery import delivery_day
from thief.market.gate import tomorrow
from thief.params import MarketParams, Params
from thief.record.bids import Entry, counted, read_bids
from thief.record.folders import Book
from thief.support import now
from thief.support.console import say
from thief.support.errors import InputError


@dataclass(frozen=True)
class Issued:
    """A day's orders, and the market and the battery that they were made for.

    entry: the recorded bid whose battery that is, if there is one. file: the order file, if they come from one.
    """

    book: Book
    day: date
    orders: Sequence[Order]
    market: MarketParams
    battery: Battery
    entry: Entry | None = None
    file: OrderFile | None = None

    @property
    def times(self) -> pd.DatetimeIndex:
        return real_periods(self.day, self.market)[0]

    def trading_day(self, currency: str | None) -> TradingDay:
        return self.battery.trading_day(delivery_day(self.book.market, self.market, self.day, currency))


def as_recorded(book: Book, entry: Entry) -> Issued:
    bid = entry.bid
    battery = bid.battery.ending_at(bid.trading.battery.end) if bid.chose_its_end else bid.battery
    return Issued(book, entry.day, bid.orders_bid, entry.market, battery, entry)


def _under_todays_settings(book: Book, day: date, params: Params) -> Issued:
    market = params.market[book.market]
    return Issued(book, day, [], market, load_battery(params.battery_named(book.battery), market, book.battery))


def from_record(book: Book, day: date | None) -> Issued:
    """The orders of the bid that counts for a day. By default that is the last day whose auction has closed."""
    entries = counted(read_bids(book, day))
    if not entries:
        raise InputError(
            f"{book.folder}: no forecast is recorded{f' for {day}' if day else ' yet'}. "
            "To settle an order file, name it: thief settle orders.csv"
        )
    closed = [entry for entry in entries if entry.gate <= now.now()]
    return as_recorded(book, (closed or entries)[-1])


def _without_orders(path: Path, params: Params, book: Book, day: date | None) -> Issued:
    """A file with no rows names no day. It is that of the last bid, if that had no orders, or else the user's."""
    entries = read_bids(book, day)
    if entries and not entries[-1].bid.orders_bid:
        return as_recorded(book, entries[-1])
    if day is None:
        raise InputError(f"{path}: holds no orders, so it names no day. Give the day with --date.")
    return _under_todays_settings(book, day, params)


def from_file(path: Path, params: Params, book: Book, day: date | None) -> Issued:
    """The orders in a file. The battery is that of the day's recorded bid, or without one today's."""
    if not path.exists():
        raise InputError(f"{path}: not found. `thief forecast --orders` writes it, unless that run fails.")
    file = read_order_file(path, params.market[book.market])
    if file is None:
        return _without_orders(path, params, book, day)
    if day and day != file.day:
        raise InputError(
            f"{path}: these orders are for {file.day}, not for {day}. Drop --date, or name that day's file."
        )
    entries = read_bids(book, file.day)
    # An edited file matches no bid. It is then taken to come from the one that counts for its day.
    matching = [entry for entry in entries if set(entry.bid.orders_bid) == set(file.orders)] or counted(entries)
    issued = as_recorded(book, matching[-1]) if matching else _under_todays_settings(book, file.day, params)
    market = issued.market.model_copy(update={"resolution": file.resolution})
    return replace(issued, orders=file.orders, market=market, file=file)


def due_for_settlement(issued: Issued) -> Issued:
    """The same orders, unless they are for the day after tomorrow and have replaced tomorrow's in their file."""
    next_day = tomorrow(issued.market)
    entries = [entry for entry in counted(read_bids(issued.book, next_day)) if entry.live]
    if issued.day <= next_day or not entries:
        return issued
    say(
        f"Warning: the file's orders are for {issued.day}, whose auction is still open. The recorded orders for "
        f"{next_day} are settled instead."
    )
    return as_recorded(issued.book, entries[0])
