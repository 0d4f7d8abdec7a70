"""Columns with one row for each day after a panel's first `LAGS`, and ways to look back from those days."""

from dataclasses import replace

import numpy as np

from thief.arrays import Array
from thief.market.panel import LAGS, Panel

# By name: (days, periods) for a column that differs within the day, (days,) for one that does not.
Columns = dict[str, Array]


def delayed(values: Array, days: int) -> Array:
    """Each row holds that of `days` earlier. The first stands in for those before it."""
    return values[np.maximum(np.arange(len(values)) - days, 0)] if days else values


def hindsight(panel: Panel) -> Panel:
    """What to look back on: published values in place of stand-ins, up to the last day whose prices are out.

    Read it only through `lagged` with one day or more, `past_week` or `day_before`: a day's own row is not known on it.
    """
    if not panel.earlier and not panel.price_delay:
        return panel

    def published(columns: Columns) -> Columns:
        return {name: delayed(panel.published(name, values), panel.price_delay) for name, values in columns.items()}

    price, curves, daily = delayed(panel.price, panel.price_delay), published(panel.curves), published(panel.daily)
    scored = delayed(panel.scored, panel.price_delay)
    early = None if panel.early is None else delayed(panel.early, panel.price_delay)
    return replace(
        panel, price=price, curves=curves, daily=daily, scored=scored, early=early, earlier={}, price_delay=0
    )


def lagged(values: Array, days: int) -> Array:
    return values[LAGS - days : len(values) - days]


def past_week(values: Array) -> Array:
    """(LAGS, days, ...), yesterday first."""
    return np.array([lagged(values, days) for days in range(1, LAGS + 1)])


def flat_week(values: Array) -> Array:
    """(days, LAGS * periods)."""
    return np.hstack(list(past_week(values)))


def day_before(rows: Array) -> Array:
    """For columns that start with the first training row, which stands in for its own yesterday."""
    return delayed(rows, 1)


def day_mean(curves: Array) -> Array:
    return curves.mean(axis=1, keepdims=True)
