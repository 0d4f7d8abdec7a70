"""How well the bands and orders of `thief forecast` hold on a backtest's last days. Run it in a project."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from thief.live.bid import Bid
from thief.live.job import Job, narrowed
from thief.live.plan import data_for, plan_from
from thief.live.trading import trading_day
from thief.market.columns import PRICE
from thief.market.days import by_day
from thief.params import load_params
from thief.record.prices import in_real_periods
from thief.settlement.settle import settle, settle_schedule
from thief.support.arrays import Array
from thief.support.console import progress, run_stage


def profits_of(bid: Bid, forecast: Array, actual: Array, job: Job) -> dict[str, float]:
    day = trading_day(bid.times, job.market.resolution, job.params.battery)
    return {
        "The orders' expected profit": bid.outlook["expected_profit"],
        "The orders' profit": settle(bid.orders, actual, day).profit,
        "The fixed schedule's": settle_schedule(day.best_schedule(forecast), actual, day).profit,
        "The Oracle's": settle_schedule(day.best_schedule(actual), actual, day).profit,
    }


def main(market: str, days: int = 120) -> None:
    params = narrowed(load_params(), market, model=None, hierarchy=None)
    job, test = Job(params), params.backtest[market]
    dates = [test.end - timedelta(back) for back in reversed(range(days))]
    longer = {market: test.model_copy(update={"window": test.window + days})}
    data = data_for(Job(params.model_copy(update={"backtest": longer}), test.end))
    prices, rows, profits = by_day(data.table[PRICE]), [], []
    for day in progress(dates, "replay", unit="day"):
        plan = plan_from(data, replace(job, day=day), tell=lambda _: None)
        actual = in_real_periods(prices, day, job.market)
        rows.append(plan.periods.assign(price=actual))
        if plan.bid and not np.isnan(actual).any():
            profits.append(profits_of(plan.bid, plan.periods["forecast"].to_numpy(), actual, job))
    found = pd.concat(rows).dropna()
    inside, times = 100 * found["price"].between(found["low"], found["high"]), pd.DatetimeIndex(found.index)
    print(
        f"Data: {data.source}\n{dates[0]} to {dates[-1]}: MAE {np.abs(found['price'] - found['forecast']).mean():.2f}"
    )
    print(f"Coverage {inside.mean():.1f}%, width {(found['high'] - found['low']).mean():.1f}")
    print("From 00:00, 06:00, 12:00, 18:00:", ", ".join(inside.groupby(times.hour // 6).mean().map("{:.1f}".format)))
    if profits:
        print(pd.DataFrame(profits).sum().round().to_string())


if __name__ == "__main__":
    run_stage(main)
