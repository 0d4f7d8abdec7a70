"""The table of reserve products: capacity that grid operators buy on the morning before delivery.

A new product is one row here, and its prices are rows in `columns.py`. docs/reserves.md says which figures are rules
and which are our own margins. Times are Central European.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import inf
from typing import Literal, NamedTuple

from thief.market.columns import AFRR_DOWN_AVERAGE, AFRR_DOWN_MARGINAL, AFRR_UP_AVERAGE, AFRR_UP_MARGINAL, FCR_PRICE

FCR, AFRR = AUCTIONS = ("fcr", "afrr")
TITLES = {FCR: "FCR", AFRR: "aFRR"}
LEFT_OUT = (
    "Reserves count capacity payments only. The energy that is activated, its wear, and the intraday trades that "
    "restore the charge are left out."
)
# The morning's forecast is made so long before the first gate.
_TIME_TO_OFFER = timedelta(minutes=30)
Direction = Literal["up", "down", "both"]
Pricing = Literal["as_cleared", "as_bid"]


@dataclass(frozen=True)
class Product:
    """auction: its key under `battery.reserves`. gate: when that closes, on the day before delivery.

    direction: `up` is more power into the grid. Volumes are multiples of `step_mw`.
    price_per: whether a price is for each MW and `block`, or for each MW and `hour`.
    marginal: the column with the highest price that won. average: that with the winners' mean payment.
    power_factor, energy_hours: the MW and the MWh to hold back for each MW that is sold, in each direction.
    """

    auction: str
    direction: Direction
    zones: tuple[str, ...]
    gate: str
    pricing: Pricing
    price_per: Literal["block", "hour"]
    marginal: str
    average: str
    power_factor: float
    energy_hours: float
    block_hours: int = 4
    step_mw: float = 1
    prequalified_mw: float = inf
    cost_per_mw_hour: float = 0

    @property
    def name(self) -> str:
        return self.auction if self.direction == "both" else f"{self.auction}_{self.direction}"

    @property
    def title(self) -> str:
        return TITLES[self.auction] + ("" if self.direction == "both" else f" {self.direction}")

    @property
    def blocks(self) -> list["Block"]:
        return [Block(self, hour) for hour in range(0, 24, self.block_hours)]


_FCR_COOPERATION = ("AT", "BE", "CH", "CZ", "DE-LU", "DK-1", "FR", "NL", "SI")
PRODUCTS = (
    Product(FCR, "both", _FCR_COOPERATION, "08:00", "as_cleared", "block", FCR_PRICE, FCR_PRICE, 1.25, 0.5),
    Product(AFRR, "up", ("DE-LU",), "09:00", "as_bid", "hour", AFRR_UP_MARGINAL, AFRR_UP_AVERAGE, 1, 2),
    Product(AFRR, "down", ("DE-LU",), "09:00", "as_bid", "hour", AFRR_DOWN_MARGINAL, AFRR_DOWN_AVERAGE, 1, 2),
)
# How regelleistung.net begins the name of a block.
PREFIXES: dict[Direction, str] = {"both": "NEGPOS", "up": "POS", "down": "NEG"}


class Block(NamedTuple):
    """One product in some hours of the day, which is what an offer is for."""

    product: Product
    first_hour: int

    @property
    def end_hour(self) -> int:
        return self.first_hour + self.product.block_hours

    @property
    def name(self) -> str:
        """As regelleistung.net calls it, such as POS_16_20."""
        return f"{PREFIXES[self.product.direction]}_{self.first_hour:02}_{self.end_hour:02}"


def blocks_of(products: Iterable[Product]) -> list[Block]:
    return [block for product in products for block in product.blocks]


def by_auction(products: Iterable[Product]) -> dict[str, list[Product]]:
    """In the order of their gates."""
    auctions: dict[str, list[Product]] = {}
    for product in sorted(products, key=lambda product: product.gate):
        auctions.setdefault(product.auction, []).append(product)
    return auctions


def morning_time(products: Iterable[Product]) -> str | None:
    """The `as_of` of the forecast that offers are made from: half an hour before the first gate, and 07:30 at most."""
    if not (gates := [product.gate for product in products]):
        return None
    first = datetime.strptime(min(*gates, PRODUCTS[0].gate), "%H:%M")
    return f"{first - _TIME_TO_OFFER:%H:%M}"
