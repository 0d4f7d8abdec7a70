"""A market's own among the bidding zones that a file holds."""

from collections.abc import Iterable

from thief.errors import InputError
from thief.market.zones import zone_key

__all__ = ["pick_zones", "zone_key"]


def pick_zones(place: str, offered: Iterable[str], zone: str | None) -> list[str]:
    """Those of a file's zones that are the market's. DE-AT-LU stands for its heirs before the 2018 split."""
    keys = {name: zone_key(name) for name in sorted(set(offered))}
    listed = ", ".join(keys)
    if zone is None:
        if len({key.replace("DEATLU", "DELU") for key in keys.values()}) > 1:
            raise InputError(f"{place}: holds several zones ({listed}). Set the market's `zone` (--zone).")
        return list(keys)
    wanted = zone_key(zone)
    accepted = {wanted, "DEATLU"} if wanted in ("DELU", "AT", "LU") else {wanted}
    if picked := [name for name, key in keys.items() if key in accepted]:
        return picked
    raise InputError(f"{place}: holds {listed}, not the zone {zone}. Download that zone, or change `zone` (--zone).")
