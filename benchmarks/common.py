"""One day's work, and a timer that is fair to both sides."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from thief.arrays import Array
from thief.artifacts.chunks import unpack_errors
from thief.backtest.tasks import plan_tasks
from thief.backtest.workers import run_locally
from thief.battery.trade import plan_trades
from thief.cores import worker_count
from thief.covariance import schafer_strimmer
from thief.hierarchy import build_hierarchy
from thief.market.calendar import with_holidays
from thief.market.gaps import build_panel
from thief.market.panel import Panel
from thief.market.sources import first_day_needed, load_market
from thief.models.base import Forecaster
from thief.params import MarketParams
from thief.reconcile import mint

WINDOW = 1085
DAY = date(2024, 6, 12)


def load_panel(
    folder: Path | None, start: date = DAY, end: date = DAY, window: int = WINDOW, timezone: str = "Europe/Berlin"
) -> Panel:
    """From a folder of market data, or without one from the simulated market."""
    market = MarketParams(timezone=timezone, source="files" if folder else "simulated")
    first = first_day_needed(market, start, window)
    data = load_market("benchmark", market, folder or Path("data/raw/demo"), first, end)
    print(f"Data: {data.source}")
    panel, _ = build_panel(data, "benchmark", start=start, end=end, window=window, max_gap_days=7)
    return with_holidays(panel, "benchmark", market)


def reconciled_curves(model: Forecaster, panel: Panel, window: int = WINDOW, hierarchy: str = "combined") -> Array:
    """A backtest in memory, on every core: (days, periods)."""
    series, curves = build_hierarchy(hierarchy, panel.periods), {}
    for done in run_locally(plan_tasks(model, panel, series, window), worker_count(0)):
        W = schafer_strimmer(unpack_errors([done.chunk], series.names))
        curves[done.task.day] = mint(series.weights, W, done.chunk.forecasts)
    return np.vstack([curves[day] for day in sorted(curves)])


def single_trade_profit(curves: Array, prices: Array) -> float:
    return float(plan_trades(curves, efficiency=1, cost=25).profit(prices, efficiency=1, cost=25).sum())


def race(ours: Callable[[], object], peer: Callable[[], object], rounds: int = 9) -> tuple[float, float]:
    """The best processor seconds of each on one core, taking turns."""

    def seconds(work: Callable[[], object]) -> float:
        started = process_time()
        work()
        return process_time() - started

    with threadpool_limits(1):
        times = [(min(seconds(ours), seconds(ours)), min(seconds(peer), seconds(peer))) for _ in range(rounds)]
    return min(pair[0] for pair in times), min(pair[1] for pair in times)


def show(what: str, peer_name: str, ours: float, peer: float) -> None:
    print(f"{what}: {1000 * ours:.2f} ms; {peer_name}: {1000 * peer:.2f} ms; {peer / ours:.1f} times faster")
