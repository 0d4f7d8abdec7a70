"""The schema of `battery.reserves`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from thief.market.reserves import AUCTIONS, PRODUCTS, Pricing, Product
from thief.support.errors import suggest
from thief.support.settings import Settings, TimeOfDay

_EARLIEST_GATE, _DAY_AHEAD_GATE = "00:30", "12:00"


def _in_the_morning(gate: str) -> str:
    if not _EARLIEST_GATE <= gate < _DAY_AHEAD_GATE:
        raise ValueError(f"should be from {_EARLIEST_GATE} on, and before the day-ahead gate at {_DAY_AHEAD_GATE}.")
    return gate


class ReserveParams(Settings):
    """The user's figures for one auction. Each takes the place of the one in the table of products."""

    zones: tuple[str, ...] | None = Field(default=None, min_length=1)
    gate: Annotated[TimeOfDay, AfterValidator(_in_the_morning)] | None = None
    direction: Literal["up", "down"] | None = None
    pricing: Pricing | None = None
    price_per: Literal["block", "hour"] | None = None
    block_hours: Literal[2, 4, 6, 8, 12, 24] | None = None
    step_mw: float | None = Field(default=None, ge=0.01)
    power_factor: float | None = Field(default=None, ge=1)
    energy_hours: float | None = Field(default=None, ge=0)
    prequalified_mw: float | None = Field(default=None, ge=0)
    cost_per_mw_hour: float | None = Field(default=None, ge=0)


def _auctions(given: Any) -> Any:
    """`fcr:` with nothing after it means the defaults, and `fcr: false` switches that auction off."""
    if not isinstance(given, Mapping):
        raise ValueError(f"should name the auctions, such as {{fcr: {{}}, afrr: {{}}}}, not {given!r}.")
    for auction, own in given.items():
        if auction not in AUCTIONS:
            raise ValueError(f"unknown key '{auction}'. {suggest(str(auction), AUCTIONS)}")
        has_one_product = sum(product.auction == auction for product in PRODUCTS) == 1
        if has_one_product and isinstance(own, Mapping) and own.get("direction"):
            raise ValueError(f"{auction} is sold up and down together. Remove its `direction`.")
    return {auction: {} if own in (None, True) else own for auction, own in given.items() if own is not False}


Reserves = Annotated[dict[str, ReserveParams], BeforeValidator(_auctions)]


def products_of(reserves: Reserves | None) -> list[Product]:
    """Those that a battery offers, with the user's figures."""
    products = []
    for product in PRODUCTS:
        own = (reserves or {}).get(product.auction)
        if own is not None and own.direction in (None, product.direction):
            products.append(replace(product, **own.model_dump(exclude_none=True)))
    return products
