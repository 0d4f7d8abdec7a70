"""Whether a battery is so large that its own orders move the price."""

import numpy as np

from thief.params import RealBattery
from thief.support.arrays import Array

# In a rough trial on Italy's orders, a battery of about this share of the load lost 2% of its profit.
_SHARE_OF_LOAD = 0.001
# A small zone is coupled with larger ones, so nothing below the first is large. The second holds without a load.
_LEAST_MW, _WITHOUT_LOAD_MW = 10, 50


def on_its_size(battery: RealBattery | None, load_mw: Array | None) -> list[str]:
    """A warning if it is large for a zone with that load, and has no `price_impact`."""
    if battery is None or battery.price_impact:
        return []
    large_mw: float = _WITHOUT_LOAD_MW
    if load_mw is not None and np.isfinite(load_mw).any():
        large_mw = max(_SHARE_OF_LOAD * float(np.nanmean(load_mw)), _LEAST_MW)
    if (power_mw := max(battery.most_charge_mw, battery.most_discharge_mw)) <= large_mw:
        return []
    return [
        f"At {power_mw:g} MW the battery is large enough to move this zone's price, which would lower its profit. Set "
        "its price_impact: rough trials gave 3 to 4 EUR/MWh for each GW in Germany, and 9 in Italy."
    ]
