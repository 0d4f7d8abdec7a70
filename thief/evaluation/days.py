"""A battery's days in a backtest. Each is forecast, bid and settled by the functions of the daily run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from thief.assets.battery import Battery, errors_of_battery
from thief.assets.charge import StartingCharge
from thief.assets.reserves import Award
from thief.bidding.bid import Bid, make_bid
from thief.evaluation.audit import Periods, periods_of_day
from thief.evaluation.benchmarks import ORACLE
from thief.evaluation.outcomes import Outcomes
from thief.forecasting.forecast import Forecast, delivered
from thief.forecasting.scenarios import MIN_DAYS, ErrorScenarios
from thief.settlement.settle import Settlement, settle
from thief.support.arrays import Array
from thief.support.errors import InputError

Key = tuple[str, str]
Morning = Callable[[int, Battery], Sequence[Award]]


def _curves(outcomes: Outcomes, key: Key, lead: int) -> Array:
    if key[0] == ORACLE:
        return outcomes.prices
    if lead > 1 and lead not in outcomes.ahead:
        raise InputError(
            f"{outcomes.market}: battery.real.end_soc: `free` chooses the charge at midnight from the next day's "
            "forecast, so it needs a backtest with a `horizon` of 2 or more."
        )
    return outcomes.curves[key] if lead == 1 else outcomes.ahead[lead][key]


def _scenarios(outcomes: Outcomes, key: Key) -> Iterator[Array | None]:
    """Each day's, or None while there are too few errors. The model's last training days come first."""
    curves = outcomes.curves[key]
    no_days = np.empty((0, curves.shape[1]))
    fitted, training_errors = outcomes.training.get(key[0], (no_days, no_days))
    errors = np.vstack([training_errors, outcomes.prices - curves])
    bands = None
    if key[0] in outcomes.training_bands:
        bands = np.vstack([outcomes.training_bands[key[0]], outcomes.bands[key[0], 1]])
    pool = ErrorScenarios(errors, np.vstack([fitted, curves]), 1, bands) if len(errors) > MIN_DAYS else None
    for earlier_days, curve in enumerate(curves, len(training_errors)):
        yield curve + pool.on(earlier_days) if pool and earlier_days >= MIN_DAYS else None


def daily_forecasts(outcomes: Outcomes, key: Key, *, scenarios: bool, second_day: bool) -> Iterator[Forecast]:
    """Each scored day's forecast, or the Oracle's. The second day is as it was seen then, if that is scored too."""
    curves = _curves(outcomes, key, 1)
    seen_a_day_earlier = _curves(outcomes, key, 2) if second_day else curves
    has_next_day = np.append(np.diff(outcomes.days) == np.timedelta64(1, "D"), False)
    for number, its_scenarios in enumerate(_scenarios(outcomes, key) if scenarios else repeat(None, len(curves))):
        forecast = delivered(outcomes.day(number), curves[number], its_scenarios)
        if second_day and has_next_day[number]:
            forecast = replace(forecast, further=[delivered(outcomes.day(number + 1), seen_a_day_earlier[number + 1])])
        yield forecast


def run_days(
    outcomes: Outcomes,
    battery: Battery,
    key: Key,
    *,
    scenarios: bool,
    morning: Morning | None = None,
    audit: list[Periods] | None = None,
) -> Iterator[tuple[Bid, Settlement]]:
    """Bid and settle every day. Each begins where the last one ended. Without scenarios, the fixed schedule is bid.

    morning: from a day's number and the battery to the reserve that it sells. audit: it gets each day's periods.
    """
    forecasts = daily_forecasts(outcomes, key, scenarios=scenarios, second_day=battery.ends_free)
    with_orders = battery.settings.orders is not None
    battery = battery if scenarios else battery.with_settings(orders=None)
    for number, (forecast, prices) in enumerate(zip(forecasts, outcomes.prices, strict=True)):
        with errors_of_battery(battery.name):
            awards = morning(number, battery) if morning else ()
            bid = make_bid(forecast, replace(battery, awards=awards), with_orders=with_orders)
        settlement = settle(bid.orders_bid, prices[forecast.day.on_clock], bid.trading, moves_prices=True)
        if audit is not None:
            audit.append(periods_of_day(bid, settlement, prices[forecast.day.on_clock]))
        battery = battery.carrying(settlement.end_soc, StartingCharge("record", str(forecast.day.date)))
        yield bid, settlement
