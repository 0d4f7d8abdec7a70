"""A made-up market: weather drives load, wind and sun, and a merit order turns them into prices."""

from dataclasses import replace

import numpy as np
import pandas as pd

from thief.market.clock import day_grid
from thief.market.columns import (
    AFRR_DOWN_AVERAGE,
    AFRR_DOWN_MARGINAL,
    AFRR_UP_AVERAGE,
    AFRR_UP_MARGINAL,
    FCR_PRICE,
    LOAD,
    PRICE,
    RENEWABLES,
)
from thief.market.data import MarketData
from thief.support.arrays import Array

FIRST_DAY = pd.Timestamp("2018-01-01")
# Its forecasts are out and its prices are not, as on the morning before an auction.
LAST_DAY = pd.Timestamp("2026-01-01")


def _persistent(rng: np.random.Generator, length: int, memory: float) -> Array:
    """Smooth noise of unit variance that forgets over `memory` steps."""
    kernel = np.exp(-np.arange(int(8 * memory)) / memory)
    return np.convolve(rng.standard_normal(length + len(kernel) - 1), kernel / np.linalg.norm(kernel), "valid")


def _bump(hour: Array, centre: float, width: float) -> Array:
    return np.exp(-0.5 * ((hour - centre) / width) ** 2)


def _merit_order(residual_gw: Array, gas: Array, coal: Array) -> Array:
    """Surplus is dumped below zero; then come cheap plants, coal, gas, and scarcity."""
    coal_cost, gas_cost = 35 + 0.35 * coal, 30 + 2 * gas
    return (
        -3.0 * np.maximum(4 - residual_gw, 0)
        + coal_cost * np.clip((residual_gw - 4) / 24, 0, 1)
        + np.maximum(gas_cost - coal_cost, 10) * np.clip((residual_gw - 28) / 20, 0, 1.5)
        + 0.35 * np.maximum(residual_gw - 50, 0) ** 2
    )


def simulate(seed: int, resolution: int, *, drift: float = 0) -> MarketData:
    """`drift`: the standard deviation, in EUR/MWh, of a slow level that all periods share and no input shows."""
    rng = np.random.default_rng(seed)
    times = day_grid(FIRST_DAY, LAST_DAY, resolution)
    per_hour = 60 // resolution
    days = times[:: 24 * per_hour]

    def by_day(values: Array) -> Array:
        return values.repeat(24 * per_hour)

    def by_period(memory_hours: float) -> Array:
        return _persistent(rng, len(times), memory_hours * per_hour)

    hour = (times.hour + (times.minute + resolution / 2) / 60).to_numpy()
    winter = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 10) / 365.25)
    temperature = 10 - 9 * winter + 3.5 * by_period(96)
    activity = np.array([1, 1, 1, 1, 0.95, 0.55, 0.4])[times.day_of_week]
    daytime = 15 * _bump(hour, 10.5, 3.2) + 14 * _bump(hour, 18.5, 2.8)
    load = 37 + activity * (6 + daytime) + 0.55 * np.maximum(15 - temperature, 0) + 0.6 * by_period(6)

    daylight = 12.2 - 4 * winter
    elevation = np.cos(np.pi * np.clip((hour - 12.8) / daylight, -0.5, 0.5)) ** 2
    clear_sky = 1 / (1 + np.exp(-0.7 - by_day(_persistent(rng, len(days), 2))))
    solar = (36 - 22 * winter) * elevation * clear_sky
    wind = 48 / (1 + np.exp(1.1 - 0.45 * winter - 1.1 * by_period(36)))

    gas = 32 * np.exp(0.35 * _persistent(rng, len(days), 150))
    coal = 110 * (gas / 32) ** 0.5 * np.exp(0.12 * _persistent(rng, len(days), 100))
    outages = 2.5 * by_day(_persistent(rng, len(days), 4)) + 1.8 * by_period(5)
    residual = load - wind - solar + outages
    spike = by_day((rng.random(len(days)) < 0.03) * rng.exponential(130, len(days)))
    price = _merit_order(residual, by_day(gas), by_day(coal)) + 3 * rng.standard_normal(len(times))
    price += spike * _bump(hour, 19, 1.2) * (residual > 30)
    if drift:
        price += drift * by_period(480)
    price[times >= LAST_DAY] = np.nan

    table = pd.DataFrame({PRICE: price, LOAD: 1000 * load, RENEWABLES: 1000 * (wind + solar)}, index=times)
    fuels = pd.DataFrame({"api2": coal, "ttf": gas}, index=days)[(days.day_of_week < 5) & (days < LAST_DAY)]
    return MarketData(table.round(2), f"Simulated market (seed {seed})", fuels.round(2), simulated=True)


def with_reserve_prices(data: MarketData) -> MarketData:
    """Simulated data gets made-up reserve prices, which follow its load less its renewables. Real data stays as it is.

    They are made only for a battery that offers reserve, so that other projects do not store them.
    """
    if not data.simulated or not data.reserves.empty or not {LOAD, RENEWABLES} <= set(data.table):
        return data
    residual_gw = ((data.table[LOAD] - data.table[RENEWABLES]) / 1000).resample("4h").mean()
    rng, surplus, scarcity = np.random.default_rng(0), (25 - residual_gw).clip(0), (residual_gw - 35).clip(0)

    def around(usual: pd.Series) -> pd.Series:
        return usual * np.exp(0.3 * _persistent(rng, len(usual), 60) + 0.15 * rng.standard_normal(len(usual)))

    up, down = around(6 + 0.7 * scarcity), around(5 + 0.8 * surplus)
    prices = {FCR_PRICE: around(30 + 2 * surplus + scarcity), AFRR_UP_AVERAGE: up, AFRR_DOWN_AVERAGE: down}
    for column, average in {AFRR_UP_MARGINAL: up, AFRR_DOWN_MARGINAL: down}.items():
        prices[column] = average * (1 + rng.exponential(0.3, len(average)))
    return replace(data, reserves=pd.DataFrame(prices).round(2).reindex(data.table.index, method="ffill"))
