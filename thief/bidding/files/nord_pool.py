"""Request bodies for Nord Pool's Auction API, from our orders and a saved reply to `GET /auctions/{id}`.

Nothing is sent. In this API a positive volume buys.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from thief.auction.orders import BUY, Order
from thief.bidding.files.nord_pool_replies import AreaContracts, AuctionReply, Contract, read_reply
from thief.market.data import EUR
from thief.market.limits import PriceLimits
from thief.market.zones import zone_key
from thief.support.errors import InputError, choose

Body = dict[str, Any]


@dataclass(frozen=True)
class Auction:
    """One day's auction, as one portfolio sees it in one area."""

    path: Path
    id: str
    portfolio: str
    area: str
    currency: str
    limits: PriceLimits
    contracts: Sequence[Contract]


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
    portfolio = _one_of([listed.name for listed in reply.portfolios], portfolio, "--portfolio", path)
    own = next((listed for listed in reply.portfolios if listed.name == portfolio), None)

    by_area = {group.area_code: group.contracts for group in reply.contracts if isinstance(group, AreaContracts)}
    areas = [listed.code for listed in own.areas] if own and own.areas else list(by_area)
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
    return Auction(path, reply.id, portfolio, area, currency.currency_code, limits, contracts)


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
                f"{auction.path}: area {auction.area} has no contracts that make up the period from "
                f"{start.isoformat(timespec='minutes')}. If they are for whole hours, add --resolution 60."
            )
        by_period.append([contract.id for contract, wanted in zip(contracts, inside, strict=True) if wanted])
    return by_period


def _volumes(order: Order, contracts: list[list[str]]) -> dict[str, float]:
    """An order's signed volume in each of its contracts."""
    sign = 1 if order.side == BUY else -1
    by_period = zip(order.periods, order.volumes_mw, strict=True)
    return {contract: sign * volume for period, volume in by_period for contract in contracts[period]}


def _curves(order: Order, contracts: list[list[str]], limits: PriceLimits) -> list[Body]:
    """Our plain orders take any price, so their curves are flat from the floor to the cap."""
    return [
        {"contractId": contract, "curvePoints": [{"price": price, "volume": volume} for price in limits]}
        for contract, volume in _volumes(order, contracts).items()
    ]


def _block(order: Order, contracts: list[list[str]]) -> Body:
    return {
        "name": order.name,
        "price": order.limit_price,
        "minimumAcceptanceRatio": 1,
        "linkedTo": order.loop or order.parent or None,
        "exclusiveGroup": order.group or None,
        "isSpreadBlock": bool(order.loop),
        "periods": [{"contractId": key, "volume": volume} for key, volume in _volumes(order, contracts).items()],
    }


def _families(blocks: Sequence[Order]) -> list[list[Order]]:
    """The blocks that belong in one request: a group with its children, or a loop pair."""
    group_of = {block.name: block.group for block in blocks}
    families: dict[str, list[Order]] = {}
    for block in blocks:
        family = block.group or group_of.get(block.parent) or min(block.name, block.loop or block.name)
        families.setdefault(family, []).append(block)
    return list(families.values())


def requests_for(orders: Sequence[Order], times: pd.DatetimeIndex, currency: str, auction: Auction) -> list[Body]:
    """The `path` and the `body` of each POST request that would submit the orders. times: the periods' starts."""
    if currency != auction.currency:
        raise InputError(
            f"{auction.path}: the portfolio {auction.portfolio} bids in {auction.currency}, but the market's prices "
            f"are in {currency}. Nothing is converted, so choose a portfolio in {currency}."
        )
    contracts = _contracts_by_period(auction, times)
    head = {"auctionId": auction.id, "portfolio": auction.portfolio, "areaCode": auction.area}
    requests = []
    curves = [curve for order in orders if not order.is_block for curve in _curves(order, contracts, auction.limits)]
    if curves:
        requests.append({"path": "/curveorders", "body": head | {"curves": curves}})
    for family in _families([order for order in orders if order.is_block]):
        path = "/linkedegorders" if any(block.parent for block in family) else "/blockorders"
        requests.append({"path": path, "body": head | {"blocks": [_block(block, contracts) for block in family]}})
    return requests
