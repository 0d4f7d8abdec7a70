"""Each day's trades and profit: the paper's single trade, and a real battery. Each has its own Oracle."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from thief.assets.day import TradingDay
from thief.assets.schedules.dispatch import Schedule
from thief.assets.schedules.trade import Trades, plan_spread_trades, plan_trades
from thief.evaluation.benchmarks import BASE, BASE_SPREADS, ORACLE
from thief.evaluation.days import run_days, trading_days
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.profit import STEP_GAP
from thief.evaluation.uncertainty import Uncertainty
from thief.hierarchy import spreads
from thief.params import RealBattery
from thief.settlement.settle import settle_schedule
from thief.support.arrays import Array

SINGLE_TRADE = "single_trade"
REAL_BATTERY = "real_battery"

T = TypeVar("T")


class Traded(NamedTuple):
    """A real battery's schedule on each day of a backtest, and what each earned."""

    schedules: list[Schedule]
    profits: list[float]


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


def _schedule_days(outcomes: Outcomes, battery: RealBattery, key: tuple[str, str]) -> list[Schedule]:
    return list(run_days(outcomes, battery, key, lambda _, day, forecast: day.best_schedule(forecast)))


def _jobs(work: Callable[..., T], outcomes: Outcomes, battery: RealBattery) -> list[Callable[[], T]]:
    """One for each forecast, then the Oracle's. Each holds only what it needs, so that another process can run it."""
    jobs = [partial(work, outcomes.only(key), battery, key) for key in outcomes.curves]
    prices_alone = replace(outcomes, curves={}, spreads={}, ahead={})
    return [*jobs, partial(work, prices_alone, battery, (ORACLE, BASE))]


def scheduling_jobs(outcomes: Outcomes, battery: RealBattery) -> list[Callable[[], list[Schedule]]]:
    """Jobs that give every day's schedule, for each forecast and then the Oracle."""
    return _jobs(_schedule_days, outcomes, battery)


def trading_jobs(outcomes: Outcomes, battery: RealBattery) -> list[Callable[[], Traded]]:
    """As `scheduling_jobs`, and each also settles its schedules."""
    return _jobs(_trade_days, outcomes, battery)


def _settled_profit(schedule: Schedule, prices: Array, day: TradingDay) -> float:
    if day.battery.ends_free:
        day = day.with_battery(start_soc=schedule.start_mwh / day.battery.capacity_mwh)
    return settle_schedule(schedule, prices, day).profit


def _loss_chances(uncertainty: Uncertainty, key: tuple[str, str], schedules: list[Schedule]) -> Array:
    """NaN on a day without a trade or without scenarios."""
    chances = np.full(len(schedules), np.nan)
    for day, scenarios in uncertainty.scenarios(key):
        if schedules[day].active:
            chances[day] = np.mean(schedules[day].profit(scenarios) < 0)
    return chances


def _settled(outcomes: Outcomes, battery: RealBattery, schedules: list[Schedule]) -> Traded:
    return Traded(schedules, list(map(_settled_profit, schedules, outcomes.prices, trading_days(outcomes, battery))))


def _trade_days(outcomes: Outcomes, battery: RealBattery, key: tuple[str, str]) -> Traded:
    return _settled(outcomes, battery, _schedule_days(outcomes, battery, key))


def battery_rows(
    outcomes: Outcomes, uncertainty: Uncertainty, battery: RealBattery, traded: Sequence[Traded]
) -> Iterator[pd.DataFrame]:
    """The real battery's daily results for each forecast and the Oracle, from the results of `trading_jobs`."""
    each_way = np.sqrt(battery.charge_efficiency * battery.discharge_efficiency)
    for key, (schedules, profits) in zip([*outcomes.curves, (ORACLE, BASE)], traded, strict=True):
        columns = {
            "active": [schedule.active for schedule in schedules],
            "loss_chance": _loss_chances(uncertainty, key, schedules),
            "profit": profits,
        }
        if battery.step_mw:
            columns[STEP_GAP] = [schedule.gap for schedule in schedules]
        yield outcomes.rows(*key, strategy=REAL_BATTERY, efficiency=each_way, **columns, oracle=traded[-1].profits)


def real_battery(
    outcomes: Outcomes, uncertainty: Uncertainty, battery: RealBattery, planned: Iterable[list[Schedule]] | None = None
) -> Iterator[pd.DataFrame]:
    """`battery_rows` in one process. `planned` holds the results of `scheduling_jobs`, if they were run elsewhere."""
    planned = planned or (job() for job in scheduling_jobs(outcomes, battery))
    return battery_rows(outcomes, uncertainty, battery, [_settled(outcomes, battery, days) for days in planned])
