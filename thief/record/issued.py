"""The orders that are to be settled, from the record or from an order file, with the battery that they were for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import pandas as pd

from thief.artifacts import paths
from thief.assets.day import TradingDay
from thief.assets.site import Site
from thief.auction.orders import Order
from thief.bidding.files.order_reader import OrderFile, read_order_file
from thief.live.day import tomorrow
from thief.live.job import site_of, starting_at
from thief.live.trading import trading_day
from thief.market.auction import real_periods
from thief.market.limits import price_limits
from thief.params import BatteryParams, MarketParams, Params
from thief.record.scores import counted
from thief.record.store import Entry, read_record
from thief.support import now
from thief.support.console import say
from thief.support.errors import InputError


@dataclass(frozen=True)
class Issued:
    """A day's orders, and the settings under which they were made.

    entry: the recorded forecast whose battery they are for, if there is one.
    file: the order file, if they come from one.
    """

    name: str
    day: date
    orders: Sequence[Order]
    market: MarketParams
    battery: BatteryParams
    entry: Entry | None = None
    file: OrderFile | None = None
    site: Site | None = None

    @property
    def times(self) -> pd.DatetimeIndex:
        return real_periods(self.day, self.market)[0]

    def trading_day(self, currency: str | None) -> TradingDay:
        limits = price_limits(self.market, self.day, currency)
        return trading_day(self.times, self.market.resolution, self.battery, limits, self.site)

    def starting_at(self, start_soc: float | None) -> "Issued":
        return replace(self, battery=starting_at(self.battery, start_soc, "--start-soc"))


def as_recorded(name: str, entry: Entry) -> Issued:
    return Issued(name, entry.day, entry.orders_bid, entry.job.market, entry.battery, entry, site=entry.job.site)


def from_record(name: str, day: date | None) -> Issued:
    """The orders of the forecast that counts for a day. By default that is the last day whose auction has closed."""
    entries = counted(read_record(name, day))
    if not entries:
        raise InputError(
            f"{paths.record(name)}: no forecast is recorded{f' for {day}' if day else ' yet'}. "
            "To settle an order file, name it: thief settle orders.csv"
        )
    closed = [entry for entry in entries if entry.gate <= now.now()]
    return as_recorded(name, (closed or entries)[-1])


def _without_orders(path: Path, params: Params, name: str, day: date | None) -> Issued:
    """A file with no rows names no day. It is that of the last forecast, if that bid nothing, or else the user's."""
    entries = read_record(name, day)
    if entries and not entries[-1].orders_bid:
        return as_recorded(name, entries[-1])
    if day is None:
        raise InputError(f"{path}: holds no orders, so it names no day. Give the day with --date.")
    return Issued(name, day, [], params.market[name], params.battery, site=site_of(params, name))


def from_file(path: Path, params: Params, name: str, day: date | None) -> Issued:
    """The orders in a file. The battery is that of the day's recorded forecast, or without one today's."""
    if not path.exists():
        raise InputError(f"{path}: not found. `thief forecast --orders` writes it, unless that run fails.")
    file = read_order_file(path, params.market[name])
    if file is None:
        return _without_orders(path, params, name, day)
    if day and day != file.day:
        raise InputError(
            f"{path}: these orders are for {file.day}, not for {day}. Drop --date, or name that day's file."
        )
    entries = read_record(name, file.day)
    # An edited file matches no forecast. It is then taken to come from the one that counts for its day.
    matching = [entry for entry in entries if set(entry.orders_bid) == set(file.orders)] or counted(entries)
    entry = matching[-1] if matching else None
    if entry:
        market, battery, site = entry.job.market, entry.battery, entry.job.site
    else:
        market, battery, site = params.market[name], params.battery, site_of(params, name)
    market = market.model_copy(update={"resolution": file.resolution})
    return Issued(name, file.day, file.orders, market, battery, entry, file, site)


def due_for_settlement(issued: Issued) -> Issued:
    """The same orders, unless they are for the day after tomorrow and have replaced tomorrow's in their file."""
    next_day = tomorrow(issued.market)
    entries = [entry for entry in counted(read_record(issued.name, next_day)) if entry.live]
    if issued.day <= next_day or not entries:
        return issued
    say(
        f"Warning: the file's orders are for {issued.day}, whose auction is still open. The recorded orders for "
        f"{next_day} are settled instead."
    )
    return as_recorded(issued.name, entries[0])
