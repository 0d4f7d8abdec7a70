"""The battery's day in real delivery periods."""

import pandas as pd

from thief.assets.day import TradingDay
from thief.assets.schedules.dispatch import Schedule, papers_battery
from thief.assets.site import Site
from thief.market.auction import minutes_after_midnight
from thief.market.limits import NO_LIMITS, PriceLimits
from thief.params import BatteryParams
from thief.support.arrays import Array


def trading_day(
    times: pd.DatetimeIndex,
    resolution: int,
    battery: BatteryParams,
    limits: PriceLimits = NO_LIMITS,
    site: Site | None = None,
    lead: int = 1,
) -> TradingDay:
    """The day of the real battery, or of the paper's if there is none. times: the periods' local starts.

    lead: the days before delivery at which the site's rows must be known.
    """
    real = battery.real or papers_battery(max(battery.efficiencies), battery.cost, resolution / 60)
    on_site = site.during(times, resolution, lead) if site else None
    return TradingDay(
        real, resolution / 60, minutes_after_midnight(times), limits, times.day_of_week.to_numpy(), on_site
    )


def generation_columns(schedule: Schedule, prices: Array) -> dict[str, Array]:
    """What becomes of a site's generation beside a schedule, at these prices. Nothing for a day without any."""
    site = schedule.beside
    if site is None:
        return {}
    purchases_mw = schedule.charge_mw - schedule.discharge_mw
    used_mw = site.generation_used(purchases_mw, prices)
    return {
        "generation_mw": site.generation_mw,
        "curtailed_mw": site.generation_mw - used_mw,
        "export_mw": used_mw - purchases_mw,
    }
