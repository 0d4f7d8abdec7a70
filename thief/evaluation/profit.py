"""Profit against the Oracle's: opportunity cost and ROC. Each strategy and efficiency has its own Oracle."""

import pandas as pd

from thief.evaluation.periods import KEYS, rolling_means, with_periods

_KEYS = [*KEYS, "strategy", "efficiency"]


def _roc(table: pd.DataFrame) -> pd.Series:
    """In percent; missing where the Oracle earns nothing."""
    return 100 * (1 - table["profit"] / table["oracle"].where(table["oracle"] > 1e-9))


def profit_table(trades: pd.DataFrame) -> pd.DataFrame:
    """Totals overall and by year."""
    daily = with_periods(trades.assign(losing_days=trades["profit"] < 0, trading_days=trades["active"]))
    totals = ["trading_days", "losing_days", "profit", "oracle"]
    table = daily.groupby([*_KEYS, "period"], sort=False, as_index=False)[totals].sum()
    return table.assign(opportunity_cost=table["oracle"] - table["profit"], roc=_roc(table))


def rolling_roc(trades: pd.DataFrame) -> pd.DataFrame:
    table = rolling_means(trades, _KEYS, ["profit", "oracle"])
    return table.assign(roc=_roc(table)).drop(columns=["profit", "oracle"])
