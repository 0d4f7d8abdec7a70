"""The backtest of orders: each test day's are chosen on the errors of earlier days, and settled at its prices."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from thief.assets.day import TradingDay
from thief.assets.schedules.schedule import Schedule
from thief.bidding.profits import profits_in
from thief.bidding.strategy import centred, choose_orders
from thief.evaluation.benchmarks import ORACLE
from thief.evaluation.days import run_days, trading_days
from thief.evaluation.outcomes import Outcomes
from thief.forecasting.scenarios import MIN_DAYS, ErrorScenarios
from thief.market.limits import require_limits
from thief.params import OrderParams, RealBattery
from thief.settlement.settle import settle
from thief.support.arrays import Array

ORDERS = "orders"


def _daily_scenarios(outcomes: Outcomes, model: str, forecasts: Array) -> Iterator[Array | None]:
    """Each day's scenarios, or None while there are too few errors. The model's last training days come first."""
    no_days = np.empty((0, forecasts.shape[1]))
    fitted, training_errors = outcomes.training.get(model, (no_days, no_days))
    errors = np.vstack([training_errors, outcomes.prices - forecasts])
    pool = ErrorScenarios(errors, np.vstack([fitted, forecasts])) if len(errors) > MIN_DAYS else None
    for day, forecast in enumerate(forecasts):
        earlier_days = len(training_errors) + day
        if pool is None or earlier_days < MIN_DAYS:
            yield None
        else:
            yield outcomes.limits_on(day).clip(forecast + pool.on(earlier_days))


def _bid_each_day(outcomes: Outcomes, battery: RealBattery, rules: OrderParams) -> pd.DataFrame:
    """The daily results of the one forecast that `outcomes` holds."""
    (((model, method), forecasts),) = outcomes.curves.items()
    daily_scenarios = _daily_scenarios(outcomes, model, forecasts)
    profits, loss_chances = [], []

    def bid(number: int, day: TradingDay, forecast: Array) -> Schedule:
        scenarios = next(daily_scenarios)
        orders = choose_orders(forecast, scenarios, day, rules)
        settlement = settle(orders, outcomes.prices[number], day)
        profits.append(settlement.profit)
        if orders and scenarios is not None:
            loss_chances.append(float(np.mean(profits_in(orders, centred(scenarios, forecast, day), day) < 0)))
        else:
            loss_chances.append(np.nan)
        return settlement.schedule

    # The charge at midnight must be one that orders can reach.
    in_steps = trading_days(outcomes, battery)[0].in_steps().battery
    active = [schedule.active for schedule in run_days(outcomes, in_steps, (model, method), bid)]
    return outcomes.rows(model, method, active=active, profit=profits, loss_chance=loss_chances)


def bidding_jobs(outcomes: Outcomes, battery: RealBattery, rules: OrderParams) -> list[Callable[[], pd.DataFrame]]:
    """One for each forecast, which holds only what it needs, so that another process can run it."""
    require_limits(outcomes.limits_on(0), outcomes.market)
    return [partial(_bid_each_day, outcomes.only(key), battery, rules) for key in outcomes.curves]


def order_rows(bid: Sequence[pd.DataFrame], scheduled: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
    """The results of `bidding_jobs` as rows of the trades table, against the Oracle among the real battery's rows."""
    oracle = next(rows for rows in scheduled if rows["model"].iloc[0] == ORACLE)
    shared = {"strategy": ORDERS, "efficiency": oracle["efficiency"], "oracle": oracle["profit"]}
    return [rows.assign(**shared) for rows in [*bid, oracle[bid[0].columns]]]
