"""How well the bands of `thief forecast` hold: its forecast for a backtest's last days. Run it in a project."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from thief.console import progress, run_stage
from thief.live.job import Job, narrowed
from thief.live.plan import data_for, plan_from
from thief.live.trading import real_periods
from thief.market.data import PRICE
from thief.market.gaps import by_day
from thief.params import load_params


def main(market: str, days: int = 120) -> None:
    params = narrowed(load_params(), market, model=None, hierarchy=None)
    job, test = Job(params), params.backtest[market]
    dates = [test.end - timedelta(back) for back in reversed(range(days))]
    longer = {market: test.model_copy(update={"window": test.window + days})}
    data = data_for(Job(params.model_copy(update={"backtest": longer}), test.end))
    prices, rows = by_day(data.table[PRICE]), []
    for day in progress(dates, "replay", unit="day"):
        periods = plan_from(data, replace(job, day=day), tell=lambda _: None).periods
        rows.append(periods.assign(price=prices.loc[str(day)].to_numpy()[real_periods(day, job.market)[1]]))
    found = pd.concat(rows).dropna()
    inside, times = 100 * found["price"].between(found["low"], found["high"]), pd.DatetimeIndex(found.index)
    print(
        f"Data: {data.source}\n{dates[0]} to {dates[-1]}: MAE {np.abs(found['price'] - found['forecast']).mean():.2f}"
    )
    print(f"Coverage {inside.mean():.1f}%, width {(found['high'] - found['low']).mean():.1f}")
    print("From 00:00, 06:00, 12:00, 18:00:", ", ".join(inside.groupby(times.hour // 6).mean().map("{:.1f}".format)))


if __name__ == "__main__":
    run_stage(main)
