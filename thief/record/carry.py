"""The charge with which a day starts, carried over from the last settled day in the record."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from thief.assets.battery import Battery
from thief.assets.charge import FROM_PARAMS, MEASURED, StartingCharge
from thief.market.columns import PRICE
from thief.market.data import MarketData
from thief.market.days import by_day, describe_days
from thief.market.gate import too_late
from thief.params import Params
from thief.record.bids import Entry, read_bids
from thief.record.doubled_hour import with_both_passes
from thief.record.folders import Book
from thief.record.issued import Issued, from_file
from thief.record.settlements import last_settlement
from thief.record.submitted import submitted
from thief.settlement.content import Content, content_after
from thief.settlement.prices import in_real_periods
from thief.support.arrays import Array
from thief.support.errors import InputError

# How many days' orders are settled again, once their late prices have come.
_LONGEST_CHAIN = 14
_WAIT_SECONDS = 10
_REMEDY = "Pass the measured charge with --start-soc."


@dataclass(frozen=True)
class _Chain:
    """A known content, and the orders that have run since, oldest first. `day` is the last day that it covers."""

    start: Content
    orders: Sequence[Issued]
    day: date


def _assumed_start(issued: Issued) -> Content:
    battery = issued.trading_day(None).battery
    leeway = issued.battery.charge.leeway
    return Content(battery.start * battery.capacity_mwh, (battery.start + leeway) * battery.capacity_mwh)


def settled_start(book: Book, entry: Entry) -> Content | None:
    """The end of the day that a bid carried its charge from, if that is settled for certain by now."""
    carried_from = entry.bid.battery.charge.day
    if carried_from is None:
        return None
    settlement = last_settlement(book, date.fromisoformat(carried_from), live_only=entry.live)
    return settlement.end_mwh if settlement and settlement.end_mwh.is_certain else None


def with_settled_start(issued: Issued) -> Battery:
    """The orders' battery, at the charge that the day before has turned out to leave."""
    battery, real = issued.battery, issued.battery.settings.real
    start = settled_start(issued.book, issued.entry) if issued.entry else None
    return battery.carrying(start.least / real.capacity_mwh, battery.charge) if start and real else battery


def _chain_before(book: Book, day: date, *, live_only: bool) -> _Chain | None:
    """Walk back to the last day whose end, or whose start, is known for certain."""
    since: list[Issued] = []
    days = [earlier for earlier in book.days() if earlier < day]
    for earlier in reversed(days):
        settlement = last_settlement(book, earlier, live_only=live_only)
        issued = submitted(book, earlier)
        entry = issued.entry if issued and issued.battery.settings.real else None
        if settlement and (settlement.end_mwh.is_certain or not (entry and entry.live)):
            return _Chain(settlement.end_mwh, since, since[-1].day if since else earlier)
        if not (issued and entry and entry.live):
            continue
        since.insert(0, issued)
        if start := settled_start(book, entry):
            return _Chain(start, since, since[-1].day)
        charge = entry.bid.battery.charge
        if not charge.leeway or charge.day not in [str(each) for each in days] or len(since) == _LONGEST_CHAIN:
            break
    return _Chain(_assumed_start(since[0]), since, since[-1].day) if since else None


def _ending_with(file: Issued, chain: _Chain | None) -> _Chain:
    """The file holds what was bid, even if it never reached the record. A settlement or `thief sent` knows better."""
    if chain is None:
        return _Chain(_assumed_start(file), [file], file.day)
    if chain.day == file.day and (not chain.orders or chain.orders[-1].known_from != "assumed"):
        return chain
    return _Chain(chain.start, [*(issued for issued in chain.orders if issued.day < file.day), file], file.day)


def _prices_for(issued: Issued, data: MarketData) -> Array:
    """The day's prices in the orders' periods. They are NaN if they are not there, or are too coarse."""
    by_clock = by_day(data.table[PRICE]) if PRICE in data.table else pd.DataFrame()
    if by_clock.shape[1] < issued.market.periods:
        return np.full(len(issued.times), np.nan)
    means = by_clock.to_numpy().reshape(len(by_clock), issued.market.periods, -1).mean(axis=2)
    prices = in_real_periods(pd.DataFrame(means, by_clock.index), issued.day, issued.market)
    if len(prices) <= issued.market.periods:
        return prices
    exact = with_both_passes(prices, issued.book.market, issued.market, issued.day, _WAIT_SECONDS)
    return np.full(len(prices), np.nan) if exact is None else exact


def carried_over(
    book: Book, battery: Battery, data: MarketData, day: date, *, live_only: bool, last_file: Issued | None = None
) -> Battery:
    """The battery with the charge at which the record says that it starts `day`.

    live_only: whether trials on past days are passed over, as they must be for a real bid.
    last_file: the orders in the last order file. They count if they are for the day before.
    """
    real = battery.settings.real
    chain = _chain_before(book, day, live_only=live_only) if real else None
    eve = day - timedelta(1)
    if real and last_file and last_file.day == eve and (last_file.entry is None or last_file.entry.live):
        chain = _ending_with(last_file, chain)
    if real is None or chain is None:
        unknown = [
            f"With end_soc: free, each day starts where the last one ended, but {book.folder} has no earlier day. So "
            f"the battery is assumed to start at its start_soc. {_REMEDY}"
        ]
        return replace(battery, charge=replace(FROM_PARAMS, warnings=unknown) if battery.ends_free else FROM_PARAMS)

    content = chain.start
    for issued in chain.orders:
        content = content_after(content, issued.orders, _prices_for(issued, data), issued.trading_day(data.currency))
    shares = np.divide(content, real.capacity_mwh)
    least, most = shares.clip(real.min_soc, real.max_soc).tolist()
    leeway = most - least if most - least > 1e-8 else 0.0

    warnings = []
    if chain.day < eve:
        missing = describe_days(pd.date_range(chain.day + timedelta(1), eve))
        warnings.append(
            f"The record has no orders for {missing}, so the battery is assumed to have been idle. {_REMEDY}"
        )
    last = chain.orders[-1].entry if chain.orders else None
    if last and last.day == eve and last.gate - last.issued > timedelta(hours=12):
        warnings.append(f"The orders for {eve} were not renewed that morning, but are assumed to have run. {_REMEDY}")
    if not np.allclose(shares, [least, most]):
        warnings.append(
            f"The {content.least:g} MWh carried over from {chain.day} lie outside the battery's limits as they are "
            f"now set. {_REMEDY}"
        )
    if leeway:
        warnings.append(
            f"Some earlier orders cannot be settled without their prices, so the charge is between {least:.3f} and "
            f"{most:.3f}. The schedule works for both. {_REMEDY}"
        )
    return battery.starting_at(least, StartingCharge("record", str(chain.day), leeway, warnings))


def with_starting_charge(
    book: Book, battery: Battery, params: Params, data: MarketData, day: date, last_file: Path | None
) -> Battery:
    """The battery as it starts a day that is to be bid on. last_file: the last order file, if it is kept."""
    if battery.charge == MEASURED:
        return battery
    if too_late(params.market[book.market], day):
        return carried_over(book, battery, data, day, live_only=False)
    # The routine's next run must not undo the charge that a person gave for this day.
    for entry in reversed(read_bids(book, day)):
        if entry.live and entry.bid.battery.charge.source == MEASURED.source:
            return battery.carrying(entry.bid.trading.battery.start, MEASURED)
    orders = None
    if last_file and last_file.is_file():
        with suppress(InputError):
            orders = from_file(last_file, params, book, None)
    return carried_over(book, battery, data, day, live_only=True, last_file=orders)
