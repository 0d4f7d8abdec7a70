"""`thief.forecast`: the command's forecast from data frames, with no project."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from thief.assets.charge import FROM_PARAMS, MEASURED
from thief.assets.site import Site
from thief.assets.site_file import read_site, site_in
from thief.data.readers.cells import sheet_of_frame
from thief.data.sources.frames import Frames, in_hourly_means, market_from_frames, with_times_as_column
from thief.live.bid import Bid, make_bid
from thief.live.job import Job, check_horizon, narrowed, starting_at
from thief.live.plan import Plan, plan_from
from thief.market.columns import PRICE, WEATHER
from thief.market.data import MarketData
from thief.market.days import by_day
from thief.market.limits import require_limits
from thief.market.quarter_hours import has_shape
from thief.market.zones import find_zone
from thief.params import MarketParams, Params
from thief.support.errors import InputError, parse_day
from thief.support.settings import validate

_SOURCE, _NAME = "thief.forecast", "data"
# As in a new project's params.yaml.
_BATTERY = {"cycles_per_day": 2}


@dataclass(frozen=True)
class Forecast:
    """`prices`, `bands` and `schedule` are indexed by local delivery time. docs/formats.md has the columns.

    `orders` has the rows of the order file. It is None only if none were asked for and the battery cannot bid.
    """

    date: datetime.date
    prices: pd.DataFrame
    bands: pd.DataFrame
    schedule: pd.DataFrame
    trades: pd.DataFrame
    spreads: pd.DataFrame
    profit: dict[str, float]
    notes: list[str]
    currency: str
    orders: pd.DataFrame | None = None
    orders_outlook: dict[str, float] = field(default_factory=dict)


def _clock(given: str | None, zone: str | None, tables: Sequence[pd.DataFrame]) -> str:
    if given:
        return given
    if known_zone := find_zone(zone):
        return known_zone.timezone
    stated = [str(tables[0][column].dt.tz) for column in tables[0].select_dtypes("datetimetz")]
    if not stated or "/" not in stated[0] or stated[0].startswith("Etc"):
        raise InputError(f'{_SOURCE}: give the zone, such as zone="DE-LU", or its clock, as timezone="Europe/Berlin".')
    return stated[0]


def _in_quarters(data: MarketData) -> bool:
    """Whether the last weeks' prices differ within the hour."""
    return bool(has_shape(by_day(data.table[PRICE]).dropna().tail(28).to_numpy()).any())


def _in_words_of_python(message: str) -> str:
    """A message of the command's, without its files and flags."""
    message = message.replace(f"data/raw/{_NAME}/", "the frame").replace("params.yaml: ", "")
    message = message.replace("as in params.yaml", "as in `battery`").replace(" in params.yaml", "")
    return message.replace("--date", "date").replace("--resolution 15", "resolution=15")


def _schedule_as_bid(plan: Plan) -> Bid | None:
    """The fixed schedule in the exchange's steps. Nobody asked for orders, so it is no error if there can be none."""
    assert plan.trading
    try:
        require_limits(plan.trading.limits, plan.market)
        forecast, times = plan.periods["forecast"].to_numpy(), pd.DatetimeIndex(plan.periods.index)
        return make_bid(forecast, None, times, plan.trading, None)
    except InputError:
        return None


def _site(given: pd.DataFrame | str | Path | None, market: MarketParams) -> Site | None:
    if given is None or (isinstance(given, pd.DataFrame) and given.empty):
        return None
    if isinstance(given, str | Path):
        return read_site(Path(given), market)
    (table,) = with_times_as_column(given, "site")
    return site_in([sheet_of_frame("site", table)], Path("site"), market)


def _hierarchy_sections(hierarchy: object) -> dict[str, Any]:
    if isinstance(hierarchy, str) and "." not in hierarchy:
        return {"hierarchies": [hierarchy]}
    own = dict(hierarchy) if isinstance(hierarchy, Mapping) else {"weights": hierarchy}
    return {"hierarchies": ["own"], "hierarchy": {"own": own}}


def forecast(
    data: Frames,
    *,
    zone: str | None = None,
    timezone: str | None = None,
    date: datetime.date | str | None = None,
    resolution: int | None = None,
    as_of: str | None = None,
    model: str | Mapping[str, Any] = "blend",
    hierarchy: str | Callable[..., Any] | Mapping[str, Any] = "combined",
    window: int = 1085,
    battery: Mapping[str, Any] | None = None,
    start_soc: float | None = None,
    band_days: int = 56,
    without: Sequence[str] = (),
    require: Sequence[str] = (),
    neighbours: Mapping[str, Frames] | None = None,
    weather: Frames | None = None,
    workers: int = 1,
    orders: Mapping[str, int] | None = None,
    days: int = 1,
    site: pd.DataFrame | str | Path | None = None,
    estimator: str | Callable[..., Any] = "schafer_strimmer",
    method: str | Callable[..., Any] = "mint",
    **market: Any,
) -> Forecast:
    """One day's prices, bands, schedule and orders, as `thief forecast` gives them. Nothing is downloaded or recorded.

    Args:
        data: A data frame with times as its index or in a column `time`, a column `price`, and any inputs that a
            file may hold. The frames in a list are merged as files are.
        zone: The bidding zone, such as "DE-LU".
        timezone: The market's clock, such as "Europe/Berlin". By default it is the zone's, or else the index's.
        date: The delivery day. By default it is the next one to bid on.
        resolution: The minutes in a period, 15 or 60. By default it is that of the latest prices.
        as_of: The time on the day before delivery, such as "11:30", after which nothing counts as known.
        model: A model's name, or its settings with `kind` or `class`.
        hierarchy: What to reconcile over: a name, a function of the number of periods, or the keys of
            `hierarchy.<name>` in params.yaml. "base" gives the unreconciled forecast.
        window: The days to train on.
        battery: The keys of `battery.real` in params.yaml. The default has 1 MW, 2 MWh and two cycles a day.
        start_soc: The battery's charge when the day starts, from 0 to 1.
        band_days: The days of recent errors behind the bands and the orders. 0 does without both bands and groups.
        without: The inputs to leave out, such as "early_price".
        require: The inputs without which there should be an error instead of a forecast.
        neighbours: The data of neighbouring markets, by name.
        weather: A data frame of weather forecasts.
        workers: The cores to use. 0 is all of them.
        orders: The keys of `battery.orders`, such as {"groups": 3, "blocks": 15}. By default the fixed schedule is bid.
        days: The days to forecast, from 1 to 7. `prices` and `bands` cover them all, and only the first is bid.
        site: The site's limits and generation by time, as a data frame or the path of a file.
        estimator: The estimator of the errors' covariance, by name or as a function.
        method: The method of reconciliation, by name or as a function.
        **market: Further keys of `market.<m>`, such as `extra` or `published`.

    Returns:
        A `Forecast`, whose tables docs/python.md describes.

    Example:
        >>> import numpy as np
        >>> import pandas as pd
        >>> import thief
        >>> times = pd.date_range("2025-04-01", "2025-06-30 23:00", freq="h", tz="Europe/Berlin")
        >>> simulated = 80 + 60 * np.cos(times.hour / 4) + np.random.default_rng(0).normal(0, 10, len(times))
        >>> data = pd.DataFrame({"price": simulated}, index=times)
        >>> day = thief.forecast(data, model="arx", window=60, orders={"groups": 3, "blocks": 15})
        >>> str(day.date), len(day.prices), sorted(set(day.orders["side"]))
        ('2025-07-01', 24, ['buy', 'sell'])
    """
    tables = with_times_as_column(data, "data")
    others = {name: with_times_as_column(frames, f"neighbours.{name}") for name, frames in (neighbours or {}).items()}
    read_as = {"timezone": _clock(timezone, zone, tables), "decimal": "point"}
    read_as |= {key: market[key] for key in ("file_timezone", "date_order") if key in market}
    clocks = {name: {"timezone": its_zone.timezone} for name in others if (its_zone := find_zone(name))}
    own = {"zone": zone, "resolution": resolution or 15, "as_of": as_of, "neighbours": list(others)}
    own |= {"source": "files", "weather": None if weather is None else "files"}
    name, settings = (model, {}) if isinstance(model, str) else ("model", dict(model))
    values = {
        "markets": [_NAME],
        "models": [name],
        **_hierarchy_sections(hierarchy),
        "covariance": {"estimator": estimator},
        "reconcile": {"method": method},
        "market": {name: read_as | clocks.get(name, {}) for name in others} | {_NAME: read_as | market | own},
        "backtest": {_NAME: {"window": window, "start": "2000-01-01", "end": "2000-01-01"}},
        "model": {name: settings},
        "battery": {"real": _BATTERY if battery is None else dict(battery), "orders": orders},
        "run": {"workers": workers},
    }
    params = validate(Params, values, source=_SOURCE)
    params = params.model_copy(update={"battery": starting_at(params.battery, start_soc, "start_soc")})
    without, require = ([names] if isinstance(names, str) else list(names) for names in (without, require))
    weather_tables = [] if weather is None else with_times_as_column(weather, WEATHER)
    notes: list[str] = []
    day = None if date is None else parse_day(str(date)[:10], "date")
    job = Job(
        params, day, without, require, max(band_days or 0, 0), charge=MEASURED if start_soc is not None else FROM_PARAMS
    )
    try:
        job = replace(job, days=days, site=_site(site, job.market))
        market_data = market_from_frames(_NAME, params.market, {_NAME: tables, **others}, weather_tables)
        if resolution is None and not _in_quarters(market_data):
            job = replace(job, params=narrowed(params, _NAME, model=None, hierarchy=None, resolution=60))
            market_data = in_hourly_means(market_data)
        check_horizon(job, "days", remedy="Pass days=2.")
        plan = plan_from(market_data, job, tell=notes.append)
    except InputError as error:
        raise InputError(_in_words_of_python(str(error))) from None
    bid = plan.bid or _schedule_as_bid(plan)
    return Forecast(
        date=plan.day,
        prices=plan.all_periods[["forecast"]],
        bands=plan.all_periods.filter(["low", "high"]),
        schedule=plan.periods.drop(columns=["forecast", "low", "high"], errors="ignore"),
        trades=plan.trades,
        spreads=plan.spreads,
        profit=plan.profit,
        currency=plan.currency,
        notes=[_in_words_of_python(note) for note in plan.basis + notes],
        orders=bid.table if bid else None,
        orders_outlook=bid.outlook if bid else {},
    )
