"""A market's recorded forecasts, each with its scenarios, its data, and the earlier forecasts that it kept."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, fields, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from thief.artifacts import paths
from thief.artifacts.blocks import read_blocks, write_blocks
from thief.artifacts.files import atomic, write_json, write_table
from thief.artifacts.market import write_market
from thief.bidding.formats import printable
from thief.data.sources.load import first_day_needed
from thief.forecasting.earlier import EarlierForecasts
from thief.forecasting.forecast import Basis, Forecast
from thief.forecasting.settings import ForecastSettings
from thief.known.availability import LATE_PRICE_DAYS
from thief.known.panel import clock_times
from thief.known.weather import TRAINING_DAYS
from thief.market.data import MarketData
from thief.market.days import by_day
from thief.market.delivery import delivery_day
from thief.params import BatteryParams, MarketParams, Params
from thief.record.folders import content_of, folders_in, new_folder, params_in, table_in, write_content
from thief.support import now
from thief.support.console import is_quiet
from thief.support.errors import InputError

FORECAST, INPUTS = "forecast.json", "inputs"
# How their folders' names begin. The morning's, which reserve is offered from, is kept apart so that no orders are.
DAY_AHEAD, MORNING = "forecast-", "morning-"


def needed_part(data: MarketData, settings: ForecastSettings, day: date) -> MarketData:
    """The data that a day's forecast can read. Files come whole, and may hold years before that."""
    start = day - timedelta(max(settings.market.max_gap_days, LATE_PRICE_DAYS))
    window = max(settings.window, 0 if data.weather.empty else 2 * TRAINING_DAYS + settings.band_days + 28)
    days = slice(str(first_day_needed(settings.market, start, window)), str(day + timedelta(settings.horizon - 1)))

    def cut(table: pd.DataFrame) -> pd.DataFrame:
        return table if table.empty or table[days].empty else table[days]

    return data.with_each_table(cut)


def _stored(earlier: EarlierForecasts, blocks: Path) -> dict[str, Any]:
    """The names of their blocks. One day's differ from the last day's only at their ends, so they share the others."""
    times = clock_times(earlier.forecasts.index.to_numpy(), earlier.forecasts.shape[1])
    columns = {"forecast": earlier.forecasts.to_numpy().ravel(), "price": earlier.prices.to_numpy().ravel()}
    return {
        "blocks": write_blocks(blocks, pd.DataFrame(columns, times)),
        "parts": {name: write_blocks(blocks, table) for name, table in earlier.parts.items()},
        "further": {lead: _stored(own, blocks) for lead, own in earlier.further.items()},
    }


def _restored(content: Mapping[str, Any], blocks: Path, key: str) -> EarlierForecasts:
    table = read_blocks(blocks, content["blocks"])
    forecasts = by_day(table["forecast"]).dropna()
    parts = {name: read_blocks(blocks, names) for name, names in content.get("parts", {}).items()}
    further = {int(lead): _restored(own, blocks, key) for lead, own in content.get("further", {}).items()}
    return EarlierForecasts(key, forecasts, by_day(table["price"]).reindex(forecasts.index), parts, further)


def read_earlier(folder: Path, market: str, key: str = "*") -> EarlierForecasts | None:
    """Those that a recorded forecast kept. None if they have another key, or are damaged."""
    for path in folder.glob(f"earlier-{key}.json"):
        with suppress(InputError), content_of(path) as content:
            return _restored(content, paths.blocks(market), path.stem.removeprefix("earlier-"))
    return None


def kept_forecasts(market: str, key: str, day: date, prefix: str = DAY_AHEAD) -> EarlierForecasts | None:
    """Those of the latest forecast up to that day that has this key."""
    folders = sorted(folders_in(paths.record(market), prefix=prefix), reverse=True)
    kept = (read_earlier(folder, market, key) for folder in folders if folder.parent.name <= str(day))
    return next(filter(None, kept), None)


def store_forecast(
    forecast: Forecast,
    earlier: EarlierForecasts,
    settings: ForecastSettings,
    params: Params,
    data: MarketData,
    prefix: str = DAY_AHEAD,
) -> Path:
    """Record a forecast, and give its folder. params: those that the `settings` came from."""
    name, day, issued = settings.name, forecast.day, now.now()
    tables = {"periods": forecast.periods.reset_index(), "spreads": forecast.spreads}
    tables |= {} if forecast.ahead is None else {"ahead": forecast.ahead.reset_index()}
    options = {"without": list(settings.without), "require": list(settings.require), "band_days": settings.band_days}
    content = {"market": name, "date": str(day.date), "currency": day.currency, **asdict(forecast.basis)}
    content |= {"options": options, "days": settings.horizon, "quiet": is_quiet()}
    content |= {} if forecast.scenarios is None else {"scenarios": len(forecast.scenarios)}
    content |= {key: printable(table).to_dict("records") for key, table in tables.items()}
    folder = new_folder(paths.record(name), day.date, issued, prefix)
    with atomic(folder) as partial:
        write_market(partial / INPUTS, needed_part(data, settings, day.date), blocks=paths.blocks(name))
        write_json(partial / f"earlier-{earlier.key}.json", _stored(earlier, paths.blocks(name)))
        if forecast.scenarios is not None:
            write_table(partial / "scenarios.parquet", pd.DataFrame({"price": forecast.scenarios.ravel()}))
        write_content(partial / FORECAST, issued, params.model_copy(update={"battery": BatteryParams()}), content)
    return folder


def _one_day(name: str, market: MarketParams, day: date, currency: str, periods: pd.DataFrame) -> Forecast:
    delivery, values = (
        delivery_day(name, market, day, currency),
        periods.filter(["forecast", "low", "high"]).astype(float),
    )
    if len(values) != len(delivery.times) or values["forecast"].isna().any():
        raise ValueError("a period lacks a value")
    band = {side: values[side].to_numpy() for side in ("low", "high") if side in values}
    return Forecast(delivery, values["forecast"].to_numpy(), band=band)


def forecast_in(folder: Path, content: Mapping[str, Any], market: MarketParams) -> Forecast:
    """The prices and bands in a forecast's or a bid's folder, without the scenarios."""
    name, day, currency = content["market"], date.fromisoformat(content["date"]), content["currency"]
    further = []
    if content.get("days", 1) > 1:
        ahead = table_in(folder, "ahead")
        for lead in range(2, content["days"] + 1):
            further.append(_one_day(name, market, day + timedelta(lead - 1), currency, ahead[ahead["lead"] == lead]))
    basis = Basis(**{field.name: content[field.name] for field in fields(Basis) if field.name in content})
    first = _one_day(name, market, day, currency, pd.DataFrame(content["periods"]))
    return replace(first, further=further, spreads=pd.DataFrame(content.get("spreads")), basis=basis)


def read_forecast(folder: Path) -> tuple[Forecast, Params]:
    """A recorded forecast with its scenarios, and the settings that made it."""
    with content_of(folder / FORECAST) as content:
        params = params_in(content)
        forecast = forecast_in(folder, content, params.market[content["market"]])
        if "scenarios" in content:
            scenarios = table_in(folder, "scenarios")["price"].to_numpy().reshape(-1, len(forecast.prices))
            forecast = replace(forecast, scenarios=scenarios)
        return forecast, params


def last_forecast(market: str, day: date | None = None) -> Path | None:
    """The folder of the one that was issued last, for that day or for any."""
    return next(reversed(folders_in(paths.record(market), day, DAY_AHEAD)), None)


def notes_already_said(market: str) -> Sequence[str]:
    """The notes on the data that the last recorded forecast printed, or took as said."""
    if folder := last_forecast(market):
        with suppress(InputError), content_of(folder / FORECAST) as content:
            return () if content["quiet"] else content["data_notes"]
    return ()
