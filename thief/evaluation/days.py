"""A backtest's trading days, and the charge that a battery with a free `end_soc` carries from one to the next."""

from collections.abc import Callable, Iterator

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.midnight import with_midnight_charge
from thief.assets.schedules.schedule import Schedule
from thief.evaluation.benchmarks import ORACLE
from thief.evaluation.outcomes import Outcomes
from thief.hierarchy import HOURS
from thief.params import RealBattery
from thief.support.arrays import Array
from thief.support.errors import InputError

_DAY_MINUTES = 60 * HOURS


def trading_days(outcomes: Outcomes, battery: RealBattery, lead: int = 1) -> list[TradingDay]:
    """Each scored day on the fixed clock, with the site as it is known at that lead."""
    periods = outcomes.prices.shape[1]
    starts = outcomes.first_minute + _DAY_MINUTES // periods * np.arange(periods)
    sites = outcomes.sites.get(lead) or [None] * len(outcomes.days)
    days = []
    for number, (day, site) in enumerate(zip(outcomes.days.astype("datetime64[D]").tolist(), sites, strict=True)):
        weekdays = (day.weekday() + starts // _DAY_MINUTES) % 7
        days.append(TradingDay(battery, HOURS / periods, starts, outcomes.limits_on(number), weekdays, site))
    return days


def _forecasts(outcomes: Outcomes, key: tuple[str, str], lead: int) -> Array:
    if key[0] == ORACLE:
        return outcomes.prices
    if lead > 1 and lead not in outcomes.ahead:
        raise InputError(
            f"{outcomes.market}: battery.real.end_soc: `free` chooses the charge at midnight from the next day's "
            "forecast, so it needs a backtest with a `horizon` of 2 or more."
        )
    return outcomes.curves[key] if lead == 1 else outcomes.ahead[lead][key]


def run_days(
    outcomes: Outcomes, battery: RealBattery, key: tuple[str, str], run: Callable[[int, TradingDay, Array], Schedule]
) -> Iterator[Schedule]:
    """Trade every day on one forecast, or as the Oracle, and give the schedules that the battery runs.

    run: gets a day's number, the day and its forecast. With a free `end_soc`, the day begins where the last one ended.
    """
    days, forecasts = trading_days(outcomes, battery), _forecasts(outcomes, key, 1)
    if not battery.ends_free:
        yield from map(run, range(len(days)), days, forecasts)
        return
    seen_a_day_earlier = list(zip(trading_days(outcomes, battery, 2), _forecasts(outcomes, key, 2), strict=True))
    has_next_day = np.append(np.diff(outcomes.days) == np.timedelta64(1, "D"), False)
    charge = battery.start
    for number, (day, forecast) in enumerate(zip(days, forecasts, strict=True)):
        following = seen_a_day_earlier[number + 1] if has_next_day[number] else None
        schedule = run(number, with_midnight_charge(day.with_battery(start_soc=charge), forecast, following), forecast)
        charge = float(schedule.stored_mwh[-1] / battery.capacity_mwh)
        yield schedule
