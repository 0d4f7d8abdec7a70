"""How wrong a day's forecast may be: scenarios from a short backtest, and what they say of spreads and trades."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial
from operator import call
from typing import Any

import numpy as np
import pandas as pd

from thief.assets.schedules.dispatch import Schedule
from thief.forecasting.chain import forecast_curves
from thief.forecasting.scenarios import BAND, MIN_DAYS, ErrorScenarios, quantiles
from thief.hierarchy import Series, differences_only, spreads
from thief.known.panel import Panel
from thief.models.base import Forecaster, Model
from thief.params import Params
from thief.support.arrays import Array
from thief.support.console import say
from thief.support.cores import map_threads, one_thread


def recent_record(
    model: Forecaster, panel: Panel, series: Series, window: int, params: Params, days: int
) -> tuple[Array, Array] | None:
    """The errors and forecasts of up to `days` days before the panel's last, from one more fit that leaves them out."""
    days = min(days, window // 2)
    past = panel.between(panel.first_day, panel.last_day - timedelta(panel.horizon))
    if (scored := past.scored[-days:]).sum() < MIN_DAYS:
        say(
            f"No bands: they need forecast errors from {MIN_DAYS} days, but the last {days} days give only "
            f"{scored.sum()}. Raise --band-days, which can use at most half the training window."
        )
        return None
    curves = forecast_curves(model.fitted_once(days), past, series, window - days - panel.price_delay, params)
    return (past.price[-days:] - curves)[scored], curves[scored]


def curve_and_scenarios(
    model: Forecaster, panel: Panel, series: Series, window: int, params: Params, band_days: int
) -> tuple[Array, Array | None]:
    """The prices of the panel's last day, and their scenarios: (scenarios, periods)."""
    with one_thread():
        panel = model.with_features(panel, window)
    given = model, panel, series, window, params
    if not band_days:
        return forecast_curves(*given)[-1], None
    fits: list[Callable[[], Any]] = [partial(forecast_curves, *given), partial(recent_record, *given, band_days)]
    if isinstance(model, Model) or model.series_per_task:
        # Each of these fits already shares its series among the cores.
        curves, record = map(call, fits)
    else:
        model.on(params.run.device).prepare()
        curves, record = map_threads(call, fits, params.run.workers)
    if record is None:
        return curves[-1], None
    errors, earlier = record
    # Of the days in between, nothing is read but their number.
    forecasts = np.vstack([earlier, curves[-1:].repeat(panel.lead, axis=0)])
    return curves[-1], curves[-1] + ErrorScenarios(errors, forecasts, panel.lead).on(len(forecasts) - 1)


def band(scenarios: Array | None) -> dict[str, Array]:
    """`low` and `high` of each column, or nothing without scenarios."""
    return {} if scenarios is None else dict(zip(("low", "high"), quantiles(scenarios, BAND), strict=True))


def spread_outlook(curve: Array, scenarios: Array | None) -> pd.DataFrame:
    """On the fixed clock."""
    pairs = differences_only(spreads(len(curve)))
    bands = band(None if scenarios is None else scenarios @ pairs.weights.T)
    return pd.DataFrame({"name": pairs.names, "forecast": pairs.weights @ curve, **bands})


def profit_outlook(schedule: Schedule, prices: Array, scenarios: Array | None) -> dict[str, float]:
    outlook = {"expected_profit": float(schedule.profit(prices))}
    if scenarios is None:
        return outlook
    profits = schedule.profit(scenarios)
    bounds = {f"{side}_profit": value.item() for side, value in band(profits[:, None]).items()}
    return outlook | bounds | {"loss_chance": float(np.mean(profits < 0))}
