"""What orders earn with the errors of 56 days and with those of a year. Run it in a project, after `dvc repro`."""

from collections.abc import Iterator

import numpy as np

from thief.assets.battery import Battery
from thief.bidding.bid import make_bid
from thief.evaluation.files import read_outcomes
from thief.evaluation.intervals import total_interval
from thief.evaluation.outcomes import Outcomes
from thief.forecasting.forecast import delivered
from thief.forecasting.scenarios import POOL_DAYS, ErrorScenarios
from thief.params import load_params
from thief.settlement.settle import settle
from thief.support.arrays import Array
from thief.support.console import progress, run_stage

_COUNTS = (56, 150, POOL_DAYS)


def _profits(outcomes: Outcomes, curves: Array, battery: Battery, count: int) -> Iterator[float]:
    """On the days after the test's first year, which only supplies errors."""
    errors = outcomes.prices - curves
    for day in progress(range(POOL_DAYS, len(curves)), f"{count} scenarios", unit="day"):
        pool = ErrorScenarios(errors[day - count : day], curves[day - count : day + 1])
        bid = make_bid(delivered(outcomes.day(day), curves[day], curves[day] + pool.on(count)), battery)
        settlement = settle(bid.orders_bid, outcomes.prices[day, bid.forecast.day.on_clock], bid.trading)
        battery = battery.carrying(settlement.end_soc, battery.charge)
        yield settlement.profit


def main(market: str) -> None:
    params = load_params()
    outcomes = read_outcomes(market, params)
    curves = outcomes.curves[params.models[0], params.hierarchies[0]]
    profits = {count: np.array([*_profits(outcomes, curves, Battery(params.battery), count)]) for count in _COUNTS}
    print(f"{market}, {outcomes.day(POOL_DAYS).date} to {outcomes.day(-1).date}")
    for count, daily in profits.items():
        low, high = total_interval(daily - profits[_COUNTS[0]])
        print(f"{count} scenarios: {daily.sum():,.0f}; over {_COUNTS[0]} by {low:,.0f} to {high:,.0f}")


if __name__ == "__main__":
    run_stage(main)
