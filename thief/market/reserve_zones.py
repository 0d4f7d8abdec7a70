"""Where a market lies for the reserve auctions, and whether it has a battery's products."""

from collections.abc import Iterable

from thief.market.reserves import TITLES, Product
from thief.market.zones import ZONES, zone_key
from thief.params import MarketParams
from thief.support.errors import InputError, Setting

# Switzerland buys FCR with its neighbours, but is not in the coupled day-ahead auction.
_PLACES = [*((zone.code, zone.country, zone.timezone) for zone in ZONES.values()), ("CH", "CH", "Europe/Zurich")]


def reserve_zone(market: MarketParams) -> str:
    """The `zone_key` of its zone, or else of the only one in its `country` or time zone. Without any, it is empty."""
    if market.zone:
        return zone_key(market.zone)
    found = [code for code, *place in _PLACES if (market.country or market.timezone) in place]
    return zone_key(found[0]) if len(found) == 1 else ""


def require_products(products: Iterable[Product], name: str, market: MarketParams, battery: str = "") -> None:
    """Refuse a product that the market's zone does not buy."""
    for product in products:
        if reserve_zone(market) not in map(zone_key, product.zones):
            raise InputError(
                Setting(f"{f'batteries.{battery}' if battery else 'battery'}.reserves.{product.auction}"),
                f": our table has {TITLES[product.auction]} only in {', '.join(product.zones)}, but the market {name} "
                f"is in {market.zone or market.country or market.timezone}. Remove it, check the market's `zone`, or "
                "describe your own country's product with `zones` and the other keys in docs/reserves.md.",
            )
