"""The released plan: a forecast and one battery's schedule in one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from thief.artifacts import paths
from thief.assets.battery import Battery
from thief.bidding.bid import check_battery, make_bid
from thief.bidding.summary import Summary, cautions, inputs_in_words, method_in_words, profit_in_words
from thief.commands import daily
from thief.data.sources.current import WAIT_SECONDS
from thief.forecasting.daily import known_for, make_forecast
from thief.forecasting.day import next_day
from thief.forecasting.forecast import Basis
from thief.known.open_auctions import checked_now
from thief.market.auction import delivery_periods
from thief.market.data import EUR, MarketData, market_label
from thief.market.delivery import delivery_day
from thief.params import Params
from thief.released.live.job import Job, narrowed
from thief.support.console import say

__all__ = ["Plan", "data_for", "delivery_periods", "plan_day", "plan_from"]
_ABOUT = (
    "market",
    "model",
    "hierarchy",
    "as_of",
    "inputs",
    "without",
    "causes",
    "warnings",
    "notes",
    "source",
    "simulated",
)


@dataclass(frozen=True)
class Plan:
    """It can be printed and drawn as a `Summary` can. summary: the one that it was made from, for the orders."""

    market: str
    day: date
    model: str
    hierarchy: str
    without: Sequence[str]
    simulated: bool
    periods: pd.DataFrame
    profit: dict[str, float]
    trades: pd.DataFrame
    spreads: pd.DataFrame
    as_of: str | None = None
    inputs: Sequence[str] = ()
    causes: dict[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    source: str = ""
    notes: Sequence[str] = ()
    currency: str = EUR
    summary: Summary | None = field(default=None, compare=False, repr=False)

    def __getattr__(self, name: str) -> Any:
        """What later releases added."""
        if name in ("start_soc", "end_soc"):
            return self.about.get(name)
        if name == "bid":
            return self.summary.bid if self.summary and self.orders is not None else None
        without_orders: dict[str, Any] = {
            "ahead": None,
            "orders": None,
            "chances": (),
            "orders_outlook": {},
            "on_orders": [],
        }
        if name not in without_orders:
            raise AttributeError(name)
        return getattr(self.summary, name, without_orders[name])

    @property
    def about(self) -> dict[str, Any]:
        own = {key: getattr(self, key) for key in _ABOUT} | {"date": self.day.isoformat(), "currency": self.currency}
        return (self.summary.about if self.summary else {}) | own

    @property
    def _basis(self) -> Basis:
        return Basis(self.model, self.hierarchy, self.as_of, self.inputs, self.causes)

    @property
    def title(self) -> str:
        market = market_label(self.market, self.currency, simulated=self.simulated)
        return f"{market}, {self.day:%A %Y-%m-%d}: {method_in_words(self._basis)}"

    @property
    def cautions(self) -> list[str]:
        return cautions(self.warnings, self.notes)

    @property
    def basis(self) -> list[str]:
        on_battery = self.summary.on_battery if self.summary else []
        return [*self.cautions, *inputs_in_words(self._basis), *on_battery]

    @property
    def outlook(self) -> str:
        return profit_in_words(self.profit, self.currency, trades=len(self.trades) > 0)


def data_for(job: Job, *, wait: float = WAIT_SECONDS, raw: Path = paths.RAW) -> MarketData:
    return daily.data_for(job.params, job.settings, job.day, wait, raw)


def plan_from(data: MarketData, job: Job, *, tell: Callable[[str], None] = say) -> Plan:
    """`tell` gets the notes on the data."""
    settings, data = job.settings, checked_now(data, job.name, job.market)
    day = job.day or next_day(job.name, job.market, data)
    battery = Battery(job.params.battery, job.site, charge=job.charge)
    check_battery(battery, delivery_day(job.name, job.market, day, data.currency), settings.horizon)
    known = known_for(data, settings, day)
    for note in known.notes:
        if note not in known.warnings:
            tell(f"{job.name}: {note}")
    forecast, _ = make_forecast(data, known, settings, job.earlier)
    summary = Summary(make_bid(forecast, battery, with_orders=job.order_file))
    tables = {name: getattr(summary, name) for name in ("periods", "profit", "trades", "spreads", "currency")}
    return Plan(day=day, **{key: summary.about[key] for key in _ABOUT}, **tables, summary=summary)


def plan_day(
    params: Params,
    name: str | None,
    *,
    model: str | None,
    hierarchy: str | None,
    day: date | None,
    without: Sequence[str],
    band_days: int,
    require: Sequence[str] = (),
    wait: float = WAIT_SECONDS,
) -> Plan:
    """As the command, but nothing is recorded."""
    job = Job(narrowed(params, name, model=model, hierarchy=hierarchy), day, without, require, band_days)
    return plan_from(data_for(job, wait=wait), job)
