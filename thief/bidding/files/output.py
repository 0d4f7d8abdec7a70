"""The files that `thief forecast --orders` writes: the order file, and beside it the sheet and Nord Pool's requests."""

import json
import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from thief.artifacts.files import write_whole
from thief.artifacts.keys import Key
from thief.bidding.bid import Bid
from thief.bidding.files.nord_pool import Auction, requests_for
from thief.bidding.files.order_file import order_file, order_table
from thief.bidding.files.sheet import order_sheet
from thief.data.readers.content import decode
from thief.market.auction import CENTRAL
from thief.support import now
from thief.support.console import say
from thief.support.errors import InputError

SHEET = "sheet"


def sheet_path(orders: Path) -> Path:
    return orders.with_name(f"{orders.stem}.{SHEET}.csv")


def requests_path(orders: Path) -> Path:
    return orders.with_name(f"{orders.stem}.nordpool.json")


def _companions(orders: Path) -> list[Path]:
    """The files that hold an order file's orders in another form."""
    return [sheet_path(orders), requests_path(orders)]


def check_destination(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"--orders: {path} is not a file. Give the name of one, such as orders.csv.")
    for companion in _companions(path):
        if companion.exists() and not companion.is_file():
            raise InputError(f"--orders: {companion} is not a file, but one of that name goes beside {path}. Move it.")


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
    # A desk may have moved the order file away, and left the sheet.
    dated = next((file for file in (path, sheet_path(path)) if file.is_file()), None)
    if dated is None or _is_for_a_coming_day(dated):
        return
    # Not the links themselves, since the new files are written through them.
    for file in [file.resolve() for file in (*_companions(path), path)]:
        if file.is_file():
            try:
                file.replace(set_aside_as(file))
            except OSError as error:
                raise InputError(f"{file}: is for an earlier day, and cannot be set aside: {error.strerror}.") from None
        elif dated == path:
            set_aside_as(file).unlink(missing_ok=True)


def order_files(path: Path, bid: Bid, key: Key, auction: Auction | None) -> dict[Path, str]:
    """The text of each file by its path, with the order file first."""
    day = bid.forecast.day
    rows = order_file(order_table(bid.orders_bid, day.times), key)
    texts = {path: rows, sheet_path(path): order_sheet(bid, key)}
    if auction:
        requests = requests_for(bid.orders_bid, day.times, day.currency, auction)
        texts[requests_path(path)] = json.dumps(requests, indent=2) + "\n"
    return texts


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def write_orders(path: Path, texts: Mapping[Path, str]) -> None:
    """Write the `order_files`. Wherever this stops, no sheet or request is left beside other orders than its own."""
    earlier_orders = _content(path)
    earlier = [file for file in _companions(path) if file.is_file()]
    hidden: dict[Path, Path] = {}
    try:
        for file in (file.resolve() for file in earlier):
            hidden[file] = file.replace(file.with_name(f".{file.name}.earlier"))
        write_whole(texts)
    except BaseException:
        if _content(path) == earlier_orders:
            for file, kept in hidden.items():
                kept.replace(file)
        raise
    finally:
        for kept in hidden.values():
            kept.unlink(missing_ok=True)
    for file in texts:
        say(f"Wrote {file}")
    for file in earlier:
        if file not in texts:
            say(f"Removed {file}, which held the requests for earlier orders.")
