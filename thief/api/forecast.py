"""`thief.forecast`: one day's forecast from data frames, and the bid of one battery."""

import datetime
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from thief.api.arguments import MARKET, battery_of, day_of, in_words_of_python, market_of
from thief.api.results import Forecast, forecast_result
from thief.bidding.bid import check_battery, make_bid
from thief.data.sources.frames import Frames, in_hourly_means, market_from_frames, with_times_as_column
from thief.forecasting.daily import known_for, make_forecast
from thief.forecasting.day import next_day, refuse_closed_day
from thief.forecasting.settings import BAND_DAYS, ForecastSettings
from thief.known.open_auctions import checked_now
from thief.market.columns import PRICE, WEATHER
from thief.market.data import MarketData
from thief.market.days import by_day
from thief.market.delivery import delivery_day
from thief.market.gate import too_late
from thief.market.quarter_hours import has_shape
from thief.market.zones import find_zone
from thief.models import load_model
from thief.params import (
    CovarianceParams,
    HierarchyParams,
    MarketParams,
    ReconcileParams,
    RunParams,
    TrainingParams,
    Variant,
)
from thief.support.functions import Named
from thief.support.settings import validate


def _in_quarters(data: MarketData) -> bool:
    """Whether the last weeks' prices differ within the hour."""
    return bool(has_shape(by_day(data.table[PRICE]).dropna().tail(28).to_numpy()).any())


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _variant(hierarchy: object, estimator: Named, method: Named) -> tuple[str, Variant]:
    """The hierarchy's name, and all that it stands for."""
    name, own = str(hierarchy), {}
    if not isinstance(hierarchy, str) or "." in hierarchy:
        name, own = "own", {"own": dict(hierarchy) if isinstance(hierarchy, Mapping) else {"weights": hierarchy}}
    hierarchies = validate(HierarchyParams, own, source="", section="hierarchy")
    covariance = validate(CovarianceParams, {"estimator": estimator}, source="")
    return name, hierarchies.variant(
        name, covariance, validate(ReconcileParams, {"method": method}, source="").method, "hierarchy"
    )


def _read_data(
    tables: Sequence[pd.DataFrame], market: MarketParams, neighbours: Mapping[str, Frames], weather: Frames | None
) -> MarketData:
    """A neighbour is on the clock of the zone so named, or else on the market's."""
    markets, frames = {MARKET: market}, {MARKET: tables}
    read_as = market.model_dump(include={"timezone", "decimal", "file_timezone", "date_order"})
    for name, theirs in neighbours.items():
        zone = find_zone(name)
        markets[name] = MarketParams.model_validate(read_as | ({"timezone": zone.timezone} if zone else {}))
        frames[name] = with_times_as_column(theirs, f"neighbours.{name}")
    return market_from_frames(
        MARKET, markets, frames, [] if weather is None else with_times_as_column(weather, WEATHER)
    )


@in_words_of_python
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
    band_days: int = BAND_DAYS,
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
    previous: Forecast | None = None,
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
        previous: The result of an earlier day. The scenarios then build on its errors, which saves a second fit.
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
        >>> day = thief.forecast(data, date="2025-07-01", model="arx", window=60, orders={"exchange": "nordpool"})
        >>> str(day.date), len(day.prices), sorted(set(day.orders["side"]))
        ('2025-07-01', 24, ['buy', 'sell'])
    """
    tables, neighbours = with_times_as_column(data, "data"), neighbours or {}
    inputs = {"as_of": as_of, "neighbours": list(neighbours), "weather": None if weather is None else "files"}
    own = market_of(tables[0], zone, timezone, resolution or 15, market | inputs)
    its_battery = battery_of(battery, orders, start_soc, site, own)
    model_name, model_settings = (model, {}) if isinstance(model, str) else ("model", model)
    forecaster = load_model(model_name, model_settings, section="model")
    training = validate(TrainingParams, {"window": window}, source="")
    run = validate(RunParams, {"workers": workers}, source="")

    market_data = _read_data(tables, own, neighbours, weather)
    if resolution is None and not _in_quarters(market_data):
        own, market_data = own.model_copy(update={"resolution": 60}), in_hourly_means(market_data)
    market_data = checked_now(market_data, MARKET, own)
    day = day_of(date) or next_day(MARKET, own, market_data)
    if date is None and PRICE in _listed(require):
        refuse_closed_day(MARKET, own, market_data, day)
    if date is None and (closed := too_late(own, day)):
        warnings.warn(f"{closed[0]} Add later prices, or pass date if that day is meant.", stacklevel=3)
    settings = ForecastSettings(
        MARKET,
        own,
        model_name,
        forecaster,
        *_variant(hierarchy, estimator, method),
        window=training.window,
        horizon=days,
        band_days=max(band_days or 0, 0),
        without=_listed(without),
        require=_listed(require),
        run=run,
    )
    check_battery(its_battery, delivery_day(MARKET, own, day, market_data.currency), days)
    known = known_for(market_data, settings, day)
    made, earlier = make_forecast(market_data, known, settings, previous.earlier if previous else None)
    return forecast_result(make_bid(made, its_battery), own, earlier)
