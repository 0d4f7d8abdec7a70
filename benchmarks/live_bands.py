"""How well the bands and orders of `thief forecast` hold on a backtest's last days. Run it in a project."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from thief.assets.battery import load_battery
from thief.bidding.bid import Bid, make_bid
from thief.bidding.outlook import orders_outlook
from thief.commands.daily import data_for
from thief.commands.fleet import market_named, one_market
from thief.forecasting.daily import known_for, make_forecast
from thief.forecasting.settings import settings_in
from thief.market.columns import PRICE
from thief.market.days import by_day
from thief.params import load_params
from thief.settlement.prices import in_real_periods
from thief.settlement.settle import settle, settle_schedule
from thief.support.arrays import Array
from thief.support.console import progress, run_stage


def profits_of(bid: Bid, actual: Array) -> dict[str, float]:
    day = bid.trading
    return {
        "The orders' expected profit": orders_outlook(bid)["expected_profit"],
        "The orders' profit": settle(bid.orders_bid, actual, day).profit,
        "The fixed schedule's": settle_schedule(bid.schedule, actual, day).profit,
        "The Oracle's": settle_schedule(day.best_schedule(actual), actual, day).profit,
    }


def main(market: str, days: int = 120) -> None:
    params = load_params()
    params = one_market(params, market_named(params, market))
    settings, test = settings_in(params), params.backtest[market]
    dates = [test.end - timedelta(back) for back in reversed(range(days))]
    data = data_for(params, replace(settings, window=test.window + days), test.end, wait=240)
    battery, prices = load_battery(params.battery, settings.market), by_day(data.table[PRICE])
    rows, profits, earlier = [], [], None
    for day in progress(dates, "replay", unit="day"):
        forecast, earlier = make_forecast(data, known_for(data, settings, day), settings, earlier)
        actual = in_real_periods(prices, day, settings.market)
        rows.append(forecast.periods.assign(price=actual))
        if battery.settings.orders and not np.isnan(actual).any():
            profits.append(profits_of(make_bid(forecast, battery), actual))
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
