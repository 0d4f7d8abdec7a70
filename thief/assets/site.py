"""A site: limits on the battery by time, and generation that shares its connection."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from thief.assets.schedules.conditions import Conditions
from thief.market.clock import QUARTER_SECONDS, seconds
from thief.params import RealBattery
from thief.support.arrays import Array

COLUMNS = ("max_charge_mw", "max_discharge_mw", "min_soc", "max_soc", "generation_mw", "max_export_mw", "max_import_mw")


@dataclass(frozen=True)
class SiteDay:
    """A site's `COLUMNS` in each period of one day, NaN where there is no limit.

    names: the periods' local times. Here the limits on the charge hold at each period's end.
    """

    source: str
    names: Array
    max_charge_mw: Array
    max_discharge_mw: Array
    min_soc: Array
    max_soc: Array
    generation_mw: Array
    max_export_mw: Array
    max_import_mw: Array

    def imposed_on(self, alone: Conditions, battery: RealBattery) -> Conditions:
        """The conditions of a battery that is alone, with the site's on top."""
        generation_mw = np.nan_to_num(self.generation_mw)
        return replace(
            alone,
            most_charge_mw=np.fmin(
                alone.most_charge_mw, np.fmin(self.max_charge_mw, self.max_import_mw + generation_mw)
            ),
            most_discharge_mw=np.fmin(alone.most_discharge_mw, np.fmin(self.max_discharge_mw, self.max_export_mw)),
            lowest_mwh=np.fmax(alone.lowest_mwh, self.min_soc * battery.capacity_mwh),
            highest_mwh=np.fmin(alone.highest_mwh, self.max_soc * battery.capacity_mwh),
            generation_mw=generation_mw,
            most_import_mw=np.fmin(alone.most_import_mw, self.max_import_mw),
            most_export_mw=np.fmin(alone.most_export_mw, self.max_export_mw),
            names=self.names,
            site=self.source,
        )


@dataclass(frozen=True)
class Site:
    """rows: one for each quarter-hour and issue, with the `COLUMNS`, in order of issue.

    Its `start` is in seconds since 1970, and its `lead` is the most days before delivery at which the row is known.
    holds_from_start: whether a limit on the charge holds from a period's first instant. Earlier releases bid on
        limits that held only at its end.
    notes: what had to be assumed of its file.
    """

    source: str
    rows: pd.DataFrame
    holds_from_start: bool = True
    notes: Sequence[str] = ()

    @cached_property
    def _by_lead(self) -> dict[int, pd.DataFrame]:
        return {}

    def _known_at(self, lead: int) -> pd.DataFrame:
        if lead not in self._by_lead:
            known = self.rows[self.rows["lead"] >= lead].drop_duplicates("start", keep="last")
            self._by_lead[lead] = known.set_index("start").reindex(columns=list(COLUMNS))
        return self._by_lead[lead]

    def during(self, times: pd.DatetimeIndex, minutes: int, lead: int = 1) -> SiteDay | None:
        """The site in these periods, as known so many days before. None if it has no value for any of them.

        A period takes its quarters' strictest limits, and their mean generation.
        """
        quarters = seconds(times)[:, None] + np.arange(0, 60 * minutes, QUARTER_SECONDS)
        known = self._known_at(lead).reindex([*quarters.ravel(), quarters[-1, -1] + QUARTER_SECONDS])
        values = {name: known[name].to_numpy(dtype=float)[:-1].reshape(quarters.shape) for name in COLUMNS}
        for name in ("min_soc", "max_soc") if self.holds_from_start else ():
            # A period ends at the first instant of the next, which for the last is tomorrow's first.
            following = known[name].to_numpy(dtype=float)[quarters.shape[1] :: quarters.shape[1]]
            values[name] = np.column_stack([values[name], following])
        if all(np.isnan(column).all() for column in values.values()):
            return None
        columns = {name: np.fmin.reduce(values[name], axis=1) for name in COLUMNS}
        columns["min_soc"] = np.fmax.reduce(values["min_soc"], axis=1)
        columns["generation_mw"] = np.nan_to_num(values["generation_mw"]).mean(axis=1)
        return SiteDay(self.source, times.strftime("%Y-%m-%d %H:%M").to_numpy(), **columns)

    @property
    def end(self) -> pd.Timestamp:
        """The moment at which its last row stops holding."""
        return pd.Timestamp(self.rows["start"].max() + QUARTER_SECONDS, unit="s", tz="UTC")

    def has_later_issues(self, times: pd.DatetimeIndex) -> bool:
        """Whether any of these periods has a row that came out too late for the day before."""
        return bool((self.between(times[0], times[-1]).rows["lead"] < 1).any())

    def between(self, first: pd.Timestamp, last: pd.Timestamp) -> "Site":
        """Only its rows from one moment up to another."""
        return replace(self, rows=self.rows[self.rows["start"].between(first.timestamp(), last.timestamp())])
