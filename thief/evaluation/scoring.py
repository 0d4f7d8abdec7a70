"""From forecasts as arrays to every table of results."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from thief.arrays import Array
from thief.battery.trade import Trades, plan_spread_trades, plan_trades
from thief.errors import InputError
from thief.evaluation.accuracy import accuracy_table, daily_errors, rolling_rmse
from thief.evaluation.benchmarks import BASE, BASE_SPREADS, ORACLE
from thief.evaluation.profit import SINGLE_TRADE, profit_table, rolling_roc
from thief.evaluation.significance import significance_table
from thief.hierarchy import hours, spreads


@dataclass(frozen=True)
class Outcomes:
    """A market's scored days, what happened on them and what was forecast.

    days: (days,) datetime64, ascending. prices: (days, periods).
    curves: (model, method) -> (days, periods). Skill is measured against the model's method `base`.
    spreads: model -> (days, spreads), direct forecasts in the order of `thief.hierarchy.spreads`.
    """

    market: str
    days: Array
    prices: Array
    curves: Mapping[tuple[str, str], Array]
    spreads: Mapping[str, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not len(self.days):
            raise InputError(f"{self.market}: no test day has all its prices. Change backtest.{self.market}.")
        periods = self.prices.shape[-1]
        names = hours(periods).names
        self._check("the prices", self.prices, names)
        for (model, method), curve in self.curves.items():
            self._check(f"the {model} {method} forecasts", curve, names)
        for model, values in self.spreads.items():
            self._check(f"the {model} spread forecasts", values, spreads(periods).names)

    def _check(self, what: str, values: Array, names: Sequence[str]) -> None:
        if values.shape != (shape := (len(self.days), len(names))):
            raise InputError(f"{self.market}: {what} have shape {values.shape}. Give {shape}: days by series.")
        if len(bad := np.argwhere(~np.isfinite(values))):
            row, column = bad[0]
            raise InputError(
                f"{self.market}: {what} hold {values[row, column]} on {pd.Timestamp(self.days[row]):%Y-%m-%d}, "
                f"series {names[column]} ({len(bad)} in all). Make them again, or end the test period before that day."
            )

    def rows(self, model: str, method: str, /, **columns: object) -> pd.DataFrame:
        """One row a day."""
        dates = self.days.astype("datetime64[ms]")
        return pd.DataFrame({"market": self.market, "model": model, "method": method, "date": dates, **columns})


@dataclass(frozen=True)
class Evaluation:
    """Tidy tables, described in docs/evaluation.md."""

    errors: pd.DataFrame
    trades: pd.DataFrame
    accuracy: pd.DataFrame
    profit: pd.DataFrame
    significance: pd.DataFrame
    rolling_rmse: pd.DataFrame
    rolling_roc: pd.DataFrame


def _single_trades(outcomes: Outcomes, efficiency: float, cost: float) -> Iterator[pd.DataFrame]:
    plans: dict[tuple[str, str], Trades] = {}
    for (model, method), curve in {**outcomes.curves, (ORACLE, BASE): outcomes.prices}.items():
        plans[model, method] = plan_trades(curve, efficiency=efficiency, cost=cost)
        if method == BASE and efficiency == 1 and model in outcomes.spreads:
            weights = spreads(curve.shape[1]).weights
            plans[model, BASE_SPREADS] = plan_spread_trades(outcomes.spreads[model], weights, cost=cost)
    profits = {key: plan.profit(outcomes.prices, efficiency=efficiency, cost=cost) for key, plan in plans.items()}
    for key, plan in plans.items():
        results = {**vars(plan), "profit": profits[key], "oracle": profits[ORACLE, BASE]}
        yield outcomes.rows(*key, strategy=SINGLE_TRADE, efficiency=float(efficiency), **results)


def evaluate(markets: Iterable[Outcomes], *, efficiencies: Sequence[float], cost: float) -> Evaluation:
    error_rows: list[pd.DataFrame] = []
    trade_rows: list[pd.DataFrame] = []
    for outcomes in markets:
        for key, curve in outcomes.curves.items():
            error_rows.append(outcomes.rows(*key, **daily_errors(curve, outcomes.prices)))
        for efficiency in efficiencies:
            trade_rows.extend(_single_trades(outcomes, efficiency, cost))
    errors, trades = pd.concat(error_rows, ignore_index=True), pd.concat(trade_rows, ignore_index=True)
    return Evaluation(
        errors=errors,
        trades=trades,
        accuracy=accuracy_table(errors),
        profit=profit_table(trades),
        significance=significance_table(errors),
        rolling_rmse=rolling_rmse(errors),
        rolling_roc=rolling_roc(trades),
    )
