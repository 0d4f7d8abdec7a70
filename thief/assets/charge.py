"""The charge with which a battery starts a day, and how sure that is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from thief.assets.day import TradingDay


@dataclass(frozen=True)
class StartingCharge:
    """What is known of the charge with which a day starts, besides its value.

    day: the last settled day, if it is carried over from the record.
    leeway: the share of the capacity by which it may be higher.
    """

    source: Literal["params", "measured", "record"] = "params"
    day: str | None = None
    leeway: float = 0.0
    warnings: Sequence[str] = ()

    @property
    def in_words(self) -> str:
        if self.source == "record":
            return f"carried over from {self.day}"
        return "as measured" if self.source == "measured" else "as in its settings"


FROM_PARAMS, MEASURED = StartingCharge("params"), StartingCharge("measured")


def with_room_for(leeway: float, day: TradingDay) -> TradingDay:
    """The same day for a battery that keeps this share of its capacity free, in case it is fuller than assumed."""
    if not leeway:
        return day
    battery = day.battery
    highest = max(battery.max_soc - leeway, battery.start)
    day = day.with_battery(max_soc=highest)
    if day.site:
        lowest = day.conditions.lowest_mwh / battery.capacity_mwh
        day = replace(day, site=replace(day.site, max_soc=np.maximum(day.site.max_soc - leeway, lowest)))
    return day if battery.ends_free else day.with_battery(end_soc=min(battery.end, highest))
