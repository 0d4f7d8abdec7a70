"""Request bodies for Nord Pool's Auction API, from our orders and a saved reply to `GET /auctions/{id}`.

Nothing is sent. In this API a positive volume buys.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from thief.auction.orders import BUY, PRICE_TICK, Order, families
from thief.bidding.files.nord_pool_replies import OPEN, Area, AreaContracts, AuctionReply, Contract, read_reply
from thief.market.data import EUR
from thief.market.limits import PriceLimits
from thief.market.zones import zone_key
from thief.support.errors import InputError, choose

Body = dict[str, Any]


@dataclass(frozen=True)
class Auction:
    """One day's auction, as one portfolio sees it in one area. order_types: their names, if the reply has any."""

    path: Path
    id: str
    portfolio: str
    area: Area
    currency: str
    limits: PriceLimits
    contracts: Sequence[Contract]
    order_types: Sequence[str]


def _one_of(choices: Sequence[str], given: str | None, option: str, path: Path) -> str:
    """The user's choice among the reply's, or the only one. Where the reply lists none, any choice will do."""
    if given and choices:
        choose(dict.fromkeys(choices), given, f"{option} (among those in {path})")
    if not given and len(choices) != 1:
        raise InputError(f"{option}: needed, as {path} lists {', '.join(choices) or 'none'}.")
    return given or choices[0]


def read_auction(path: Path, portfolio: str | None, area: str | None, zone: str | None) -> Auction:
    """The auction in a saved reply. By default the area is the only one, or the one that is named like the `zone`."""
    reply = read_reply(path, AuctionReply, "GET /auctions/{id}")
    if reply.state not in (OPEN, None):
        raise InputError(
            f"{path}: the auction's state is {reply.state!r}, so it takes no orders. Save the reply for an open one."
        )
    portfolio = _one_of([listed.name for listed in reply.portfolios], portfolio, "--portfolio", path)
    own = next((listed for listed in reply.portfolios if listed.name == portfolio), None)

    by_area = {group.area_code: group.contracts for group in reply.contracts if isinstance(group, AreaContracts)}
    own_areas = {listed.code: listed for listed in own.areas} if own else {}
    areas = list(own_areas or by_area)
    like_the_zone = next((code for code in areas if zone and zone_key(code) == zone_key(zone)), None)
    area = _one_of(areas, area or like_the_zone, "--area", path)
    if by_area:
        contracts = choose(by_area, area, f"{path}: the areas with contracts")
    else:
        contracts = [contract for contract in reply.contracts if isinstance(contract, Contract)]

    currencies = {listed.currency_code: listed for listed in reply.currencies}
    usual = EUR if EUR in currencies else reply.currencies[0].currency_code
    currency = choose(currencies, own.currency if own and own.currency else usual, f"{path}: the portfolio's currency")
    limits = PriceLimits(currency.min_price, currency.max_price)
    order_types = [listed.name for listed in reply.available_order_types if listed.name]
    its_area = own_areas.get(area, Area(code=area))
    return Auction(path, reply.id, portfolio, its_area, currency.currency_code, limits, contracts, order_types)


def _contracts_by_period(auction: Auction, times: pd.DatetimeIndex) -> list[list[str]]:
    """The ids of the contracts that make up each period. An hour may be four contracts of a quarter-hour."""
    length, day = times[1] - times[0], times[len(times) // 2].date()
    contracts = sorted(auction.contracts, key=lambda contract: contract.delivery_start)
    starts = pd.to_datetime([contract.delivery_start for contract in contracts], utc=True)
    ends = pd.to_datetime([contract.delivery_end for contract in contracts], utc=True)
    its_day = starts[len(starts) // 2].tz_convert(times.tz).date()
    if its_day != day:
        raise InputError(
            f"{auction.path}: this auction is for delivery on {its_day}, but the orders are for {day}. "
            "Save the reply for that day's auction."
        )
    by_period = []
    for start in times:
        # A reply may list an hour both whole and in quarters.
        inside = (starts >= start) & (ends <= start + length)
        inside &= ends - starts == (ends - starts)[inside].max()
        if (ends - starts)[inside].sum() != length:
            raise InputError(
                f"{auction.path}: area {auction.area.code} has no contracts that make up the period from "
                f"{start.isoformat(timespec='minutes')}. If they are for whole hours, add --resolution 60."
            )
        by_period.append([contract.id for contract, wanted in zip(contracts, inside, strict=True) if wanted])
    return by_period


def _volumes(order: Order, contracts: list[list[str]]) -> dict[str, float]:
    """An order's signed volume in each of its contracts."""
    sign = 1 if order.side == BUY else -1
    by_period = zip(order.periods, order.volumes_mw, strict=True)
    return {contract: sign * volume for period, volume in by_period for contract in contracts[period]}


def blocks_among(orders: Sequence[Order]) -> list[Order]:
    """The orders that Nord Pool takes as blocks. A parent is one even if it has a single period."""
    parents = {order.parent for order in orders}
    return [order for order in orders if order.is_block or order.name in parents]


def _check_order_types(orders: Sequence[Order], auction: Auction) -> None:
    """The names of the types are not documented, so only a list that is all of the other kind refuses an order."""
    for order in orders:
        kind, other = ("block", "curve") if order.is_block else ("curve", "block")
        if auction.order_types and all(other in name.lower() for name in auction.order_types):
            remedy = "Set `battery.orders` to null for plain orders" if order.is_block else "Check the auction's id"
            raise InputError(
                f"{auction.path}: availableOrderTypes lists only {', '.join(auction.order_types)}, but the order "
                f"{order.name!r} is a {kind}. {remedy}, or save the reply for an auction that takes {kind}s."
            )


def _check_curve_volume(volume: float, contract: str, auction: Auction) -> None:
    """A negative minimum bounds sales. Any other is read as a size, and two zeros as limits that are not set."""
    least, most = auction.area.curve_min_volume_limit or 0, auction.area.curve_max_volume_limit
    if not volume or most is None or least == most == 0:
        return
    if not least <= (volume if least < 0 else abs(volume)) <= most:
        raise InputError(
            f"{auction.path}: the portfolio {auction.portfolio} may bid curves of {least:g} to {most:g} MW in "
            f"{auction.area.code}, but {contract} needs {volume:g} MW. Change the battery's power, or those limits."
        )


def _net_purchase(orders: Sequence[Order], price: float) -> float:
    """The MW that one period's plain orders buy at a price. Sales are negative."""
    bought = sum(order.volumes_mw[0] for order in orders if order.side == BUY and price <= order.limit_price)
    sold = sum(order.volumes_mw[0] for order in orders if order.side != BUY and price >= order.limit_price)
    return round(bought - sold, 6)


def _curve_points(orders: Sequence[Order], limits: PriceLimits) -> list[Body]:
    """One period's curve. The auction interpolates between its points, so each limit price is a step of one tick."""
    prices = set(limits)
    for order in orders:
        beyond = order.limit_price + (PRICE_TICK if order.side == BUY else -PRICE_TICK)
        prices |= {order.limit_price, round(beyond, 2)}
    inside = sorted(price for price in prices if limits.floor <= price <= limits.cap)
    return [{"price": price, "volume": _net_purchase(orders, price)} for price in inside]


def _curves(plain: Sequence[Order], contracts: list[list[str]], auction: Auction) -> list[Body]:
    """One curve for each contract, which holds all the plain orders of its period."""
    curves = []
    for period in sorted({order.first for order in plain}):
        points = _curve_points([order for order in plain if order.first == period], auction.limits)
        for point in points:
            _check_curve_volume(point["volume"], contracts[period][0], auction)
        curves += [{"contractId": contract, "curvePoints": points} for contract in contracts[period]]
    return curves


def _block(order: Order, group: str, contracts: list[list[str]]) -> Body:
    return {
        "name": order.name,
        "price": order.limit_price,
        "minimumAcceptanceRatio": 1,
        "linkedTo": order.loop or order.parent or None,
        "exclusiveGroup": group or None,
        "isSpreadBlock": bool(order.loop),
        "periods": [{"contractId": key, "volume": volume} for key, volume in _volumes(order, contracts).items()],
    }


def requests_for(orders: Sequence[Order], times: pd.DatetimeIndex, currency: str, auction: Auction) -> list[Body]:
    """The `path` and the `body` of each POST request that would submit the orders. times: the periods' starts."""
    if currency != auction.currency:
        raise InputError(
            f"{auction.path}: the portfolio {auction.portfolio} bids in {auction.currency}, but the market's prices "
            f"are in {currency}. Nothing is converted, so choose a portfolio in {currency}."
        )
    contracts = _contracts_by_period(auction, times)
    _check_order_types(orders, auction)
    head = {"auctionId": auction.id, "portfolio": auction.portfolio, "areaCode": auction.area.code}
    blocks = blocks_among(orders)
    requests = []
    curves = _curves([order for order in orders if order not in blocks], contracts, auction)
    if curves:
        requests.append({"path": "/curveorders", "body": head | {"curves": curves}})
    for family in families(blocks):
        # A child carries its parent's group.
        group = max(block.group for block in family)
        path = "/linkedegorders" if group and any(block.parent for block in family) else "/blockorders"
        bodies = [_block(block, group, contracts) for block in family]
        requests.append({"path": path, "body": head | {"blocks": bodies}})
    return requests
