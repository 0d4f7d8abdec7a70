"""What holds for a battery in each period: its limits, its fees, and the generation that shares its connection."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from thief.assets.schedules.fees import fees_by_period
from thief.params import RealBattery
from thief.support.arrays import Array


@dataclass(frozen=True)
class Conditions:
    """All arrays are (periods,). The limits on the content hold at each period's end.

    site: the file that has set further limits, if one has. names: what its errors call each period.
    """

    hours_per_period: float
    most_charge_mw: Array
    most_discharge_mw: Array
    lowest_mwh: Array
    highest_mwh: Array
    buy_fees: Array
    sell_fees: Array
    generation_mw: Array
    most_export_mw: Array
    most_import_mw: Array
    names: Array
    site: str = ""

    @classmethod
    def of(
        cls, battery: RealBattery, hours_per_period: float, starts: Array, weekdays: Array | None = None
    ) -> "Conditions":
        """Those of a battery that is alone on an unlimited connection. starts, weekdays: as in `fees_by_period`."""
        minutes, each = round(60 * hours_per_period), np.ones(len(starts))
        return cls(
            hours_per_period=hours_per_period,
            most_charge_mw=battery.most_charge_mw * each,
            most_discharge_mw=battery.most_discharge_mw * each,
            lowest_mwh=battery.min_soc * battery.capacity_mwh * each,
            highest_mwh=battery.max_soc * battery.capacity_mwh * each,
            buy_fees=fees_by_period(battery.buy_fee, starts, minutes, weekdays),
            sell_fees=fees_by_period(battery.sell_fee, starts, minutes, weekdays),
            generation_mw=0 * each,
            most_export_mw=np.inf * each,
            most_import_mw=np.inf * each,
            names=np.arange(1, len(starts) + 1),
        )

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, periods: slice) -> "Conditions":
        return replace(self, **{name: getattr(self, name)[periods] for name in _BY_PERIOD})

    @property
    def has_generation(self) -> bool:
        return bool(self.generation_mw.any())

    def _revenue(self, export_mw: Array, prices: Array) -> Array:
        """For one hour. Fees are on what passes the connection, so none is paid on the site's own stored power."""
        return export_mw * np.where(export_mw > 0, prices - self.sell_fees, prices + self.buy_fees)

    def generation_used(self, purchases_mw: Array, prices: Array) -> Array:
        """The MW of generation that is sold or stored, beside the battery's flows. The rest pays better curtailed."""
        most = np.minimum(self.generation_mw, self.most_export_mw + purchases_mw).clip(min=0)
        least = np.clip(purchases_mw - self.most_import_mw, 0, most)
        # Revenue bends only where the connection turns from import to export, so one of three amounts is the best.
        best = most
        for other in (np.clip(purchases_mw, 0, most), least):
            is_better = self._revenue(other - purchases_mw, prices) > self._revenue(best - purchases_mw, prices)
            best = np.where(is_better, other, best)
        return best

    def _site_revenue(self, purchases_mw: Array, prices: Array) -> Array:
        return self._revenue(self.generation_used(purchases_mw, prices) - purchases_mw, prices)

    def added_revenue(self, purchases_mw: Array, prices: Array) -> Array:
        """What the battery adds to the site's revenue in each period, after fees and before wear.

        purchases_mw: its charging, and its discharging as negative. Both arguments broadcast to (..., periods).
        """
        without_battery = self._site_revenue(np.zeros(len(self)), prices)
        return self.hours_per_period * (self._site_revenue(purchases_mw, prices) - without_battery)


_BY_PERIOD = [field.name for field in fields(Conditions) if field.name not in ("hours_per_period", "site")]


def impact_costs(purchases_mw: Array, hours_per_period: float, battery: RealBattery) -> Array:
    """What the battery loses in each period, as its whole volume trades at the price that it has moved."""
    return hours_per_period * battery.impact_per_mw * purchases_mw**2


def in_a_row(days: Sequence[Conditions]) -> Conditions:
    """The conditions of consecutive days, as one run of periods."""
    joined: dict[str, Any] = {name: np.concatenate([getattr(day, name) for day in days]) for name in _BY_PERIOD}
    return replace(days[0], site=max(day.site for day in days), **joined)
