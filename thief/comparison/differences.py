"""What differs between two runs: their settings, and each forecast's results on the days that both have scored."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from thief.evaluation.accuracy import own_metric_names
from thief.evaluation.benchmarks import BASE, BENCHMARKS, NAIVE
from thief.evaluation.intervals import total_interval
from thief.evaluation.metrics import overall
from thief.evaluation.significance import MIN_DAYS, daily_gain, dm_test
from thief.evaluation.strategies import SINGLE_TRADE, strategy_in_words
from thief.hierarchy import featured_hierarchy

Tables = Mapping[str, pd.DataFrame]
# A model and a method.
Key = tuple[str, str]


@dataclass(frozen=True)
class Measure:
    """In the two runs. An error has a two-sided `p`, a profit an `interval`, and a user's metric neither."""

    name: str
    first: float
    second: float
    p: float = np.nan
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class MarketComparison:
    """measures: by the first run's forecast and the second's. dropped: the forecasts that only the first has."""

    days: pd.DatetimeIndex
    same_prices: bool
    measures: dict[tuple[Key, Key], list[Measure]]
    dropped: list[Key]


def _flat(values: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(values, Mapping):
        for name, value in values.items():
            yield from _flat(value, f"{key}.{name}".lstrip("."))
    else:
        yield key, values


def changed_settings(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    """Both values by their dotted key. One that is left out counts as null."""
    before, after = dict(_flat(first)), dict(_flat(second))
    return {key: (before.get(key), after.get(key)) for key in before | after if before.get(key) != after.get(key)}


def _forecasts(errors: pd.DataFrame) -> list[Key]:
    rows = errors[~errors["model"].isin(BENCHMARKS)]
    return list(dict.fromkeys(zip(rows["model"], rows["method"], strict=True)))


def _counterpart(key: Key, others: list[Key]) -> Key:
    """The same forecast, or else the first model or the featured hierarchy in place of one that `others` lack."""
    model = key[0] if any(key[0] == other[0] for other in others) else others[0][0]
    methods = [other[1] for other in others if other[0] == model]
    return model, key[1] if key[1] in methods else featured_hierarchy(methods)


def _rows(table: pd.DataFrame, key: Key, days: pd.DatetimeIndex | None = None) -> pd.DataFrame:
    rows = table[(table["model"] == key[0]) & (table["method"] == key[1])]
    return rows if days is None else rows[rows["date"].isin(days)]


def _errors(first: pd.DataFrame, second: pd.DataFrame) -> Iterator[Measure]:
    for name, column, power in [("MAE", "mae", 1), ("RMSE", "mse", 0.5)]:
        gain = daily_gain(second[column].to_numpy(), first[column].to_numpy())
        p = min(2 * min(dm_test(gain), dm_test(-gain)), 1) if len(gain) >= MIN_DAYS else np.nan
        yield Measure(name, first[column].mean() ** power, second[column].mean() ** power, p)


def _profits(first: pd.DataFrame, second: pd.DataFrame) -> Iterator[Measure]:
    for strategy in first["strategy"].unique():
        sides = [trades[trades["strategy"] == strategy] for trades in (first, second)]
        name = strategy_in_words(strategy)
        if strategy == SINGLE_TRADE:
            efficiency = max(set(sides[0]["efficiency"]) & set(sides[1]["efficiency"]), default=np.nan)
            sides, name = [trades[trades["efficiency"] == efficiency] for trades in sides], f"Profit, η={efficiency:g}"
        before, after = (trades["profit"].to_numpy() for trades in sides)
        if len(after):
            yield Measure(name, before.sum(), after.sum(), interval=total_interval(daily_gain(before, after)))


def _own_metrics(first: pd.DataFrame, second: pd.DataFrame) -> Iterator[Measure]:
    for name in own_metric_names(first):
        if name in second:
            yield Measure(name, overall(first)[name].item(), overall(second)[name].item())


def compare_market(market: str, first: Tables, second: Tables) -> MarketComparison:
    sides = [{name: table[table["market"] == market] for name, table in run.items()} for run in (first, second)]
    scored = [pd.DatetimeIndex(side["errors"]["date"].unique()) for side in sides]
    days, (earlier, later) = scored[0].intersection(scored[1]), (_forecasts(side["errors"]) for side in sides)

    def both(table: str, pair: tuple[Key, Key], on: pd.DatetimeIndex | None = days) -> list[pd.DataFrame]:
        return [_rows(side[table], key, on) for side, key in zip(sides, pair, strict=True)]

    pairs, measures = [(_counterpart(key, earlier), key) for key in later], {}
    for pair in pairs if len(days) else []:
        # A user's metric has no daily values, so it is comparable only over the same days.
        own = _own_metrics(*both("accuracy", pair, None)) if scored[0].equals(scored[1]) else []
        measures[pair] = [*_errors(*both("errors", pair)), *own, *_profits(*both("trades", pair))]
    # Naive's errors depend on the prices alone.
    naive = [rows["mae"].to_numpy() for rows in both("errors", ((NAIVE, BASE), (NAIVE, BASE)))]
    dropped = [key for key in earlier if all(key != pair[0] for pair in pairs)]
    return MarketComparison(days, bool(np.allclose(*naive)), measures, dropped)
