"""The auction's gate: when bidding closes, and whether a day can still be bid on."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from thief.market.auction import auction_clock
from thief.market.publication import GATE
from thief.params import MarketParams
from thief.support import now


def auction_time(market: MarketParams) -> datetime:
    return now.now().astimezone(ZoneInfo(auction_clock(market)))


def tomorrow(market: MarketParams) -> date:
    return auction_time(market).date() + timedelta(1)


def gate_of(market: MarketParams, day: date, gate: str = GATE) -> datetime:
    """When the day's auction closes. gate: the time of another than the day-ahead auction."""
    return datetime.combine(day - timedelta(1), time.fromisoformat(gate), ZoneInfo(auction_clock(market)))


def too_late(market: MarketParams, day: date) -> list[str]:
    """A warning, unless the day's auction is still open."""
    moment = auction_time(market)
    if day <= moment.date():
        return [f"{day} {'has begun' if day == moment.date() else 'is over'}, so this schedule cannot be bid."]
    if moment >= gate_of(market, day):
        return [f"The auction for {day} closed at {GATE} {moment:%Z}, so this schedule cannot be bid there."]
    return []


def next_open_day(market: MarketParams) -> date:
    """The first delivery day that can still be bid on."""
    following = tomorrow(market)
    return following + timedelta(1) if too_late(market, following) else following
