"""What `thief.forecast`, `thief.bid` and `thief.settle` return. docs/python.md describes the tables."""

import datetime
from contextlib import suppress
from dataclasses import dataclass, field, replace

import pandas as pd

from thief.bidding import bid as bidding
from thief.bidding.files.order_file import order_table
from thief.bidding.formats import all_periods
from thief.bidding.outlook import orders_outlook
from thief.bidding.summary import Summary
from thief.forecasting.earlier import EarlierForecasts
from thief.params import MarketParams
from thief.support.errors import InputError


@dataclass(frozen=True)
class Forecast:
    """A day's prices, bands and scenarios, and what one battery would do with them.

    `orders` is None only if none were asked for and the battery cannot bid. `market` and `earlier` are for
    `thief.bid` and for the next day's `previous`.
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
    scenarios: pd.DataFrame | None = field(default=None, repr=False)
    market: MarketParams | None = field(default=None, repr=False)
    earlier: EarlierForecasts | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Bid:
    """One battery's orders for one day. `made` and `market` are for `thief.settle`."""

    id: str
    date: datetime.date
    orders: pd.DataFrame
    outlook: dict[str, float]
    schedule: pd.DataFrame
    notes: list[str]
    currency: str
    made: bidding.Bid = field(repr=False)
    market: MarketParams = field(repr=False)


@dataclass(frozen=True)
class Settlement:
    """What became of the `bid` with this id."""

    bid: str
    date: datetime.date
    profit: float
    accepted: list[str]
    schedule: pd.DataFrame
    end_soc: float
    notes: list[str]
    currency: str


def _schedule(summary: Summary) -> pd.DataFrame:
    return summary.periods.drop(columns=["forecast", "low", "high"], errors="ignore")


def bid_result(bid: bidding.Bid, market: MarketParams) -> Bid:
    summary, day = Summary(bid), bid.forecast.day
    orders = order_table(bid.orders_bid, day.times)
    return Bid(
        bid.id,
        day.date,
        orders,
        summary.orders_outlook,
        _schedule(summary),
        [*summary.basis, *summary.on_orders],
        day.currency,
        bid,
        market,
    )


def forecast_result(bid: bidding.Bid, market: MarketParams, earlier: EarlierForecasts) -> Forecast:
    summary, forecast, day = Summary(bid), bid.forecast, bid.forecast.day
    if bid.orders is None:
        # Nobody asked for orders, so it is no error if the schedule cannot be bid.
        with suppress(InputError):
            bid = bidding.make_bid(replace(forecast, scenarios=None), bid.battery, with_orders=True)
    periods, scenarios = all_periods(summary), forecast.scenarios
    return Forecast(
        date=day.date,
        prices=periods[["forecast"]],
        bands=periods.filter(["low", "high"]),
        schedule=_schedule(summary),
        trades=summary.trades,
        spreads=forecast.spreads,
        profit=summary.profit,
        notes=[*summary.basis, *(note for note in forecast.basis.data_notes if note not in forecast.basis.warnings)],
        currency=day.currency,
        orders=None if bid.orders is None else order_table(bid.orders, day.times),
        orders_outlook={} if bid.orders is None else orders_outlook(bid),
        scenarios=None if scenarios is None else pd.DataFrame(scenarios.T, day.times).add_prefix("scenario_"),
        market=market,
        earlier=earlier,
    )
