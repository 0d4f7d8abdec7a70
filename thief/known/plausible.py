"""The rules that tell an impossible value from an extreme one.

A day is judged against the year before it, so no later value counts. The bounds lie far beyond the real extremes of
six zones in eight years, and beyond those of the five markets of the open benchmark.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.market.clock import NINES
from thief.support.arrays import Array

# For each cause, in words, the values that it marks. They broadcast to (days, periods).
Findings = dict[str, Array]

PLACEHOLDER = "it is a placeholder for a missing value"
TOO_HIGH = "it is far above all of the past year, so its unit may be wrong"
TOO_LOW = "it is far below all of the past year, so it is a placeholder or its unit is wrong"
STUCK = "the whole day stays at one value"
COPY = "the whole day is a copy of the day before"
REST_OF_DAY = "many other values of that day are impossible"

_REFERENCE_DAYS, _LEAST_DAYS = 365, 7
# A day with this share of impossible values has no sound ones.
_SPOILS_THE_DAY = 0.25
# A source's day may begin up to two hours before or after the auction's.
_NEARLY_ALL = 0.9
# A column that repeats this share of its days is a standard profile.
_HABIT = 0.25
# An hour's mean of four prices in cents, of which the autumn hour averages two.
_FINEST_PRICE = 0.01 / 8


class Reference(NamedTuple):
    """What the sound days before each day were like. Each is (days, 1), and NaN if the column has hardly any days.

    A day's peak is its largest absolute value. finer_than_cents: the share of the days whose values are.
    last_mean: the mean of the last of them.
    """

    lowest: Array
    usual_low: Array
    least_peak: Array
    usual_peak: Array
    highest_peak: Array
    finer_than_cents: Array
    last_mean: Array


Rule = Callable[[Array, Reference], Findings]


def _peaks(days: Array) -> Array:
    return np.fmax.reduce(np.abs(days), axis=1, keepdims=True)


def _nearly_all_day(holds: Array) -> Array:
    return holds.mean(axis=1, keepdims=True) >= _NEARLY_ALL


def is_flat(days: Array) -> Array:
    """Whether each day, (days, 1), stays at its value of noon."""
    return _nearly_all_day(days == days[:, [days.shape[1] // 2]]) & (days.shape[1] > 1)


def _is_finer_than_cents(days: Array) -> Array:
    ticks = np.nan_to_num(days, posinf=0, neginf=0) / _FINEST_PRICE
    return (np.abs(ticks - ticks.round()) > 0.01).mean(axis=1, keepdims=True) > 0.5


def _reference(days: Array) -> Reference:
    given = np.flatnonzero(~np.isnan(days).all(axis=1))
    daily = np.fmin.reduce(days[given], axis=1), _peaks(days[given])[:, 0], _is_finer_than_cents(days[given])[:, 0]
    low, peak, finer = (pd.Series(each).rolling(_REFERENCE_DAYS, min_periods=_LEAST_DAYS) for each in daily)
    means = pd.DataFrame(days[given]).mean(axis=1)
    statistics = (low.min(), low.median(), peak.min(), peak.median(), peak.max(), finer.mean(), means)
    # The first week has no past, and takes the medians of the first two. No forecast is issued that early.
    first = [np.median(1.0 * each[: 2 * _LEAST_DAYS + 1]) if len(given) > _LEAST_DAYS else np.nan for each in daily]
    seeds = (first[0], first[0], first[1], first[1], first[1], first[2], (first[0] + first[1]) / 2)
    earlier_days = np.searchsorted(given, np.arange(len(days)))
    return Reference._make(
        np.append(seed, statistic.fillna(seed))[earlier_days, None]
        for statistic, seed in zip(statistics, seeds, strict=True)
    )


def _placeholders(days: Array, usual: Reference) -> Array:
    """A row of nines or -1, where the column has never been. Within its range, they are values like any other."""
    beyond = (days < usual.lowest) | (days > usual.highest_peak)
    always_large = (usual.usual_low >= 0) & (usual.usual_peak > 100)
    unjudged = np.isnan(usual.lowest) & (np.abs(days) >= 999_999)
    return np.isinf(days) | (np.isin(days, NINES) & (beyond | unjudged)) | ((days == -1) & always_large)


def _far_above(days: Array, usual: Reference, times_usual: float) -> Array:
    """A column that grows with the season passes, as it never leaps beyond its own record."""
    bound = np.maximum(times_usual * usual.usual_peak, times_usual / 5 * usual.highest_peak)
    return (np.abs(days) > bound) & (usual.usual_peak > 0)


def _day_far_below(days: Array, usual: Reference, times_usual: float, times_least: float) -> Array:
    """Likewise, a column that fades with the season passes."""
    is_small = np.abs(days) < np.minimum(usual.usual_peak / times_usual, usual.least_peak / times_least)
    return is_small & _nearly_all_day(is_small)


def _is_stuck(days: Array, usual: Reference) -> Array:
    """A flat day in a column whose days have a shape. A day of zeros is for other rules to judge."""
    return is_flat(days) & (days != 0) & (usual.usual_low < 0.9 * usual.usual_peak)


def of_any_column(days: Array, usual: Reference) -> Findings:
    """For a column whose meaning is not known. It may be zero for days."""
    is_steady = usual.lowest > usual.usual_peak / 20
    return {
        PLACEHOLDER: _placeholders(days, usual),
        TOO_HIGH: _far_above(days, usual, 200),
        TOO_LOW: _day_far_below(days, usual, 200, 20) & (days != 0) & is_steady,
    }


def of_prices(days: Array, usual: Reference) -> Findings:
    """A real day may stay near zero, but then in whole cents. It may be flat, but not twice at one high price."""
    in_cents_before = usual.finer_than_cents < 0.5
    is_small = _nearly_all_day(np.abs(days) < usual.usual_peak / 100)
    per_kwh = _is_finer_than_cents(days) & ((is_small & in_cents_before) | _day_far_below(days, usual, 100, 5))
    # Rounded to cents, prices per kWh look like a true day near zero, but for being a thousandth of the last day.
    thousandfold = 1000 * pd.DataFrame(days).mean(axis=1).to_numpy()[:, None]
    like_last_day = (usual.last_mean / 4 < thousandfold) & (thousandfold < 4 * usual.last_mean)
    filled_in = is_flat(days) & np.isin(days, (0, -1, 999, *NINES)) & ~(usual.usual_peak <= 1)
    flat_again = _is_stuck(days, usual) & _nearly_all_day(days == np.roll(days, 1, axis=0))
    flat_again[0] = False
    return {
        PLACEHOLDER: (_placeholders(days, usual) & (days != -1)) | filled_in,
        TOO_HIGH: _far_above(days, usual, 200),
        TOO_LOW: per_kwh | (_day_far_below(days, usual, 300, 10) & like_last_day),
        STUCK: flat_again & (days > usual.usual_peak / 4),
    }


def of_levels(days: Array, usual: Reference) -> Findings:
    """For what never comes near zero, such as a load or the price of a fuel."""
    return {
        PLACEHOLDER: _placeholders(days, usual),
        TOO_HIGH: _far_above(days, usual, 15),
        TOO_LOW: (days < usual.usual_low / 50) & (usual.usual_low > usual.usual_peak / 10),
        STUCK: _is_stuck(days, usual),
    }


def of_generation(days: Array, usual: Reference) -> Findings:
    """Wind and solar may stop for hours, but not for a whole day at once."""
    negative = (days < -usual.usual_peak / 20) & (usual.usual_low >= 0) & (usual.usual_peak > 0)
    return {
        PLACEHOLDER: _placeholders(days, usual),
        TOO_HIGH: _far_above(days, usual, 15),
        TOO_LOW: _day_far_below(days, usual, 100, 5) | negative,
        STUCK: _is_stuck(days, usual) & (days > usual.usual_peak / 4),
    }


RULES: dict[str, Rule] = {"any": of_any_column, "price": of_prices, "level": of_levels, "generation": of_generation}


def copies(days: Array) -> Array:
    """Whether each day, (days, 1), repeats the shape of the day before in a column that does not do so by habit."""
    same = np.vstack([np.zeros(days.shape[1], dtype=bool), days[1:] == days[:-1]])
    has_shape = ((np.diff(days) != 0) & same[:, 1:] & same[:, :-1]).sum(axis=1) >= 4
    # The day's ends may belong to another day on the source's clock, and 02:00 may be filled or averaged.
    hour = days.shape[1] // 24
    repeats = same[:, 3 * hour : 22 * hour].all(axis=1) & has_shape
    new_days = np.cumsum(~repeats & ~np.isnan(days).all(axis=1))
    # A feed that is stuck counts once, however long it stays so.
    spells = np.cumsum(repeats & ~np.append(False, repeats[:-1]))
    return (repeats & (new_days >= _LEAST_DAYS) & (spells < _HABIT * new_days))[:, None]


def _marked(days: Array, findings: Findings, vouched: Array) -> Array:
    marked = np.zeros(days.shape, dtype=bool)
    for values in findings.values():
        marked |= values
    return marked & ~vouched & ~np.isnan(days)


def impossible(days: Array, rule: Rule, plain: Findings, vouched: Array) -> Findings:
    """The impossible values of a column, (days, periods), each under its first cause.

    plain: what is impossible whatever came before. vouched: (days, 1), the days that are sound whatever they hold.
    """
    findings, rejected = Findings(), np.zeros(days.shape, dtype=bool)

    def reject(more: Findings, on_days: Array | bool = True) -> None:
        for cause, values in more.items():
            new = values & on_days & ~vouched & ~rejected & ~np.isnan(days)
            findings[cause] = findings.get(cause, False) | new
            rejected[new] = True
        spoilt = rejected.mean(axis=1, keepdims=True) >= _SPOILS_THE_DAY
        findings[REST_OF_DAY] = findings.get(REST_OF_DAY, False) | (spoilt & ~rejected & ~np.isnan(days))
        rejected[findings[REST_OF_DAY]] = True

    reject(plain)
    number, judged = np.arange(len(days)), 0
    while True:
        sound = np.where(rejected, np.nan, days)
        usual = _reference(sound)
        suspects = number[_marked(sound, rule(sound, usual), vouched).any(axis=1) & (number >= judged)]
        if not len(suspects):
            return findings
        # An impossible value must not become the measure of the next, so the reference is held while they last.
        spell = rule(sound, Reference._make(statistic[suspects[0]] for statistic in usual))
        passes = ~_marked(sound, spell, vouched).any(axis=1) & ~np.isnan(sound).all(axis=1)
        judged = number[passes & (number > suspects[0])].min(initial=len(days))
        reject(spell, ((suspects[0] <= number) & (number < judged))[:, None])
