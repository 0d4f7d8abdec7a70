"""A battery's recorded offers of reserve, and the results that the user has given for them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from math import inf, isfinite
from pathlib import Path
from typing import Any

from thief.artifacts.files import atomic
from thief.assets.reserves import Award
from thief.bidding.awards import Sold, as_offered, by_published_prices, by_result
from thief.bidding.offers import Offer
from thief.forecasting.reserve_prices import ReservePrices
from thief.market.gate import gate_of, too_late
from thief.market.reserves import Product, blocks_of
from thief.params import MarketParams, Params
from thief.record.folders import Book, content_of, folders_in, new_folder, write_content
from thief.support import now

OFFERS, AWARDS = "offers", "awards"


def stored_rows(items: Iterable[Offer | Award], products: Iterable[Product]) -> dict[str, Any]:
    """For JSON. They carry their products' figures, so that they mean the same after a change of the settings."""

    def finite(values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: None if isinstance(each, float) and not isfinite(each) else each for key, each in values.items()}

    rows = [finite(vars(item) | {"block": item.block.name}) for item in items]
    return {"products": [finite(asdict(product)) for product in products], "rows": rows}


def _products_in(stored: Mapping[str, Any]) -> list[Product]:
    products = []
    for figures in stored["products"]:
        most_mw = inf if figures["prequalified_mw"] is None else figures["prequalified_mw"]
        products.append(Product(**figures | {"zones": tuple(figures["zones"]), "prequalified_mw": most_mw}))
    return products


def _rows_in(stored: Mapping[str, Any]) -> list[dict[str, Any]]:
    blocks = {block.name: block for block in blocks_of(_products_in(stored))}
    return [
        {key: blocks[each] if key == "block" else float("nan" if each is None else each) for key, each in row.items()}
        for row in stored["rows"]
    ]


def awards_in(stored: Mapping[str, Any]) -> list[Award]:
    """The way back from `stored_rows`."""
    return [Award(**row) for row in _rows_in(stored)]


@dataclass
class Ledger:
    """One battery's reserve for one day. All its tables are by auction.

    results: the user's own. late: the auctions whose offers were made after their gates.
    """

    book: Book
    day: date
    market: MarketParams
    products: dict[str, Sequence[Product]] = field(default_factory=dict)
    offers: dict[str, Sequence[Offer]] = field(default_factory=dict)
    results: dict[str, Sequence[Award]] = field(default_factory=dict)
    late: set[str] = field(default_factory=set)

    def is_open(self, product: Product) -> bool:
        return now.now() < gate_of(self.market, self.day, product.gate)

    def sold(self, prices: ReservePrices) -> list[Sold]:
        """What became of each auction's offers, as far as that is known now."""
        found = []
        for auction, (product, *_) in self.products.items():
            offers = self.offers.get(auction, [])
            if auction in self.results:
                found.append(by_result(auction, self.results[auction], offers, prices, self.day))
            elif self.is_open(product):
                found.append(as_offered(auction, offers))
            else:
                found.append(by_published_prices(auction, offers, prices, self.day))
        return found

    def store(self, kind: str, auction: str, params: Params, **about: object) -> Path:
        """Record an auction's `OFFERS` or `AWARDS`, and give their folder."""
        products, issued = self.products[auction], now.now()
        content = {
            "market": self.book.market,
            "battery": self.book.battery,
            "date": str(self.day),
            "auction": auction,
            "gate": gate_of(self.market, self.day, products[0].gate).isoformat(),
            "live": self.is_open(products[0]),
            **about,
            **stored_rows(self.offers[auction] if kind == OFFERS else self.results[auction], products),
        }
        folder = new_folder(self.book.folder, self.day, issued, f"{kind}-")
        with atomic(folder) as partial:
            write_content(partial / f"{kind}.json", issued, params, content)
        return folder


def _in_order_of_issue(book: Book, day: date, kind: str) -> list[Path]:
    """A folder's name tells only the second."""
    issued = {}
    for folder in folders_in(book.folder, day, f"{kind}-"):
        with content_of(path := folder / f"{kind}.json") as content:
            issued[path] = content["issued"]
    return sorted(issued, key=issued.__getitem__)


def read_ledger(book: Book, day: date, market: MarketParams, *, with_late: bool = False) -> Ledger:
    """Each auction's last offers before its gate, and its last result.

    Where there are no such offers, later ones count once the day-ahead auction has closed too, or `with_late`. So a
    trial cannot bind real orders.
    """
    ledger, with_late = Ledger(book, day, market), with_late or bool(too_late(market, day))
    for path in _in_order_of_issue(book, day, AWARDS):
        with content_of(path) as content:
            ledger.products[content["auction"]] = _products_in(content)
            ledger.results[content["auction"]] = awards_in(content)
    for path in _in_order_of_issue(book, day, OFFERS):
        with content_of(path) as content:
            auction = content["auction"]
            if content["live"] or (with_late and auction not in ledger.offers.keys() - ledger.late):
                ledger.products[auction] = _products_in(content)
                ledger.offers[auction] = [Offer(**row) for row in _rows_in(content)]
                ledger.late |= set() if content["live"] else {auction}
    return ledger
