"""Released functions for scoring, which nothing here calls any more."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import pandas as pd

from thief.assets.battery import Battery
from thief.assets.schedules.schedule import Schedule
from thief.evaluation.accuracy import with_skills
from thief.evaluation.batteries import Traded, battery_rows, trading_jobs
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.periods import KEYS, with_periods
from thief.evaluation.uncertainty import Uncertainty
from thief.params import BatteryParams, RealBattery


def accuracy_table(errors: pd.DataFrame) -> pd.DataFrame:
    """Our own measures overall and by year, from the daily errors alone."""
    daily = with_periods(errors.assign(dmse=errors["bias"] ** 2, dmae=errors["bias"].abs()))
    table = daily.groupby([*KEYS, "period"], sort=False, as_index=False).agg(
        days=("mse", "size"), rmse=("mse", "mean"), drmse=("dmse", "mean"), mae=("mae", "mean"), dmae=("dmae", "mean")
    )
    table[["rmse", "drmse"]] **= 0.5
    return with_skills(table)


def _schedules(job: Callable[[], Traded]) -> list[Schedule]:
    return job().schedules


def scheduling_jobs(outcomes: Outcomes, battery: RealBattery) -> list[Callable[[], list[Schedule]]]:
    """Jobs that give every day's schedule, for each forecast and then the Oracle."""
    return [partial(_schedules, job) for job in trading_jobs(outcomes, Battery(BatteryParams(real=battery))).values()]


def real_battery(
    outcomes: Outcomes, uncertainty: Uncertainty, battery: RealBattery, planned: Iterable[list[Schedule]] | None = None
) -> Iterator[pd.DataFrame]:
    """Each forecast's daily results. `planned` holds the results of `scheduling_jobs`, if they were run elsewhere."""
    planned = planned or (job() for job in scheduling_jobs(outcomes, battery))
    prices = [row[outcomes.day(number).on_clock] for number, row in enumerate(outcomes.prices)]
    own, results = Battery(BatteryParams(real=battery)), {}
    for run, schedules in zip(trading_jobs(outcomes, own), planned, strict=True):
        results[run] = Traded(schedules, [float(day.profit(row)) for day, row in zip(schedules, prices, strict=True)])
    return battery_rows(outcomes, uncertainty, own, results)
