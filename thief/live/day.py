"""Which day a live forecast is for, and whether it can still be bid on."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from thief.known.availability import LATE_PRICE_DAYS, first_day_without_prices
from thief.known.checks import naming_rejections
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.auction import auction_clock, is_coupled
from thief.market.columns import PRICE
from thief.market.data import QUARTER_HOUR_AUCTION, MarketData, Rejection
from thief.market.publication import GATE
from thief.market.quarter_hours import has_shape
from thief.params import MarketParams
from thief.support import now
from thief.support.errors import InputError

_SECONDS_TO_FIT_AND_BID, _LEAST_WAIT = 120, 20


def auction_time(market: MarketParams) -> datetime:
    return now.now().astimezone(ZoneInfo(auction_clock(market)))


def tomorrow(market: MarketParams) -> date:
    return auction_time(market).date() + timedelta(1)


def gate_of(market: MarketParams, day: date) -> datetime:
    """When the day's auction closes."""
    return datetime.combine(day - timedelta(1), time.fromisoformat(GATE), ZoneInfo(auction_clock(market)))


def without_open_auctions(data: MarketData, market: MarketParams) -> MarketData:
    """Checked data, without the "prices" of days whose auction has not closed. Some feeds fill those in."""
    first_open = tomorrow(market)
    # Outside the coupled auction the gate is not known, and may be early in the day.
    if now.now() >= gate_of(market, first_open) or not is_coupled(market):
        first_open += timedelta(1)
    if PRICE not in data.table or data.simulated:
        return data
    too_early = data.table[PRICE].notna() & (data.table.index >= pd.Timestamp(first_open))
    if not too_early.any():
        return data
    first, last = (time.date() for time in data.table.index[too_early][[0, -1]])
    note = (
        f"{PRICE}: the data has prices for {first if first == last else f'{first} to {last}'}, but that auction has "
        "not closed, so they are left out. Check their source, and this machine's clock."
    )
    table = data.table.assign(**{PRICE: data.table[PRICE].mask(too_early)})
    return replace(data, table=table, rejections=[*(data.rejections or []), Rejection(PRICE, first, last, note)])


def default_day(market: MarketParams, unpriced: date) -> date:
    """The first day without prices, or tomorrow if the last few are only late."""
    following = tomorrow(market)
    return following if unpriced < following <= unpriced + timedelta(LATE_PRICE_DAYS) else unpriced


def time_for_downloads(market: MarketParams, wait: float) -> float:
    """Seconds: `wait`, or less when the auction is about to close."""
    left = (gate_of(market, tomorrow(market)) - now.now()).total_seconds()
    return wait if left <= 0 else min(wait, max(left - _SECONDS_TO_FIT_AND_BID, _LEAST_WAIT))


def too_late(market: MarketParams, day: date) -> list[str]:
    """A warning, unless the day's auction is still open."""
    moment = auction_time(market)
    if day <= moment.date():
        return [f"{day} {'has begun' if day == moment.date() else 'is over'}, so this schedule cannot be bid."]
    if moment >= gate_of(market, day):
        return [f"The auction for {day} closed at {GATE} {moment:%Z}, so this schedule cannot be bid there."]
    return []


def refuse_closed_day(name: str, market: MarketParams, data: MarketData, day: date) -> None:
    """Stop where the next day to bid on is wanted, but the day that the data leads to can no longer be bid on."""
    if not too_late(market, day):
        return
    unpriced = first_day_without_prices(name, data)
    if day == tomorrow(market):
        cause = f"the auction for {day} closed at {GATE} {auction_time(market):%Z}. Run it before then"
    else:
        fault = data.faults.get(PRICE, f"Check their source, or add later ones to data/raw/{name}/.")
        cause = (
            f"prices end on {unpriced - timedelta(1)}, over {LATE_PRICE_DAYS} days ago, so tomorrow cannot be "
            f"forecast. {fault.rstrip('.')}. For a trial on {day}, add --date {day}"
        )
    with naming_rejections(data, unpriced, tomorrow(market)):
        raise InputError(f"{name}: nothing is bid, as {cause}.")


def on_resolution(market: MarketParams, panel: Panel) -> list[str]:
    """A note where the periods are not the auction's, or not those of the recent prices."""
    if market.resolution == 15 and not has_shape(panel.price[-1 - LAGS :]).any():
        return [
            "The last week's prices are hourly, so the quarter-hour forecasts are a guess and their bands are too "
            "narrow."
        ]
    if market.resolution == 60 and is_coupled(market) and panel.last_day >= QUARTER_HOUR_AUCTION:
        return [
            "This schedule is hourly, but the auction clears in quarter-hours. To bid in quarter-hours, add "
            "--resolution 15."
        ]
    return []
