"""Scoring a user's forecasts with the pipeline's own measures."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from thief.evaluation.accuracy import RMAE, Metric
from thief.evaluation.benchmarks import BASE, ORACLE, naive_forecast
from thief.evaluation.metrics import efficiency_key, nested_metrics
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.scoring import evaluate
from thief.evaluation.strategies import SINGLE_TRADE
from thief.evaluation.uncertainty import BAND_MEASURES, CRPS, PERCENTILES, band_measures
from thief.market.delivery import day_without_clock
from thief.market.limits import PriceLimits
from thief.params import BatteryParams
from thief.support.arrays import Array
from thief.support.errors import InputError

_OWN = "own"
_LEAST_LEVELS = 3


def _relative_maes(days: Array, prices: Array, curves: Mapping[str, Array], history: pd.DataFrame) -> dict[str, float]:
    """On the days that Naive can forecast from the `history`."""
    history = history.reindex(pd.date_range(history.index.min(), history.index.max()))
    naive = naive_forecast(history.to_numpy(dtype=float), history.index.to_numpy("datetime64[D]"))
    errors = np.abs(naive[history.index.get_indexer(pd.Index(days))] - prices).sum(axis=1)
    known = ~np.isnan(errors)
    if not errors[known].any():
        return {}
    return {name: round(np.abs(curve - prices)[known].sum() / errors[known].sum(), 4) for name, curve in curves.items()}


def _add_intervals(scores: dict[str, Any], intervals: pd.DataFrame) -> None:
    """Those of each profit, and of its gain over the first forecast's. scores: by model and method."""
    is_own, is_gain = intervals["rival_model"] == "", intervals["rival_model"] == _OWN
    for row in intervals[is_own | (is_gain & (intervals["rival_method"] == BASE))].dropna().to_dict("records"):
        for side in ("low", "high"):
            name = f"{'gain' if row['rival_model'] else 'profit'}_{side}"
            is_single = row["strategy"] == SINGLE_TRADE
            key = f"{name}.{efficiency_key(row['efficiency'])}" if is_single else f"{row['strategy']}.{name}"
            scores[row["model"]][row["method"]][key] = round(row[side], 4)


class OwnBand(NamedTuple):
    """A forecast's own, with NaN where it has none. Each is (days, periods). quantiles: by their levels."""

    low: Array
    high: Array
    quantiles: Mapping[float, Array]


def _score_band(scores: dict[str, Any], prices: Array, band: OwnBand) -> None:
    """In place of the measures of the bands that we would make."""
    for name in (*BAND_MEASURES, CRPS):
        scores.pop(name, None)
    has_band = ~np.isnan(band.high - band.low)
    scores["coverage"] = round(100 * np.mean(((band.low <= prices) & (prices <= band.high))[has_band]), 4)
    scores["width"] = round(np.mean((band.high - band.low)[has_band]), 4)
    # The percentiles between its levels are interpolated, so that the loss can be compared with that of our bands.
    if len(band.quantiles) >= _LEAST_LEVELS:
        levels = sorted(band.quantiles)
        given = np.array([band.quantiles[level] for level in levels])
        is_whole = ~np.isnan(given).any(axis=0)
        shares = np.array([np.interp(PERCENTILES, levels, row) for row in np.eye(len(levels))])
        pinball, _, _ = band_measures(shares.T @ np.sort(given[:, is_whole], axis=0), prices[is_whole])
        scores |= {"pinball": round(pinball, 4), CRPS: round(2 * pinball, 4)}


def score_days(
    days: Array,
    prices: Array,
    curves: Mapping[str, Array],
    battery: BatteryParams,
    history: pd.DataFrame | None = None,
    *,
    limits: Sequence[PriceLimits] = (),
    bands: Mapping[str, OwnBand] | None = None,
    metrics: Mapping[str, Metric] | None = None,
) -> pd.DataFrame:
    """A row for each forecast and the Oracle, with metrics.json's keys. Skill and p-values are against the first.

    history: all known prices by date, which rMAE needs. limits: the auction's on each day, which orders need.
    bands: for the forecasts that bring their own. metrics: the user's own.
    """
    if not curves or ORACLE in curves:
        raise InputError(f"forecasts: give at least one, and call none of them '{ORACLE}'.")
    methods = {name: str(number) if number else BASE for number, name in enumerate(curves)}
    forecasts = {(_OWN, methods[name]): curve for name, curve in curves.items()}
    dates = days.astype("datetime64[D]").tolist()
    delivery = {
        day: day_without_clock(_OWN, day, prices.shape[1], 0, own) for day, own in zip(dates, limits, strict=False)
    }
    evaluation = evaluate([Outcomes(_OWN, days, prices, forecasts, delivery=delivery)], battery, metrics=metrics)
    scores = nested_metrics(evaluation, [])[_OWN]
    for test in evaluation.significance.query("rival_method == @BASE").itertuples():
        scores[_OWN][test.method] |= {f"p_cpa_{test.loss}": test.p_cpa, f"p_dm_{test.loss}": test.p_dm}
    for name, value in ({} if history is None else _relative_maes(days, prices, curves, history)).items():
        scores[_OWN][methods[name]][RMAE] = value
    for name, band in (bands or {}).items():
        _score_band(scores[_OWN][methods[name]], prices, band)
    _add_intervals(scores, evaluation.intervals)
    rows = [*(scores[_OWN][method] for method in methods.values()), scores[ORACLE][BASE]]
    return pd.json_normalize(rows).set_axis(pd.Index([*curves, ORACLE], name="forecast"))
