"""The charge at which a live day is to end, and what a person should know of it and of the site."""

import pandas as pd

from thief.assets.day import TradingDay
from thief.assets.midnight import with_midnight_charge, with_reachable_end
from thief.live.job import Job
from thief.support.arrays import Array
from thief.support.errors import InputError


def with_planned_end(
    day: TradingDay, prices: Array, following: tuple[TradingDay, Array] | None
) -> tuple[TradingDay, list[str]]:
    """The day with its `end_soc` settled, and warnings. following: the next day and its prices, if the end is free.

    Only a fault of this day's own limits stops its bid, as the next forecast starts from whatever charge is left.
    """
    if following is None:
        reachable = with_reachable_end(day, prices)
        planned, end = day.battery.end, reachable.battery.end
        warning = (
            f"The site's limits keep the battery from reaching its end_soc of {planned:g}, so the day ends at "
            f"{end:.4g} of its capacity."
        )
        return reachable, [] if reachable is day else [warning]
    try:
        return with_midnight_charge(day, prices, following), []
    except InputError as error:
        return with_midnight_charge(day, prices, None), [f"No charge is kept for the day after. {error}"]


def site_notes(job: Job, day: TradingDay) -> list[str]:
    if job.params.battery.site and day.site is None:
        return [f"{job.params.battery.site} sets no limits and no generation for this day."]
    return []


def site_warnings(job: Job, times: pd.DatetimeIndex) -> list[str]:
    if job.site and job.site.has_later_issues(times):
        return [
            f"{job.site.source}: some rows for this day were issued after as_of, the forecast's cut-off time, so the "
            "schedule ignores them."
        ]
    return []
