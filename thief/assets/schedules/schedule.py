"""What a battery does over one day, and what that earns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from thief.assets.schedules.conditions import Conditions
from thief.support.arrays import Array


@dataclass(frozen=True)
class Schedule:
    """Power at the grid connection, and the content at each period's end. All (periods,). wear: EUR.

    fees, impact: EUR in each period, the second for moving the price.
    step_mwh: the content that one step of volume takes out, if volumes come in steps.
    gap: EUR by which another schedule in those steps might at most earn more.
    beside: the site's conditions, where it has generation. The profit is then what the battery adds to the site's.
    """

    charge_mw: Array
    discharge_mw: Array
    stored_mwh: Array
    start_mwh: float
    hours_per_period: float
    wear: float
    fees: Array | float = 0.0
    step_mwh: float = 0.0
    gap: float = 0.0
    beside: Conditions | None = None
    impact: Array | float = 0.0

    @property
    def active(self) -> bool:
        return bool(self.charge_mw.any() or self.discharge_mw.any())

    @property
    def costs(self) -> float:
        return float(self.wear + np.sum(self.fees) + np.sum(self.impact))

    @property
    def purchases_mw(self) -> Array:
        """Sales are negative."""
        return self.charge_mw - self.discharge_mw

    def profit(self, prices: Array) -> Array:
        """What it earns at `prices`, (..., periods)."""
        if self.beside:
            return self.beside.added_revenue(self.purchases_mw, prices).sum(axis=-1) - self.wear - np.sum(self.impact)
        return prices @ (self.discharge_mw - self.charge_mw) * self.hours_per_period - self.costs

    def columns(self, prices: Array) -> dict[str, Array]:
        """Its columns of a table by period. With generation, they say what becomes of that at these prices."""
        flows = {"charge_mw": self.charge_mw, "discharge_mw": self.discharge_mw, "stored_mwh": self.stored_mwh}
        if self.beside is None:
            return flows
        generation_mw, used_mw = self.beside.generation_mw, self.beside.generation_used(self.purchases_mw, prices)
        uses = {"curtailed_mw": generation_mw - used_mw, "export_mw": used_mw - self.purchases_mw}
        return flows | {"generation_mw": generation_mw} | uses

    def round_trips(self) -> Iterator[tuple[int, int, "Schedule"]]:
        """Each trade's first and last period, and its part of the schedule.

        A trade ends when the battery is back at the day's starting content, as near as steps allow, or with the day's
        last flow.
        """
        active = np.flatnonzero(self.charge_mw + self.discharge_mw)
        away = np.abs(self.stored_mwh[active] - self.start_mwh)
        back = (away < max(self.step_mwh - 1e-6, 1e-6)) & (np.diff(away, prepend=0) < 0)
        for periods in filter(len, np.split(active, np.flatnonzero(back) + 1)):
            own = np.isin(np.arange(len(self.charge_mw)), periods)
            charge, discharge = self.charge_mw * own, self.discharge_mw * own
            wear = self.wear and self.wear * discharge.sum() / self.discharge_mw.sum()
            fees, impact = self.fees * own, self.impact * own
            part = replace(self, charge_mw=charge, discharge_mw=discharge, wear=wear, fees=fees, impact=impact)
            yield periods[0], periods[-1], part
