"""One market's morning in a project: from its data, or from a forecast that is at hand, to its batteries' bids."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

from thief.artifacts import paths
from thief.commands.desk import Desk
from thief.data.sources.current import current_data, time_for_downloads
from thief.data.sources.load import first_day_needed
from thief.forecasting.daily import known_for, make_forecast, pooling_key
from thief.forecasting.day import next_day, with_gate_warning
from thief.forecasting.forecast import Forecast
from thief.forecasting.settings import ForecastSettings
from thief.hierarchy import hours
from thief.known.open_auctions import checked_now
from thief.market.data import MarketData
from thief.market.delivery import delivery_day
from thief.market.gate import next_open_day, tomorrow, too_late
from thief.own.forecast_files import read_forecasts, split_columns
from thief.own.given import Given, given_forecast
from thief.params import MarketParams, Params
from thief.record.folders import unless_it_cannot_be_recorded
from thief.record.forecasts import (
    DAY_AHEAD,
    kept_forecasts,
    last_forecast,
    notes_already_said,
    read_forecast,
    store_forecast,
)
from thief.record.prices import load_prices
from thief.support.console import say
from thief.support.errors import InputError


def data_for(
    params: Params, settings: ForecastSettings, day: date | None, wait: float, raw: Path = paths.RAW
) -> MarketData:
    """The market's checked data as it is now, from its files and within the time that is left for downloads."""
    name, market = settings.name, settings.market
    wait = time_for_downloads(market, wait)
    data = current_data(
        name, market, day, settings.window, wait=wait, others=params.market, raw=raw, horizon=settings.horizon
    )
    return checked_now(data, name, market)


def recorded_forecast(
    data: MarketData, settings: ForecastSettings, day: date, params: Params, record: bool, prefix: str = DAY_AHEAD
) -> tuple[Forecast, Path | None]:
    """A day's forecast, which builds on the last one with that `prefix`, and its folder if it is to `record` it."""
    name, known = settings.name, known_for(data, settings, day)
    already_said = {*notes_already_said(name), *known.warnings}
    for note in known.notes:
        if note not in already_said:
            say(f"{name}: {note}")
    kept = kept_forecasts(name, pooling_key(data, known, settings), day, prefix)
    forecast, earlier = make_forecast(data, known, settings, kept)

    folder = None
    if record:
        with unless_it_cannot_be_recorded("forecast", "the next one cannot build on its errors"):
            folder = store_forecast(forecast, earlier, settings, params, data, prefix)
    return forecast, folder


def forecast_and_bid(desk: Desk, params: Params, settings: ForecastSettings, wait: float) -> None:
    """Forecast the market once, record that, and bid for each of its batteries."""
    name, market = settings.name, settings.market
    # A mistake in the settings should not show only after minutes of downloads.
    batteries = desk.batteries(params, delivery_day(name, market, desk.day or tomorrow(market)), settings.horizon)
    if not batteries:
        return
    data = data_for(params, settings, desk.day, wait)
    day = desk.day or next_day(name, market, data)
    desk.refuse_closed_day(params, data, day)

    forecast, folder = recorded_forecast(data, settings, day, params, desk.options.record)
    desk.bid(forecast, folder, batteries, params, data)


def _known_prices(params: Params, day: date, wait: float, reserves_from: date | None) -> MarketData:
    """For the charge that earlier orders leave. A desk with its own forecasts may have given the project none."""
    name = params.markets[0]
    market = params.market[name]
    first = first_day_needed(market, day, params.backtest[name].window)
    try:
        return load_prices(name, market, first, day, time_for_downloads(market, wait), reserves_from)
    except InputError as error:
        say(f"{name}: the starting charge is worked out without prices. {error}")
        return MarketData(pd.DataFrame(), "")


def _bid_from(desk: Desk, forecast: Forecast, folder: Path | None, params: Params, wait: float) -> None:
    day, market = forecast.day, params.market[forecast.day.market]
    if desk.must_be_in_time and (closed := too_late(market, day.date)):
        raise InputError(f"{day.market}: nothing is bid. {closed[0]} For a trial, add --date {day.date}.")
    batteries = desk.batteries(params, day, 1 + len(forecast.further))
    has_reserves = any(battery.settings.reserves for battery in batteries)
    data = _known_prices(params, day.date, wait, day.date if has_reserves else None)
    forecast = replace(forecast, basis=replace(forecast.basis, simulated=forecast.basis.simulated or data.simulated))
    desk.bid(with_gate_warning(forecast, market), folder, batteries, params, data)


def bid_from_the_record(desk: Desk, name: str, wait: float) -> None:
    """From the market's last recorded forecast for the day."""
    day = desk.day or next_open_day(desk.params.market[name])
    folder = last_forecast(name, day)
    if folder is None:
        raise InputError(
            f"{paths.record(name)}: no forecast is recorded for {day}. Run `thief forecast`, name another day with "
            "--date, or give a file with your own."
        )
    forecast, params = read_forecast(folder)
    say(f"{name}: bidding from the forecast in {folder}")
    params = desk.params_of(name, resolution=params.market[name].resolution)
    market, curve = params.market[name], forecast.prices
    # The limits are today's, which may come from the exchange's own reply.
    delivery = delivery_day(name, market, day, forecast.day.currency)
    _bid_from(desk, replace(forecast, day=delivery, prices=delivery.limits.clip(curve)), folder, params, wait)


def bid_from_files(
    desk: Desk, spelling: MarketParams, params: Params, curve: Path, scenarios: Path | None, wait: float
) -> None:
    """From a user's own forecast. spelling: the settings to read its files with."""
    name = params.markets[0]
    market, _ = split_columns(spelling, [curve, *([scenarios] if scenarios else [])])

    def read(path: Path) -> Given:
        return Given(str(path), read_forecasts(path, market, hours(market.periods).names))

    forecast = given_forecast(name, market, read(curve), read(scenarios) if scenarios else None, desk.day)
    _bid_from(desk, forecast, None, params, wait)
