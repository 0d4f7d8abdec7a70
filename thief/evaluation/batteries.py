"""Each day's profit of a real battery, with its fixed schedule and with orders, against its own Oracle."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from thief.assets.battery import Battery
from thief.assets.schedules.schedule import Schedule
from thief.bidding.outlook import risk_of
from thief.evaluation.audit import Periods
from thief.evaluation.benchmarks import BASE, ORACLE
from thief.evaluation.days import Key, run_days
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.profit import STEP_GAP
from thief.evaluation.strategies import ORDERS, REAL_BATTERY, strategy_of
from thief.evaluation.uncertainty import Uncertainty
from thief.support.arrays import Array

WARNING = "warning"
ORACLES = REAL_BATTERY, (ORACLE, BASE)


@dataclass(frozen=True)
class Traded:
    """For each day of a backtest: the schedule that was run, its profit, the bid's chance of loss, and any warning.

    periods: each day's, if the forecast is the one that is audited.
    """

    schedules: list[Schedule] = field(default_factory=list)
    profits: list[float] = field(default_factory=list)
    loss_chances: list[float] = field(default_factory=list)
    warnings: list[str | None] = field(default_factory=list)
    periods: list[Periods] = field(default_factory=list)


def _trade(outcomes: Outcomes, battery: Battery, kind: str, key: Key) -> Traded:
    traded = Traded()
    audit = traded.periods if key == outcomes.audited else None
    for bid, settlement in run_days(outcomes, battery, key, scenarios=kind == ORDERS, audit=audit):
        traded.schedules.append(settlement.schedule if kind == ORDERS else bid.schedule)
        traded.profits.append(settlement.profit)
        traded.loss_chances.append(risk_of(bid).get("loss_chance", np.nan) if bid.orders else np.nan)
        traded.warnings.append(" ".join(bid.warnings) or None)
    return traded


def trading_jobs(outcomes: Outcomes, battery: Battery) -> dict[tuple[str, Key], Callable[[], Traded]]:
    """By kind of strategy and forecast. Each holds only what it needs, so that another process can run it."""
    alone = {key: outcomes.only(key) for key in outcomes.curves}
    runs = (
        [(REAL_BATTERY, key) for key in alone] + [ORACLES] + [(ORDERS, key) for key in alone if battery.settings.orders]
    )
    alone[ORACLE, BASE] = replace(outcomes, curves={}, spreads={}, ahead={})
    return {(kind, key): partial(_trade, alone[key], battery, kind, key) for kind, key in runs}


def _loss_chances(outcomes: Outcomes, uncertainty: Uncertainty, key: Key, schedules: Sequence[Schedule]) -> Array:
    """Of fixed schedules, in the scenarios behind the bands. NaN on a day without a trade or without scenarios."""
    chances = np.full(len(schedules), np.nan)
    for day, scenarios in uncertainty.scenarios(key):
        if schedules[day].active:
            chances[day] = np.mean(schedules[day].profit(scenarios[:, outcomes.day(day).on_clock]) < 0)
    return chances


def battery_rows(
    outcomes: Outcomes, uncertainty: Uncertainty, battery: Battery, results: Mapping[tuple[str, Key], Traded]
) -> Iterator[pd.DataFrame]:
    """The results of `trading_jobs`, as rows of the trades table."""
    real, oracle = battery.settings.real, results[ORACLES]
    assert real
    each_way = np.sqrt(real.charge_efficiency * real.discharge_efficiency)
    if battery.settings.orders:
        results = {**results, (ORDERS, (ORACLE, BASE)): oracle}
    for (kind, key), traded in results.items():
        schedules, is_fixed = traded.schedules, kind == REAL_BATTERY
        columns: dict[str, object] = {
            "active": [schedule.active for schedule in schedules],
            "loss_chance": _loss_chances(outcomes, uncertainty, key, schedules) if is_fixed else traded.loss_chances,
            "profit": traded.profits,
        }
        if is_fixed and schedules[0].step_mwh:
            columns[STEP_GAP] = [schedule.gap for schedule in schedules]
        if any(traded.warnings):
            columns[WARNING] = traded.warnings
        strategy = strategy_of(battery.name, kind)
        yield outcomes.rows(*key, strategy=strategy, efficiency=each_way, **columns, oracle=oracle.profits)
