"""A day's orders, from the record or from an order file, with the battery that they were for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Literal

import pandas as pd

from thief.assets.battery import Battery, load_battery
from thief.assets.day import TradingDay
from thief.auction.orders import Order
from thief.bidding.files.order_reader import OrderFile, read_order_file
from thief.market.auction import real_periods
from thief.market.delivery import delivery_day
from thief.params import MarketParams, Params
from thief.record.bids import Entry, counted, read_bids
from thief.record.folders import Book
from thief.support.errors import InputError


@dataclass(frozen=True)
class Issued:
    """A day's orders, and the market and the battery that they were made for.

    entry: the recorded bid whose battery that is, if there is one. file: the order file, if they come from one.
    known_from: how we know that they went to the exchange. A what-if is of other orders than those that did.
    """

    book: Book
    day: date
    orders: Sequence[Order]
    market: MarketParams
    battery: Battery
    entry: Entry | None = None
    file: OrderFile | None = None
    known_from: Literal["result", "sent", "assumed", "what_if"] = "assumed"

    @property
    def bid(self) -> str | None:
        """The id of the recorded bid, if the orders are still those of one."""
        return self.entry.bid.id if self.entry and set(self.entry.bid.orders_bid) == set(self.orders) else None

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
    for owner, name in book._asdict().items():
        if (named := file.owners.get(owner, name)) != name and named:
            raise InputError(f"{path}: these orders are for the {owner} {named}. Pass --{owner} {named}.")
    entries = read_bids(book, file.day)
    # An edited file is taken to come from the bid that it names, or else from the one that counts for its day.
    matching = [entry for entry in entries if set(entry.bid.orders_bid) == set(file.orders)]
    matching = counted(matching or [entry for entry in entries if entry.bid.id == file.owners.get("bid")] or entries)
    issued = as_recorded(book, matching[-1]) if matching else _under_todays_settings(book, file.day, params)
    market = issued.market.model_copy(update={"resolution": file.resolution})
    return replace(issued, orders=file.orders, market=market, file=file)
