"""One day's work, and a timer that is fair to both sides."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from time import process_time
from typing import Literal

import numpy as np
from threadpoolctl import threadpool_limits

from thief.artifacts.chunks import Chunk
from thief.assets.schedules.trade import plan_trades
from thief.covariance import estimator_for
from thief.data.sources.load import first_day_needed, load_market
from thief.evaluation.benchmarks import BASE
from thief.forecasting.chain import reconcile_refit
from thief.forecasting.tasks import plan_tasks, share_features
from thief.forecasting.workers import run_locally
from thief.hierarchy import build_hierarchy
from thief.known.cut import known_panel
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.base import Forecaster
from thief.params import MarketParams
from thief.reconcile import mint
from thief.support.arrays import Array
from thief.support.console import progress
from thief.support.cores import worker_count

WINDOW = 1085
DAY = date(2024, 6, 12)


def load_panel(
    folder: Path | None,
    start: date = DAY,
    end: date = DAY,
    window: int = WINDOW,
    timezone: str = "Europe/Berlin",
    resolution: Literal[60, 15] = 60,
) -> Panel:
    """From a folder of market data, or without one from the simulated market."""
    market = MarketParams(timezone=timezone, resolution=resolution, source="files" if folder else "simulated")
    first = first_day_needed(market, start, window)
    data = load_market("benchmark", market, folder or Path("data/raw/demo"), first, end)
    print(f"Data: {data.source}")
    return known_panel(data, "benchmark", market, start=start, end=end, window=window)[0]


def backtest_in_memory(
    model: Forecaster, panel: Panel, window: int = WINDOW, hierarchy: str = "combined", *, every: int = 1
) -> dict[str, Array]:
    """The base and the reconciled curves, (days, periods), from every core. NaN where `every` skips a refit."""
    series = build_hierarchy(hierarchy, panel.periods)
    curves = {method: np.full((len(panel) - LAGS - window, panel.periods), np.nan) for method in (BASE, hierarchy)}
    whole = plan_tasks(model, panel, series, window)
    tasks = [task for task in whole if (task.day - whole[0].day).days // model.refit_every % every == 0]
    with threadpool_limits(1):
        tasks = share_features(tasks, panel)
    parts: dict[date, dict[int, Chunk]] = {}
    for done in progress(run_locally(tasks, worker_count(0)), "fit", len(tasks), "chunk"):
        parts.setdefault(day := done.task.day, {})[done.task.first_series] = done.chunk
        if sum(len(chunk.names) for chunk in parts[day].values()) == len(series):
            chunks = [chunk for _, chunk in sorted(parts.pop(day).items())]
            base, first = np.hstack([chunk.forecasts for chunk in chunks]), (day - whole[0].day).days
            days = slice(first, first + len(base))
            curves[BASE][days] = base[:, -panel.periods :]
            curves[hierarchy][days] = reconcile_refit(chunks, series, estimator_for("schafer_strimmer"), mint)
    return curves


def reconciled_curves(model: Forecaster, panel: Panel, window: int = WINDOW, hierarchy: str = "combined") -> Array:
    return backtest_in_memory(model, panel, window, hierarchy)[hierarchy]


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
