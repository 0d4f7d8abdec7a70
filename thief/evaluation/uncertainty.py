"""Bands for prices and spreads, and how well they held: pinball loss, coverage and width."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from thief.evaluation.benchmarks import BENCHMARKS
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.periods import KEYS, with_periods
from thief.forecasting.scenarios import BAND, MIN_DAYS, ErrorScenarios, quantiles
from thief.hierarchy import differences_only, spreads
from thief.known.panel import clock_times
from thief.support.arrays import Array

PERCENTILES = np.arange(1, 100) / 100
_BAND_ROWS = np.searchsorted(PERCENTILES, BAND)
BAND_MEASURES = [f"{prefix}{name}" for prefix in ("", "spread_") for name in ("pinball", "coverage", "width")]
# As the field computes it from percentiles: twice their mean pinball loss.
CRPS = "crps"
QUARTERS = [f"coverage_{start:02}_{start + 6:02}" for start in range(0, 24, 6)]


class Uncertainty:
    """The scenarios of a market's forecasts. Benchmarks have none, nor have the first `MIN_DAYS` scored days."""

    def __init__(self, outcomes: Outcomes) -> None:
        self._outcomes = outcomes
        self._days = range(MIN_DAYS, len(outcomes.days))
        self._errors = {
            key: ErrorScenarios(outcomes.prices - curve, curve, 1, outcomes.bands.get((key[0], 1)))
            for key, curve in outcomes.curves.items()
            if self._days and key[0] not in BENCHMARKS
        }

    def scenarios(self, key: tuple[str, str]) -> Iterator[tuple[int, Array]]:
        """Each day's number and its scenarios of prices, (scenarios, periods)."""
        if key in self._errors:
            yield from ((day, _scenarios_on(day, self._outcomes, key, self._errors[key])) for day in self._days)

    def loss_chances(self, key: tuple[str, str], sold: Array, costs: Array) -> Array:
        """The share of each day's scenarios in which selling `sold`, (days, periods) in MWh, earns less than `costs`.

        NaN on a day without a trade or without scenarios.
        """
        chances = np.full(len(sold), np.nan)
        for day, scenarios in self.scenarios(key):
            if sold[day].any():
                chances[day] = np.mean(scenarios @ sold[day] < costs[day])
        return chances

    def scoring_jobs(self) -> list[Callable[[], tuple[pd.DataFrame, pd.DataFrame]]]:
        """One for each forecast, which holds only what it needs, so that another process can run it."""
        outcomes = self._outcomes
        return [partial(_score, outcomes.only(key), key, errors) for key, errors in self._errors.items()]

    def score(self) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """For each forecast, its daily measures and each period's band."""
        return (job() for job in self.scoring_jobs())


def _scenarios_on(day: int, outcomes: Outcomes, key: tuple[str, str], errors: ErrorScenarios) -> Array:
    return outcomes.limits_on(day).clip(outcomes.curves[key][day] + errors.on(day))


def _score(outcomes: Outcomes, key: tuple[str, str], errors: ErrorScenarios) -> tuple[pd.DataFrame, pd.DataFrame]:
    pairs = differences_only(spreads(outcomes.prices.shape[1])).weights
    measures, bands = np.full((len(outcomes.days), len(BAND_MEASURES)), np.nan), []
    for day in range(MIN_DAYS, len(outcomes.days)):
        scenarios = _scenarios_on(day, outcomes, key, errors)
        actual, percentiles = outcomes.prices[day], quantiles(scenarios, PERCENTILES)
        of_spreads = quantiles((pairs @ scenarios.T).T, PERCENTILES)
        measures[day] = *band_measures(percentiles, actual), *band_measures(of_spreads, pairs @ actual)
        bands.append(percentiles[_BAND_ROWS])
    times, (low, high) = clock_times(outcomes.days[MIN_DAYS:], len(actual)), np.hstack(bands)
    daily = outcomes.rows(*key, **dict(zip(BAND_MEASURES, measures.T, strict=True)))[MIN_DAYS:]
    prices = outcomes.prices[MIN_DAYS:]
    inside = pd.DataFrame(
        100.0 * ((low <= prices.ravel()) & (prices.ravel() <= high)).reshape(prices.shape), daily.index
    )
    quarter = np.array(QUARTERS)[inside.columns * len(QUARTERS) // inside.shape[1]]
    daily = daily.join(inside.T.groupby(quarter).mean().T.reindex(columns=QUARTERS))
    labels = dict(zip(KEYS, (outcomes.market, *key), strict=True))
    return daily, pd.DataFrame({**labels, "time": times, "low": low, "high": high})


def band_measures(percentiles: Array, actual: Array) -> tuple[float, float, float]:
    above, (low, high) = actual - percentiles, percentiles[_BAND_ROWS]
    pinball = np.mean(above * (PERCENTILES[:, None] - (above < 0)))
    return pinball, 100 * np.mean((low <= actual) & (actual <= high)), np.mean(high - low)


def uncertainty_tables(scored: list[tuple[pd.DataFrame, pd.DataFrame]]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The measures overall and by year, and the bands. Both are empty after too short a test."""
    if not scored:
        columns = ["period", "days", *BAND_MEASURES, CRPS, *QUARTERS], ["time", "low", "high"]
        return pd.DataFrame(columns=KEYS + columns[0]), pd.DataFrame(columns=KEYS + columns[1])
    daily, bands = (pd.concat(parts, ignore_index=True) for parts in zip(*scored, strict=True))
    daily[CRPS] = 2 * daily["pinball"]
    means = {name: (name, "mean") for name in [*BAND_MEASURES, CRPS, *QUARTERS]}
    periods = with_periods(daily).groupby([*KEYS, "period"], sort=False, as_index=False)
    return periods.agg(days=("date", "size"), **means), bands
