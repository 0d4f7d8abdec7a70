"""Which day a live forecast is for, and whether its periods are the auction's."""

from dataclasses import replace
from datetime import date, timedelta

from thief.forecasting.forecast import Forecast
from thief.known.availability import LATE_PRICE_DAYS, first_day_without_prices
from thief.known.checks import naming_rejections
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.auction import is_coupled
from thief.market.columns import PRICE
from thief.market.data import QUARTER_HOUR_AUCTION, MarketData
from thief.market.gate import auction_time, tomorrow, too_late
from thief.market.publication import GATE
from thief.market.quarter_hours import has_shape
from thief.params import MarketParams
from thief.support.errors import InputError, Setting, data_of


def default_day(market: MarketParams, unpriced: date) -> date:
    """The first day without prices, or tomorrow if the last few are only late."""
    following = tomorrow(market)
    return following if unpriced < following <= unpriced + timedelta(LATE_PRICE_DAYS) else unpriced


def next_day(name: str, market: MarketParams, data: MarketData) -> date:
    """The `default_day` of checked data."""
    with naming_rejections(data, date.min, date.max):
        return default_day(market, first_day_without_prices(name, data))


def refuse_closed_day(name: str, market: MarketParams, data: MarketData, day: date) -> None:
    """Stop where the next day to bid on is wanted, but the day that the data leads to can no longer be bid on."""
    if not too_late(market, day):
        return
    unpriced = first_day_without_prices(name, data)
    if day == tomorrow(market):
        cause = [f"the auction for {day} closed at {GATE} {auction_time(market):%Z}. Run it before then"]
    else:
        fault = data.faults.get(PRICE, "").rstrip(".")
        cause = [
            f"prices end on {unpriced - timedelta(1)}, over {LATE_PRICE_DAYS} days ago, so tomorrow cannot be "
            "forecast. ",
            *([fault] if fault else ["Check their source, or add later ones to ", data_of(name)]),
            *(f". For a trial on {day}, add ", Setting("--date"), f" {day}"),
        ]
    with naming_rejections(data, unpriced, tomorrow(market)):
        raise InputError(f"{name}: nothing is bid, as ", *cause, ".")


def on_resolution(market: MarketParams, panel: Panel) -> list[str]:
    """A note where the periods are not the auction's, or not those of the recent prices."""
    if market.resolution == 15 and not has_shape(panel.price[-1 - LAGS :]).any():
        return [
            "The last week's prices are hourly, so the quarter-hour forecasts are a guess and their bands are too "
            "narrow."
        ]
    if market.resolution == 60 and is_coupled(market) and panel.last_day >= QUARTER_HOUR_AUCTION:
        return [
            "This schedule is hourly, but the auction clears in quarter-hours. To bid in quarter-hours, choose the "
            "resolution 15."
        ]
    return []


def with_gate_warning(forecast: Forecast, market: MarketParams) -> Forecast:
    """A forecast that was made earlier or elsewhere, with a warning if its day can no longer be bid on."""
    warnings = dict.fromkeys([*too_late(market, forecast.day.date), *forecast.basis.warnings])
    return replace(forecast, basis=replace(forecast.basis, warnings=list(warnings)))
