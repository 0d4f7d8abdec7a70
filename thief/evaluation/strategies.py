"""Each day's trades and profit: the paper's single trade, and a real battery. Each has its own Oracle."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from thief.arrays import Array
from thief.battery.dispatch import Schedule, dispatch
from thief.battery.trade import Trades, plan_spread_trades, plan_trades
from thief.evaluation.benchmarks import BASE, BASE_SPREADS, ORACLE
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.profit import STEP_GAP
from thief.evaluation.uncertainty import Uncertainty
from thief.hierarchy import HOURS, spreads
from thief.params import RealBattery

SINGLE_TRADE = "single_trade"
REAL_BATTERY = "real_battery"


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


def _schedule_days(curve: Array, battery: RealBattery, first_minute: int) -> list[Schedule]:
    hours = HOURS / curve.shape[1]
    starts = first_minute + round(60 * hours) * np.arange(curve.shape[1])
    return [dispatch(day, hours, battery, starts) for day in curve]


def scheduling_jobs(outcomes: Outcomes, battery: RealBattery) -> list[Callable[[], list[Schedule]]]:
    """One for each forecast, then the Oracle's."""
    curves = [*outcomes.curves.values(), outcomes.prices]
    return [partial(_schedule_days, curve, battery, outcomes.first_minute) for curve in curves]


def real_battery(
    outcomes: Outcomes, uncertainty: Uncertainty, battery: RealBattery, planned: Iterable[list[Schedule]] | None = None
) -> Iterator[pd.DataFrame]:
    """`planned` holds the results of `scheduling_jobs`, if they were run elsewhere."""
    planned, results = planned or (job() for job in scheduling_jobs(outcomes, battery)), {}
    for key, schedules in zip([*outcomes.curves, (ORACLE, BASE)], planned, strict=True):
        sold = np.array([(day.discharge_mw - day.charge_mw) * day.hours_per_period for day in schedules])
        results[key] = {
            "active": [schedule.active for schedule in schedules],
            "loss_chance": uncertainty.loss_chances(key, sold, np.array([schedule.costs for schedule in schedules])),
            "profit": [schedule.profit(day) for schedule, day in zip(schedules, outcomes.prices, strict=True)],
        }
        if battery.step_mw:
            results[key][STEP_GAP] = [schedule.gap for schedule in schedules]
    each_way = np.sqrt(battery.charge_efficiency * battery.discharge_efficiency)
    oracle = results[ORACLE, BASE]["profit"]
    for key, columns in results.items():
        yield outcomes.rows(*key, strategy=REAL_BATTERY, efficiency=each_way, **columns, oracle=oracle)
