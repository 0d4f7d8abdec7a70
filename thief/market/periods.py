"""Whether a market's periods can be bid in its zone's auction."""

from thief.market.zones import HALF_HOURLY, find_zone
from thief.params import MarketParams
from thief.support.errors import InputError, Setting


def clears_in_half_hours(market: MarketParams) -> bool:
    zone = find_zone(market.zone)
    return zone is not None and zone.code in HALF_HOURLY


def require_whole_periods(name: str, market: MarketParams) -> None:
    """Refuse a live forecast in periods that are shorter than the auction's."""
    if clears_in_half_hours(market) and market.resolution == 15:
        raise InputError(
            Setting(f"market.{name}.resolution"),
            f": {market.zone} clears in half-hours, so quarter-hours cannot be "
            "bid there, and half-hours are not supported. For whole hours, set `resolution: 60`. "
            "Its prices need a token in ENTSOE_API_KEY, or files: see docs/inputs.md.",
        )
