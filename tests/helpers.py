"""Small markets for tests."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from thief.data.sources.simulated import simulate
from thief.known.cut import known_panel
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.params import MarketParams

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="../shared is not present")


def random_panel(window=60, days_to_forecast=1, periods=24, seed=0):
    rng = np.random.default_rng(seed)
    days = LAGS + window + days_to_forecast
    load, res = rng.normal(50, 8, (2, days, periods))
    fuels = {"api2": rng.normal(100, 10, days), "ttf": rng.normal(30, 5, days)}
    price = 40 + 2 * (load - res) + fuels["ttf"][:, None] + 4 * rng.standard_t(4, (days, periods))
    return Panel(date(2024, 1, 3), price, {"load_forecast": load, "res_forecast": res}, fuels, np.ones(days, bool))


def cut(data, *, start, end, window, timezone="UTC", **settings):
    """The panel and the notes of a backtest on a market called m."""
    return known_panel(data, "m", MarketParams(timezone=timezone, **settings), start=start, end=end, window=window)


def correlated_errors(series=12, observations=80, seed=0):
    rng = np.random.default_rng(seed)
    common = rng.standard_t(5, (3, observations))
    errors = rng.normal(size=(series, 3)) @ common + rng.normal(0.3, 1, (series, observations))
    return errors * rng.uniform(0.5, 20, (series, 1))


def market_with_every_input(first="2024-01-01", last="2024-05-31", seed=0):
    """Simulated, with an extra column, an early price, and weather that drives the renewables."""
    data, rng = simulate(seed, 60), np.random.default_rng(seed)
    table = data.table[first:last].copy()
    table["imports"] = rng.normal(size=len(table)) + table["price"] / 20
    table["early_price"] = table["price"] + rng.normal(0, 3, len(table))
    wind = np.cbrt(table["res_forecast"])
    weather = pd.DataFrame({f"wind_speed_{place}": wind + rng.normal(0, 0.5, len(table)) for place in "ab"})
    weather["temperature_a"] = rng.normal(10, 3, len(table))
    return replace(data, table=table, weather=weather, fuels=data.fuels[:last].copy())
