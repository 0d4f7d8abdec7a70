"""How much of a profit may be luck: 95% intervals from a block bootstrap."""

from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd

from thief.evaluation.significance import MIN_DAYS, daily_gain
from thief.support.arrays import Array

LEVEL = 0.95
_DRAWS = 2000
# Student's t with one degree of freedom. It applies where so few days differ from zero that many draws hold none.
_WIDEST = 12.7
_COLUMNS = ["market", "strategy", "efficiency", "model", "method", "rival_model", "rival_method"]


@cache
def _first_days(days: int, blocks: int) -> Array:
    """Where each draw's blocks begin. They are the same in every run, and so are the intervals."""
    return np.random.default_rng(0).integers(0, days, (_DRAWS, blocks))


def total_interval(daily: Array) -> tuple[float, float]:
    """The interval for the sum of daily amounts, or NaN with too few days.

    It draws blocks of √n consecutive days, which keeps runs together. Each draw is measured in its own standard error
    (a symmetric bootstrap-t), which allows for draws that miss the rare spikes.
    """
    days = len(daily)
    if days < MIN_DAYS:
        return np.nan, np.nan
    length = round(np.sqrt(days))
    blocks = days // length
    # The last days are followed by the first, so that every day is drawn as often.
    means = np.convolve(np.append(daily, daily[: length - 1]), np.full(length, 1 / length), "valid")
    standard_error = means.std() * np.sqrt(length / days * blocks / (blocks - 1))
    drawn = means[_first_days(days, blocks)]
    their_errors = np.maximum(drawn.std(axis=1, ddof=1) / np.sqrt(blocks), 1e-12)
    reach = min(np.quantile(np.abs(drawn.mean(axis=1) - daily.mean()) / their_errors, LEVEL), _WIDEST)
    return daily.sum() - days * reach * standard_error, daily.sum() + days * reach * standard_error


def interval_table(trades: pd.DataFrame) -> pd.DataFrame:
    """Each profit, and each one less that of every forecast before it, the rival. A profit's own row has no rival."""
    rows = []
    for battery, days in trades.groupby(_COLUMNS[:3], sort=False):
        profits = {key: own.to_numpy() for key, own in days.groupby(["model", "method"], sort=False)["profit"]}
        amounts = {(*key, "", ""): daily for key, daily in profits.items()}
        amounts |= {(*key, *rival): daily_gain(profits[rival], profits[key]) for rival, key in combinations(profits, 2)}
        rows += [(*battery, *names, daily.sum(), *total_interval(daily)) for names, daily in amounts.items()]
    return pd.DataFrame(rows, columns=[*_COLUMNS, "profit", "low", "high"])
