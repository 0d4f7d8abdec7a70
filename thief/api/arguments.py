"""The arguments that the public functions share, and their names in errors."""

import datetime
import re
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from thief.assets.battery import Battery
from thief.assets.site_file import read_site, site_in
from thief.data.readers.cells import sheet_of_frame
from thief.data.sources.frames import with_times_as_column
from thief.market.zones import find_zone
from thief.params import BatteryParams, MarketParams, OrderParams, RealBattery
from thief.support.errors import InputError, Setting, data_of, parse_day
from thief.support.settings import validate

P = ParamSpec("P")
T = TypeVar("T")

# What the market is called in messages.
MARKET = "data"
# As in a new project's params.yaml.
_BATTERY = {"cycles_per_day": 2}
# The sections of params.yaml whose keys are arguments here.
_SECTIONS = re.compile(rf"^((market|backtest)\.{MARKET}|covariance|reconcile)\.|\.(real|own)\b")

_OTHER_NAMES: dict[str, str] = {data_of(MARKET): "the frame", f"backtest.{MARKET}.horizon": "days"}


def _argument(setting: Setting) -> str:
    if setting in _OTHER_NAMES:
        return _OTHER_NAMES[setting]
    return setting[2:].replace("-", "_") if setting.startswith("--") else _SECTIONS.sub("", setting)


def in_words_of_python(function: Callable[P, T]) -> Callable[P, T]:
    """Let a function's errors name its arguments, in place of a project's keys and options."""

    @wraps(function)
    def worded(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            return function(*arguments, **keywords)
        except InputError as error:
            raise error.renamed(_argument) from error.__cause__

    return worded


def day_of(date: datetime.date | str | None) -> datetime.date | None:
    return None if date is None else parse_day(str(date)[:10], "date")


def _clock(table: pd.DataFrame, zone: str | None) -> str:
    if known_zone := find_zone(zone):
        return known_zone.timezone
    stated = [str(table[column].dt.tz) for column in table.select_dtypes("datetimetz")]
    if not stated or "/" not in stated[0] or stated[0].startswith("Etc"):
        raise InputError('zone: give the zone, such as zone="DE-LU", or its clock, as timezone="Europe/Berlin".')
    return stated[0]


def market_of(
    table: pd.DataFrame, zone: str | None, timezone: str | None, resolution: int, keys: Mapping[str, Any]
) -> MarketParams:
    """The market of a frame. Without a zone or a clock, it is on that of the frame's times."""
    clock = {"timezone": timezone or _clock(table, zone), "zone": zone, "resolution": resolution}
    return validate(MarketParams, {"decimal": "point", **keys, **clock, "source": "files"}, source="")


def battery_of(
    real: Mapping[str, Any] | None,
    orders: Mapping[str, Any] | None,
    start_soc: float | None,
    site: pd.DataFrame | str | Path | None,
    market: MarketParams,
) -> Battery:
    settings = BatteryParams(
        real=validate(RealBattery, _BATTERY if real is None else real, source="", section="battery"),
        orders=None if orders is None else validate(OrderParams, orders, source="", section="orders"),
    )
    limits = None
    if isinstance(site, str | Path):
        limits = read_site(Path(site), market)
    elif site is not None and not (isinstance(site, pd.DataFrame) and site.empty):
        (table,) = with_times_as_column(site, "site")
        limits = site_in([sheet_of_frame("site", table)], Path("site"), market)
    return Battery(settings, limits).starting_at(start_soc)
