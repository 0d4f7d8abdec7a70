"""One battery's backtest as its owner sees it. Every figure is a sum over its periods."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.evaluation.audit import COSTS, INCOMES, VOLUMES
from thief.evaluation.intervals import total_interval
from thief.evaluation.strategies import ORDERS, REAL_BATTERY, RESERVES, strategy_of
from thief.params import BacktestParams, BatteryParams, MarketParams, RealBattery
from thief.report.study import Market, Study, forecast_label

DAYS_A_YEAR = 365.25
BEST_SHARE_OF_DAYS = 0.05
SUMS = [*VOLUMES, *INCOMES, *COSTS, "profit"]


class Run(NamedTuple):
    """Days in a row, and their profit."""

    first: pd.Timestamp
    last: pd.Timestamp
    profit: float


@dataclass(frozen=True)
class Account:
    """name: the battery's, if it has one. periods: those of its fullest strategy, which has any orders and reserves."""

    name: str
    settings: BatteryParams
    market: Market
    market_settings: MarketParams
    test: BacktestParams
    forecast: str
    periods: pd.DataFrame

    @property
    def real(self) -> RealBattery:
        assert self.settings.real
        return self.settings.real

    @property
    def power_mw(self) -> float:
        return self.real.most_discharge_mw

    @property
    def label(self) -> str:
        return f"{self.name or 'The battery'} in {self.market.label}"

    @property
    def key(self) -> str:
        """For the names of its files."""
        return "_".join(filter(None, [self.market.outcomes.market, self.name]))

    @property
    def mwh_sold_in_a_cycle(self) -> float:
        return self.real.capacity_mwh * self.real.discharge_efficiency

    @cached_property
    def days(self) -> pd.DataFrame:
        """The `SUMS` of each scored day."""
        return self.periods.groupby("date")[SUMS].sum()

    def _with_figures(self, sums: pd.DataFrame) -> pd.DataFrame:
        years = sums["days"].where(sums["days"] > 0) / DAYS_A_YEAR
        return sums.assign(
            day_ahead=sums["trading"] - sums[COSTS].sum(axis=1, skipna=False),
            cash=sums["profit"] + sums["wear"],
            per_mw_year=sums["profit"] / self.power_mw / years,
            cycles=sums["sold_mwh"] / self.mwh_sold_in_a_cycle,
        )

    def by(self, span: str) -> pd.DataFrame:
        """The figures of each month (`M`) or year (`Y`) of the test. One without a scored day has none."""
        sums = self.days.assign(days=1).groupby(pd.DatetimeIndex(self.days.index).to_period(span)).sum()
        sums = sums.reindex(pd.period_range(self.test.start, self.test.end, freq=span))
        return self._with_figures(sums.fillna({"days": 0})).rename(index=str)

    @cached_property
    def total(self) -> pd.Series:
        """With the interval of the profit as `low` and `high`."""
        low, high = total_interval(self.days["profit"].to_numpy())
        sums = self.days.assign(days=1).sum().to_frame().T
        return self._with_figures(sums).assign(low=low, high=high).iloc[0]

    @property
    def worst_day(self) -> Run:
        day = self.days["profit"].idxmin()
        return Run(day, day, self.days["profit"].min())

    @property
    def worst_run(self) -> Run:
        """The scored days in a row that lost most, which is the deepest fall of the profit so far."""
        so_far = np.append(0, self.days["profit"].cumsum())
        falls = so_far[1:] - np.maximum.accumulate(so_far[:-1])
        last = int(falls.argmin())
        first = last - int(so_far[last::-1].argmax())
        return Run(self.days.index[first], self.days.index[last], float(falls[last]))

    @property
    def number_of_best_days(self) -> int:
        return ceil(BEST_SHARE_OF_DAYS * len(self.days))

    def share_of_best(self, days: int) -> float:
        """Of the profit, or NaN unless there is any."""
        profit = self.total["profit"]
        return self.days["profit"].nlargest(days).sum() / profit if profit > 0 else np.nan


def accounts_of(study: Study) -> list[Account]:
    """One for each battery. Where a market has some of `batteries`, `battery` is only their template."""
    stored, periods, accounts = study.evaluation.batteries, study.evaluation.periods, []
    for row in stored.to_dict("records") if len(periods) else []:
        market, name, settings = row["market"], row["battery"], BatteryParams.model_validate_json(row["settings"])
        if not name and (stored["market"] == market).sum() > 1:
            continue
        kind = RESERVES if settings.products else ORDERS if settings.orders else REAL_BATTERY
        own = periods[(periods["market"] == market) & (periods["strategy"] == strategy_of(name, kind))]
        about = study.markets[market], study.params.market[market], study.params.backtest[market]
        accounts.append(Account(name, settings, *about, forecast_label(*own[["model", "method"]].iloc[0]), own))
    return accounts
