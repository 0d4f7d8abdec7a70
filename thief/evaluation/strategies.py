"""Each day's trades and profit: the paper's single trade, and a real battery. Each has its own Oracle."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from thief.battery.dispatch import dispatch
from thief.battery.trade import Trades, plan_spread_trades, plan_trades
from thief.console import progress
from thief.evaluation.benchmarks import BASE, BASE_SPREADS, ORACLE
from thief.evaluation.outcomes import Outcomes
from thief.hierarchy import HOURS, spreads
from thief.params import RealBattery

SINGLE_TRADE = "single_trade"
REAL_BATTERY = "real_battery"


def single_trades(outcomes: Outcomes, efficiency: float, cost: float) -> Iterator[pd.DataFrame]:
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


def real_battery(outcomes: Outcomes, battery: RealBattery) -> Iterator[pd.DataFrame]:
    hours_per_period, results = HOURS / outcomes.prices.shape[1], {}
    curves = {**outcomes.curves, (ORACLE, BASE): outcomes.prices}
    for key, curve in progress(curves.items(), f"{outcomes.market} real battery", len(curves), "forecast"):
        schedules = [dispatch(day, hours_per_period, battery) for day in curve]
        results[key] = {
            "active": [schedule.active for schedule in schedules],
            "profit": [schedule.profit(day) for schedule, day in zip(schedules, outcomes.prices, strict=True)],
        }
    each_way = np.sqrt(battery.charge_efficiency * battery.discharge_efficiency)
    oracle = results[ORACLE, BASE]["profit"]
    for key, columns in results.items():
        yield outcomes.rows(*key, strategy=REAL_BATTERY, efficiency=each_way, **columns, oracle=oracle)
