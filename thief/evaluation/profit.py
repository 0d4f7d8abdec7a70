"""Profit against the Oracle's: opportunity cost and ROC. Each strategy and efficiency has its own Oracle."""

import pandas as pd

from thief.evaluation.periods import KEYS, rolling_means, with_periods

STEP_GAP = "step_gap"
_KEYS = [*KEYS, "strategy", "efficiency"]


def _roc(table: pd.DataFrame) -> pd.Series:
    """In percent; missing where the Oracle earns nothing."""
    return 100 * (1 - table["profit"] / table["oracle"].where(table["oracle"] > 1e-9))


def profit_table(trades: pd.DataFrame) -> pd.DataFrame:
    """Totals overall and by year, and the mean stated chance of loss beside those trades' share of losses."""
    lost, stated = trades["profit"] < 0, trades["loss_chance"]
    shares = {"loss_chance": stated, "loss_rate": lost.astype(float).where(stated.notna())}
    daily = with_periods(trades.assign(losing_days=lost, trading_days=trades["active"], **shares))
    totals = dict.fromkeys(["trading_days", "losing_days", "profit", "oracle"], "sum") | dict.fromkeys(shares, "mean")
    periods = daily.groupby([*_KEYS, "period"], sort=False, as_index=False)
    table = periods.agg(totals)
    if STEP_GAP in trades:
        # A battery without steps has no gap, not one of zero.
        table[STEP_GAP] = periods[STEP_GAP].sum(min_count=1)[STEP_GAP]
    return table.assign(opportunity_cost=table["oracle"] - table["profit"], roc=_roc(table))


def rolling_roc(trades: pd.DataFrame) -> pd.DataFrame:
    table = rolling_means(trades, _KEYS, ["profit", "oracle"])
    return table.assign(roc=_roc(table)).drop(columns=["profit", "oracle"])
