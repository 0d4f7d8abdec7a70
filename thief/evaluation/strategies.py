"""Each day's trades and profit: the paper's single trade, and a real battery. Each has its own Oracle."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from thief.arrays import Array
from thief.battery.dispatch import dispatch
from thief.battery.trade import Trades, plan_spread_trades, plan_trades
from thief.console import progress
from thief.evaluation.benchmarks import BASE, BASE_SPREADS, ORACLE
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.uncertainty import Uncertainty
from thief.hierarchy import HOURS, spreads
from thief.params import RealBattery

SINGLE_TRADE = "single_trade"
REAL_BATTERY = "real_battery"


def _loss_chances(active: ArrayLike, profits: Iterable[tuple[int, Array]]) -> Array:
    """The share of each day's scenarios that lose money; NaN on a day without a trade or without scenarios."""
    chances = np.full(np.shape(active), np.nan)
    for day, values in profits:
        chances[day] = np.mean(values < 0)
    return np.where(active, chances, np.nan)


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
        possible = (
            (day, plan.outcomes_on(day, scenarios, efficiency=efficiency, cost=cost))
            for day, scenarios in uncertainty.scenarios(key)
        )
        results = {**vars(plan), "profit": profits[key], "oracle": profits[ORACLE, BASE]}
        results["loss_chance"] = _loss_chances(plan.active, possible)
        yield outcomes.rows(*key, strategy=SINGLE_TRADE, efficiency=float(efficiency), **results)


def real_battery(outcomes: Outcomes, uncertainty: Uncertainty, battery: RealBattery) -> Iterator[pd.DataFrame]:
    hours_per_period, results = HOURS / outcomes.prices.shape[1], {}
    curves = {**outcomes.curves, (ORACLE, BASE): outcomes.prices}
    for key, curve in progress(curves.items(), f"{outcomes.market} real battery", len(curves), "forecast"):
        schedules = [dispatch(day, hours_per_period, battery) for day in curve]
        active = [schedule.active for schedule in schedules]
        possible = ((day, schedules[day].profit(scenarios)) for day, scenarios in uncertainty.scenarios(key))
        results[key] = {
            "active": active,
            "loss_chance": _loss_chances(active, possible),
            "profit": [schedule.profit(day) for schedule, day in zip(schedules, outcomes.prices, strict=True)],
        }
    each_way = np.sqrt(battery.charge_efficiency * battery.discharge_efficiency)
    oracle = results[ORACLE, BASE]["profit"]
    for key, columns in results.items():
        yield outcomes.rows(*key, strategy=REAL_BATTERY, efficiency=each_way, **columns, oracle=oracle)
