"""The ways of trading that are scored, and each day's profit from the first: the paper's single trade."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from thief.assets.schedules.trade import Trades, plan_spread_trades, plan_trades
from thief.evaluation.benchmarks import BASE, BASE_SPREADS, ORACLE
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.uncertainty import Uncertainty
from thief.hierarchy import spreads

SINGLE_TRADE = "single_trade"
REAL_BATTERY = "real_battery"
ORDERS = "orders"
RESERVES = "reserves"


def strategy_of(battery: str, kind: str) -> str:
    """A `strategy` of the result tables, which is also its key in metrics.json. battery: its name, if it has one."""
    return f"batteries.{battery}.{kind}" if battery else kind


def strategy_in_words(strategy: str) -> str:
    *owner, kind = strategy.split(".")
    words = "With reserves, for capacity only" if kind == RESERVES else kind.replace("_", " ").capitalize()
    return ": ".join([*owner[1:], words])


def single_trades(
    outcomes: Outcomes, uncertainty: Uncertainty, efficiency: float, cost: float
) -> Iterator[pd.DataFrame]:
    plans: dict[tuple[str, str], Trades] = {}
    for (model, method), curve in {**outcomes.curves, (ORACLE, BASE): outcomes.prices}.items():
        plans[model, method] = plan_trades(curve, efficiency=efficiency, cost=cost)
        if method == BASE and efficiency == 1 and model in outcomes.spreads:
            weights = spreads(curve.shape[1]).weights
            plans[model, BASE_SPREADS] = plan_spread_trades(outcomes.spreads[model], weights, cost=cost)
    profits = {key: plan.profit(outcomes.prices, efficiency=efficiency, cost=cost) for key, plan in plans.items()}
    for key, plan in plans.items():
        results = {**vars(plan), "profit": profits[key], "oracle": profits[ORACLE, BASE]}
        sold = plan.sold(outcomes.prices.shape[1], efficiency=efficiency)
        results["loss_chance"] = uncertainty.loss_chances(key, sold, np.full(len(sold), cost))
        yield outcomes.rows(*key, strategy=SINGLE_TRADE, efficiency=float(efficiency), **results)
