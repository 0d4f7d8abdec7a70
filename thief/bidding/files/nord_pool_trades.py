"""A result as Nord Pool's saved reply to `GET /auctions/{id}/trades`. No state means "rejected", so volumes decide."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from thief.auction.orders import BUY, Order
from thief.bidding.files.fills import QUARTER, Fills
from thief.bidding.files.nord_pool import blocks_among
from thief.bidding.files.nord_pool_replies import CURVE, FINAL, RESIDUAL, OrderTrades, Trade, TradesReply, read_reply
from thief.support.errors import InputError


def _check_reply(path: Path, results: Sequence[OrderTrades]) -> None:
    for trade in (trade for result in results for trade in result.trades):
        if trade.status not in (FINAL, None) or trade.volume is None:
            lack = "no volume" if trade.status in (FINAL, None) else f"the status {trade.status!r}, not {FINAL}"
            raise InputError(
                f"{path}: the trade at {trade.delivery_start.isoformat(timespec='minutes')} has {lack}. "
                "Save the trades again once the results are final."
            )
    active = [result for result in results if any(trade.volume for trade in result.trades)]
    for owners in ({result.portfolio for result in active}, {result.area_code for result in active}):
        if len(named := sorted(filter(None, owners))) > 1:
            raise InputError(
                f"{path}: holds trades of both {named[0]!r} and {named[1]!r}. "
                "Save those of the battery's portfolio and area alone."
            )


def _quarters(path: Path, trade: Trade, fills: Fills) -> range:
    start, end = pd.to_datetime([trade.delivery_start, trade.delivery_end], utc=True)
    place = f"{path}: the trade at {start.tz_convert(fills.edges.tz).isoformat(timespec='minutes')}"
    if not fills.edges[0] <= start < fills.edges[-1]:
        raise InputError(f"{place} is for another day than the orders. Save the trades of the orders' day.")
    if not (start < end and start in fills.edges and end in fills.edges):
        raise InputError(f"{place} is not for whole quarter-hours of that day. Save the reply again, unchanged.")
    return range((start - fills.edges[0]) // QUARTER, (end - fills.edges[0]) // QUARTER)


def _fill(path: Path, fills: Fills, candidates: Sequence[Order], trade: Trade, quarter: int) -> None:
    """Share out a trade among the orders that offered it, the keenest first."""
    side, left = trade.side.lower(), abs(trade.volume or 0)
    offering = [order for order in candidates if order.side == side and quarter in fills.quarters_of(order)]
    if not offering:
        raise InputError(
            f"{path}: the trade at {fills.when(quarter)} belongs to none of this day's orders. "
            "Is it the result of another bid, or of a portfolio with other orders too?"
        )
    *keener, last = sorted(offering, key=lambda order: order.limit_price, reverse=side == BUY)
    for order in keener:
        taken = min(left, fills.offered_mw[order.name][quarter] - fills.traded_mw[order.name][quarter])
        fills.traded_mw[order.name][quarter] += taken
        left -= taken
    fills.traded_mw[last.name][quarter] += left
    if excess := fills.excess(last.name):
        raise InputError(f"{path}: {excess} Was it sent twice?")


def read_trades(path: Path, orders: Sequence[Order], times: pd.DatetimeIndex) -> Fills:
    """A block is found by its name, and a plain order by its side and period."""
    results = read_reply(path, TradesReply, "GET /auctions/{id}/trades").root
    _check_reply(path, results)
    fills, blocks = Fills(orders, times), set(blocks_among(orders))
    plain = [order for order in orders if order not in blocks]
    for result in results:
        is_curve = result.kind == CURVE or not (result.kind or result.name)
        candidates = plain if is_curve else [order for order in orders if order.name == result.name]
        for trade in result.trades:
            if not trade.volume:
                continue
            for quarter in _quarters(path, trade, fills):
                if result.kind == RESIDUAL:
                    fills.residual_mw[quarter] += abs(trade.volume) * (1 if trade.side.lower() == BUY else -1)
                else:
                    _fill(path, fills, candidates, trade, quarter)
    return fills
