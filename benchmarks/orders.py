"""The time and memory that a day's orders take on one core, beside the fixed schedule of the same day."""

import resource
import sys
from datetime import date
from functools import partial
from pathlib import Path
from time import process_time
from typing import Literal

import numpy as np
import typer
from threadpoolctl import threadpool_limits

from benchmarks.common import load_panel
from thief.assets.day import TradingDay
from thief.bidding.strategy import choose_orders
from thief.evaluation.benchmarks import naive_forecast
from thief.forecasting.scenarios import POOL_DAYS, ErrorScenarios
from thief.known.history import LAGS
from thief.market.limits import PriceLimits
from thief.params import OrderParams, RealBattery


def time_days(data: Path | None, first: date, resolution: Literal[60, 15]) -> None:
    """Each day to the end of 2025, with a full pool of scenarios from Naive's errors."""
    panel = load_panel(data, first, date(2025, 12, 31), window=POOL_DAYS, resolution=resolution)
    forecasts = naive_forecast(panel.price, panel.days)[LAGS:]
    errors = ErrorScenarios(panel.price[LAGS:] - forecasts, forecasts)
    battery = RealBattery(cycles_per_day=2, step_mw=0.1)
    day = TradingDay(battery, resolution / 60, resolution * np.arange(panel.periods), PriceLimits(-500, 4000))
    seconds = []
    for number in range(POOL_DAYS, len(forecasts)):
        bid = partial(choose_orders, forecasts[number], day.limits.clip(forecasts[number] + errors.on(number)), day)
        started = process_time()
        bid(OrderParams(groups=3, blocks=15))
        between = process_time()
        bid(None)
        seconds.append((between - started, process_time() - between))
    orders, schedules = np.array(seconds).T
    print(
        f"{len(orders)} days of {panel.periods} periods: {orders.sum():.1f} s, the slowest {orders.max():.2f} s; "
        f"{orders.sum() / schedules.sum():.1f} times as long as their fixed schedules"
    )


def main(data: Path | None = None) -> None:
    with threadpool_limits(1):
        time_days(data, date(2025, 10, 1), 15)
        time_days(data, date(2025, 1, 1), 60)
    bytes_in_a_unit = 1 if sys.platform == "darwin" else 1024
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_in_a_unit / 1e9:.2f} GB")


if __name__ == "__main__":
    typer.run(main)
