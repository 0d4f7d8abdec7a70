"""The files that `thief forecast --orders` writes: the order file, and Nord Pool's request bodies beside it."""

import json
import os
import re
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from thief.bidding.bid import Bid
from thief.bidding.files.nord_pool import Auction, requests_for
from thief.bidding.files.order_file import order_file, order_table
from thief.data.readers.content import decode
from thief.market.auction import CENTRAL
from thief.support import now
from thief.support.console import say
from thief.support.errors import InputError


def requests_path(orders: Path) -> Path:
    return orders.with_name(f"{orders.stem}.nordpool.json")


def check_destination(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"--orders: {path} is not a file. Give the name of one, such as orders.csv.")


def set_aside_as(path: Path) -> Path:
    """Where an earlier day's file is kept until the next one takes its place."""
    return path.with_name(f"{path.name}.old")


def _is_for_a_coming_day(path: Path) -> bool:
    """It reads no settings, as those may be what is broken. A file without a readable time is for no day."""
    starts = re.findall(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?[+-]\d\d:\d\d", decode(path.read_bytes()))
    try:
        start = datetime.fromisoformat(starts[0])
    except (IndexError, ValueError):
        return False
    # In every coupled zone, from Lisbon to Helsinki, the auction's day is Central European.
    is_european = timedelta(0) <= (start.utcoffset() or timedelta(0)) <= timedelta(hours=3)
    clock = ZoneInfo(CENTRAL) if is_european else start.tzinfo
    return start.astimezone(clock).date() > now.now().astimezone(clock).date()


def set_aside_earlier_day(path: Path) -> None:
    """Move orders whose day has begun out of the way, so that they cannot be bid again if this run fails."""
    if not path.is_file() or _is_for_a_coming_day(path):
        return
    for file in (path, requests_path(path)):
        if file.is_file():
            # Not the link itself, since the new orders are written through it.
            os.replace(file.resolve(), set_aside_as(file.resolve()))


def order_files(path: Path, bid: Bid, auction: Auction | None) -> dict[Path, str]:
    """The text of each file, by its path."""
    day = bid.forecast.day
    texts = {path: order_file(order_table(bid.orders_bid, day.times))}
    if auction:
        requests = requests_for(bid.orders_bid, day.times, day.currency, auction)
        texts[requests_path(path)] = json.dumps(requests, indent=2) + "\n"
    return texts


def remove_requests(path: Path) -> None:
    """After orders are written without requests, those beside them belong to other orders."""
    requests = requests_path(path)
    if requests.is_file():
        requests.unlink()
        say(f"Removed {requests}, which held the requests for earlier orders.")
