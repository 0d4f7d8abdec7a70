"""`thief.bid` and `thief.settle`: a battery's orders from any forecast, and what became of them."""

import datetime
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from thief.api import results
from thief.api.arguments import MARKET, battery_of, day_of, in_words_of_python, market_of
from thief.bidding.bid import check_battery, make_bid
from thief.data.readers.cells import sheet_of_frame
from thief.data.readers.layouts.wide import period_columns
from thief.data.readers.reader import read_frames
from thief.data.readers.table import to_table
from thief.data.readers.times import row_times, time_column
from thief.data.sources.frames import market_from_frames, with_times_as_column
from thief.forecasting.day import with_gate_warning
from thief.forecasting.forecast import Forecast
from thief.hierarchy import hours
from thief.market.auction import real_periods
from thief.market.columns import PRICE
from thief.market.days import by_day
from thief.market.delivery import delivery_day
from thief.market.gate import next_open_day
from thief.own.day_tables import prices_in
from thief.own.forecast_files import forecasts_in
from thief.own.given import Given, given_forecast
from thief.own.headers import FORECAST
from thief.params import MarketParams
from thief.settlement import settle as settling
from thief.settlement.prices import in_both_passes, in_real_periods, notes_on_prices, read_in_utc
from thief.support.arrays import Array
from thief.support.errors import InputError

Prices: TypeAlias = pd.DataFrame | pd.Series | ArrayLike
_MOST_HOURS = 25


def _numbers(values: ArrayLike, argument: str) -> Array:
    try:
        return np.atleast_2d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{argument}: give a series or a data frame by time, or an array of numbers.") from None


def _is_by_time(values: object) -> bool:
    return isinstance(values, pd.DataFrame) or (isinstance(values, pd.Series) and values.index.dtype.kind not in "iu")


def _table(values: Prices, argument: str, times_for: Callable[[int], pd.DatetimeIndex]) -> pd.DataFrame:
    """With its times as a column. times_for: those of an array with so many periods."""
    if isinstance(values, pd.Series) and _is_by_time(values):
        values = values.to_frame(PRICE)
    if not isinstance(values, pd.DataFrame):
        rows = _numbers(values, argument)
        times = times_for(rows.shape[-1])
        if rows.ndim > 2 or rows.shape[1] != len(times):
            raise InputError(f"{argument}: has the shape {rows.shape}, but the day has {len(times)} periods.")
        values = pd.DataFrame(rows.T, times, None if rows[1:].size else [PRICE])
    named = values.rename(columns=lambda name: name if isinstance(name, str) else f"scenario_{name}")
    return with_times_as_column(named, argument)[0]


def _given(table: pd.DataFrame, argument: str, market: MarketParams) -> Given:
    rows = to_table(sheet_of_frame(argument, table), market.date_order)
    named = {FORECAST if name == PRICE else name: header for name, header in market.columns.items()}
    curves = forecasts_in(rows, market.model_copy(update={"columns": named}), hours(market.periods).names)
    return Given(argument, curves or {"": prices_in(rows, None, market)})


def _has_quarters(table: pd.DataFrame, market: MarketParams) -> bool:
    """Whether its times, or with a row a day its columns, are finer than hours."""
    rows = to_table(sheet_of_frame("forecast", table), market.date_order)
    times = row_times(rows, market, time_column(rows))
    return bool((times.minute != 0).any() or ((times.hour == 0).all() and len(period_columns(rows)) > _MOST_HOURS))


def _our_forecast(result: results.Forecast, market: MarketParams) -> Forecast:
    """From the result's own tables, which a user may have changed."""
    days = [delivery_day(MARKET, market, result.date + datetime.timedelta(ahead), result.currency) for ahead in (0, 1)]
    curves = [day.limits.clip(result.prices["forecast"].reindex(day.times).to_numpy(float)) for day in days]
    scenarios = None if result.scenarios is None else result.scenarios.reindex(days[0].times).T.to_numpy(float).copy()
    if np.isnan(curves[0]).any() or (scenarios is not None and np.isnan(scenarios).any()):
        raise InputError(f"forecast: lacks a value on {result.date}. Give every period.")
    further = [] if np.isnan(curves[1]).any() else [Forecast(days[1], curves[1])]
    return Forecast(days[0], curves[0], scenarios, further=further)


def _own_forecast(
    curve: Prices,
    scenarios: Prices | None,
    date: datetime.date | None,
    settings: Callable[[pd.DataFrame, int], MarketParams],
) -> tuple[Forecast, MarketParams]:
    def times_for(periods: int) -> pd.DatetimeIndex:
        market = settings(pd.DataFrame(), 15 if periods > _MOST_HOURS else 60)
        return real_periods(date or next_open_day(market), market)[0]

    table = _table(curve, "forecast", times_for)
    market = settings(table, 15 if _has_quarters(table, settings(table, 60)) else 60)
    others = None if scenarios is None else _given(_table(scenarios, "scenarios", times_for), "scenarios", market)
    return given_forecast(MARKET, market, _given(table, "forecast", market), others, date), market


@in_words_of_python
def bid(
    forecast: results.Forecast | Prices,
    battery: Mapping[str, Any] | None = None,
    orders: Mapping[str, Any] | None = None,
    *,
    start_soc: float | None = None,
    site: pd.DataFrame | str | Path | None = None,
    scenarios: Prices | None = None,
    zone: str | None = None,
    timezone: str | None = None,
    date: datetime.date | str | None = None,
    **market: Any,
) -> results.Bid:
    """One battery's orders for one day, from a forecast of ours or of your own. Nothing is fitted or recorded.

    Args:
        forecast: A result of `thief.forecast`, or your own prices: a series or a data frame by time, or an array of
            the day's periods. Several columns of a frame, or several rows of an array, are equally likely scenarios.
        battery: The keys of `battery.real` in params.yaml. The default has 1 MW, 2 MWh and two cycles a day.
        orders: The keys of `battery.orders`, such as {"groups": 3, "blocks": 15}. By default the fixed schedule is bid.
        start_soc: The battery's charge when the day starts, from 0 to 1.
        site: The site's limits and generation by time, as a data frame or the path of a file.
        scenarios: Your own scenarios, beside one curve as the forecast.
        zone: The bidding zone of your own prices, such as "DE-LU".
        timezone: Their market's clock, such as "Europe/Berlin". By default it is the zone's, or else the index's.
        date: The delivery day. By default it is the next one to bid on that the forecast has, or else its first.
        **market: Further keys of `market.<m>`, such as `price_limits`.

    Returns:
        A `Bid`, whose tables docs/python.md describes.

    Example:
        >>> import thief
        >>> prices = [20] * 12 + [120] * 12
        >>> bid = thief.bid(prices, {"capacity_mwh": 0.95}, zone="DE-LU", date="2025-07-01")
        >>> bid.orders[["side", "volume_mw"]].values.tolist()
        [['buy', 1.0], ['sell', 0.9]]
    """

    def settings(table: pd.DataFrame, resolution: int) -> MarketParams:
        return market_of(table, zone, timezone, market.get("resolution", resolution), market)

    if not isinstance(forecast, results.Forecast):
        made, own = _own_forecast(forecast, scenarios, day_of(date), settings)
    elif forecast.market is None or scenarios is not None or zone or timezone or date or market:
        raise InputError(
            "forecast: a result brings its own market, day and scenarios. To change those, pass its `prices`."
        )
    else:
        made, own = _our_forecast(forecast, forecast.market), forecast.market
    its_battery = battery_of(battery, orders, start_soc, site, own)
    check_battery(its_battery, made.day, 1 + len(made.further), with_orders=True)
    return results.bid_result(make_bid(with_gate_warning(made, own), its_battery, with_orders=True), own)


def _in_utc(table: pd.DataFrame, market: MarketParams) -> Iterator[pd.DataFrame]:
    with suppress(InputError):
        yield read_frames([sheet_of_frame("prices", table)], read_in_utc(market)).table


@in_words_of_python
def settle(bid: results.Bid, prices: Prices) -> results.Settlement:
    """What became of a bid at the prices that came: the accepted orders, the schedule to run, and its profit.

    Args:
        bid: A result of `thief.bid`.
        prices: The actual prices: a series by time, a market's whole frame, or an array of the day's periods.

    Returns:
        A `Settlement`, whose `end_soc` is the `start_soc` of the next day's bid.

    Example:
        >>> import thief
        >>> bid = thief.bid([20] * 12 + [120] * 12, {"capacity_mwh": 0.95}, zone="DE-LU", date="2025-07-01")
        >>> round(thief.settle(bid, [30] * 12 + [100] * 12).profit, 2)
        36.32
    """
    if not isinstance(bid, results.Bid):
        raise InputError(f"bid: should be a result of thief.bid, not {type(bid).__name__}.")
    made, market, day = bid.made, bid.market, bid.made.forecast.day
    table = _table(prices, "prices", lambda _: day.times)
    data = market_from_frames("prices", {"prices": market}, {"prices": [table]}, [])
    if (data.currency or day.currency) != day.currency:
        raise InputError(f"prices: are in {data.currency}, but the orders in {day.currency}. Convert them.")
    by_clock = by_day(data.table[PRICE])
    actual = in_real_periods(by_clock, day.date, market)
    if np.isnan(actual).any():
        raise InputError(f"prices: no price for {day.times[np.isnan(actual)][0].isoformat(timespec='minutes')}.")
    exact = in_both_passes(actual, market, day.date, _in_utc(table, market))
    notes = notes_on_prices(by_clock, day.date, market, has_both_passes=exact is not None)
    actual = actual if exact is None else exact

    settled = settling.settle(made.orders_bid, actual, made.trading)
    accepted = [order.name for order, share in zip(made.orders_bid, settled.accepted, strict=True) if share]
    schedule = settling.settled_periods(settled, actual, day.times)
    return results.Settlement(
        bid.id, day.date, settled.profit, accepted, schedule, settled.end_soc, notes, day.currency
    )
