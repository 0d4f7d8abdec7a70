"""Reserve prices: what was published for each block, and a small regression that forecasts the next day's."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from thief.data.sources.simulated import with_reserve_prices
from thief.forecasting.forecast import Forecast
from thief.market.columns import PRICE
from thief.market.data import MarketData
from thief.market.days import by_day
from thief.market.reserves import TITLES, Block, Product
from thief.support.arrays import Array

TRAINING_DAYS = 364
# The longest lag.
_WEEK = 7
HISTORY_DAYS = TRAINING_DAYS + _WEEK
# With fewer days than this there is no regression, and the recent prices themselves are the scenarios.
_FEWEST_DAYS = 21
_RIDGE = 3.0
# EUR/MWh. Below it, power plants run only to provide reserve.
_SURPLUS_BELOW = 40
_QUANTILES = np.linspace(0.005, 0.995, 100)


def how_to_add(market: str) -> str:
    return (
        f"Put regelleistung.net's results into data/raw/{market}/, or set market.{market}.reserve_prices to "
        "`regelleistung`: see docs/reserves.md."
    )


def _by_block(periods: Array, product: Product) -> Array:
    """From (days, periods) on the fixed clock to (days, blocks, a block's periods)."""
    return periods.reshape(len(periods), 24 // product.block_hours, -1)


def _filled(values: Array) -> Array:
    """A missing day takes the one before it."""
    return pd.DataFrame(values).ffill().to_numpy()


def _days_before(values: Array, days: int) -> Array:
    return np.vstack([np.full((days, values.shape[1]), np.nan), values[:-days]])


def _mean_of_last_week(values: Array) -> Array:
    return np.mean([_days_before(values, days) for days in range(1, _WEEK + 1)], axis=0)


def _inputs(paid: Array, day_ahead: Array, weekdays: Array) -> Array:
    """(days, blocks, inputs). paid: each day's prices, as logarithms. day_ahead: (days, blocks, a block's periods)."""
    yesterday, weeks_mean = _days_before(paid, 1), _mean_of_last_week(paid)
    inputs = [yesterday, _days_before(paid, 2), _days_before(paid, _WEEK), weeks_mean]
    inputs += [yesterday.mean(axis=1, keepdims=True), weeks_mean.mean(axis=1, keepdims=True)]
    # Reserve costs what its sellers give up, so it moves with the day-ahead prices.
    level, spread = day_ahead.mean(axis=(1, 2))[:, None], np.ptp(day_ahead, axis=(1, 2))[:, None]
    mean = day_ahead.mean(axis=2)
    surplus = (_SURPLUS_BELOW - mean).clip(min=0)
    for prices in (level, spread, day_ahead.min(axis=2), day_ahead.max(axis=2), np.abs(mean - level), surplus):
        scaled = np.arcsinh(prices / _SURPLUS_BELOW)
        inputs += [scaled - _days_before(scaled, 1), scaled - _mean_of_last_week(scaled)]
    inputs += [(weekdays == weekday)[:, None] for weekday in (0, 5, 6)]
    return np.stack(np.broadcast_arrays(*inputs), axis=-1)


@dataclass(frozen=True)
class ReservePrices:
    """A market's prices by period, on the fixed clock. table: the reserves' columns. day_ahead: the auction's."""

    table: pd.DataFrame
    day_ahead: pd.Series

    @cached_property
    def _by_day(self) -> dict[str, pd.DataFrame]:
        return {str(column): by_day(values) for column, values in self.table.items()}

    @cached_property
    def _day_ahead(self) -> pd.DataFrame:
        return by_day(self.day_ahead)

    def on_days(self, column: str, product: Product, days: pd.DatetimeIndex) -> Array:
        """A column in each of the product's blocks, (days, blocks). It is NaN where nothing was published."""
        if column not in self._by_day:
            return np.full((len(days), len(product.blocks)), np.nan)
        periods = _by_block(self._by_day[column].reindex(days).to_numpy(), product)
        return np.ma.masked_invalid(periods).mean(axis=2).filled(np.nan).round(6)

    def published(self, column: str, block: Block, day: date) -> float:
        prices = self.on_days(column, block.product, pd.DatetimeIndex([day]))[0]
        return float(prices[block.first_hour // block.product.block_hours])

    def on_their_age(self, product: Product, day: date) -> list[str]:
        """A warning unless the day before has its prices."""
        eve = day - timedelta(1)
        is_missing = np.isnan(self.on_days(product.marginal, product, pd.DatetimeIndex([eve]))).any()
        warning = f"The {TITLES[product.auction]} prices for {eve} are missing, so older ones stand in."
        return [warning] if is_missing else []

    def scenarios(self, product: Product, forecast: Forecast) -> Array | None:
        """Equally likely values of each block's highest winning price, (scenarios, blocks), from earlier days alone.

        forecast: that of the day's day-ahead prices. Without any recent reserve prices, the result is None.
        """
        day, on_clock = forecast.day.date, forecast.day.on_clock
        curve = forecast.prices[np.searchsorted(np.maximum.accumulate(on_clock), np.arange(on_clock[-1] + 1))]
        earlier = pd.date_range(end=day - timedelta(1), periods=HISTORY_DAYS)
        marginal = np.log1p(self.on_days(product.marginal, product, earlier).clip(min=0))
        if np.isnan(marginal).all(axis=0).any():
            return None
        average = np.log1p(self.on_days(product.average, product, earlier).clip(min=0))
        paid = _filled(np.where(np.isnan(average), marginal, average))
        day_ahead = _by_block(_filled(np.vstack([self._day_ahead.reindex(earlier), curve])), product)
        weekdays = np.append(earlier.day_of_week, day.weekday())
        inputs = _inputs(np.vstack([paid, np.full(paid.shape[1], np.nan)]), day_ahead, weekdays)

        usable = ~np.isnan(inputs[:-1]).any(axis=2) & ~np.isnan(marginal)
        if usable.any(axis=1).sum() < _FEWEST_DAYS or np.isnan(inputs[-1]).any():
            return np.expm1(np.nanquantile(marginal, _QUANTILES, axis=0))
        # The regression is of the winners' mean, which has fewer spikes. Its errors are those of the highest price.
        known, target = inputs[:-1][usable], paid[usable]
        centred = known - known.mean(axis=0)
        weights = np.linalg.solve(centred.T @ centred + _RIDGE * np.eye(known.shape[1]), centred.T @ target)
        errors = marginal[usable] - centred @ weights
        expected = (inputs[-1] - known.mean(axis=0)) @ weights
        return np.expm1(expected + np.quantile(errors, _QUANTILES)[:, None]).clip(min=0).round(6)


def reserve_prices_in(data: MarketData) -> ReservePrices:
    return ReservePrices(with_reserve_prices(data).reserves, data.table.get(PRICE, pd.Series()))
