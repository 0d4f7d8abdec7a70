"""A forecast that a user made elsewhere, as a curve or as scenarios, ready to bid from."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.forecasting.forecast import Basis, Forecast, band, delivered
from thief.hierarchy import hours
from thief.market.auction import local_times, to_auction_clock
from thief.market.columns import PRICE
from thief.market.data import EUR
from thief.market.days import by_day
from thief.market.delivery import delivery_day
from thief.market.gate import next_open_day
from thief.own.day_tables import CURRENCY, as_column
from thief.own.forecast_files import Forecasts
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError

OWN = "own"


class Given(NamedTuple):
    """One curve or several, as `read_forecasts` gives them, and the file or argument that they came from."""

    place: str
    curves: Forecasts


def _by_auction_day(given: Given, market: MarketParams) -> list[pd.DataFrame]:
    """Each curve with one row for each day of the auction."""
    periods, tables = list(hours(market.periods).names), []
    for curve in given.curves.values():
        if (currency := curve.attrs.get(CURRENCY)) not in (None, market.currency or EUR):
            raise InputError(
                f"{given.place}: is in {currency}, but the market in {market.currency or EUR}. Convert it."
            )
        local = curve.sort_index().asfreq("D").reindex(columns=periods)
        tables.append(by_day(to_auction_clock(as_column(local), market)[PRICE]))
    return tables


def _rows_on(day: date, tables: Sequence[pd.DataFrame]) -> Array:
    return np.vstack([table.reindex([pd.Timestamp(day)]) for table in tables])


def _whole_day(day: date, tables: Sequence[pd.DataFrame], given: Given, market: MarketParams) -> Array:
    """A row for each curve. A period without a value is an error."""
    rows = _rows_on(day, tables)
    for curve, period in np.argwhere(~np.isfinite(rows))[:1]:
        start = pd.DatetimeIndex([pd.Timestamp(day) + pd.Timedelta(minutes=int(period) * market.resolution)])
        place = ", ".join(filter(None, [given.place, list(given.curves)[curve]]))
        raise InputError(
            f"{place}: has no value for {local_times(start, market)[0]:%Y-%m-%d %H:%M}. Give every period of the "
            f"auction for {day}."
        )
    return rows


def _default_day(table: pd.DataFrame, market: MarketParams) -> date:
    """Of its whole days the next one to bid on, and failing that the first."""
    days = list(pd.DatetimeIndex((table.dropna() if len(table.dropna()) else table.dropna(how="all")).index).date)
    return next((day for day in days if day >= next_open_day(market)), days[0] if days else next_open_day(market))


def given_forecast(
    name: str, market: MarketParams, given: Given, scenarios: Given | None = None, day: date | None = None
) -> Forecast:
    """The forecast for a day, and for the one after it if that is given too.

    given: one curve, or several. Several are equally likely scenarios, and the forecast is their mean.
    """
    tables = _by_auction_day(given, market)
    day = day or _default_day(tables[0], market)
    curves = _whole_day(day, tables, given, market)
    if scenarios and len(curves) > 1:
        raise InputError(f"{given.place}: holds {len(curves)} forecasts. Beside scenarios, give one.")
    rows = _whole_day(day, _by_auction_day(scenarios, market), scenarios, market) if scenarios else curves
    if scenarios and len(rows) < 2:
        raise InputError(f"{scenarios.place}: holds one curve. Give each scenario a column, and call none `forecast`.")
    forecast = delivered(delivery_day(name, market, day), curves.mean(axis=0), rows if len(rows) > 1 else None)

    following = _rows_on(day + timedelta(1), tables).mean(axis=0)
    further = [delivered(delivery_day(name, market, day + timedelta(1)), following)] * bool(
        np.isfinite(following).all()
    )
    source = f"your own forecast from {given.place}" + f", with {len(rows)} scenarios" * (len(rows) > 1)
    return replace(forecast, band=band(forecast.scenarios), further=further, basis=Basis(OWN, source=source))
