"""The functions for forecasts that were made elsewhere. Each table has one row a day."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from thief.evaluation.accuracy import own_metrics
from thief.hierarchy import HOURS, hours
from thief.own.curves import reconcile_days
from thief.own.frames import by_name, is_dated
from thief.own.hierarchies import is_matrix, series_of
from thief.own.scores import score_days
from thief.params import BatteryParams, EvaluateParams
from thief.support.errors import InputError
from thief.support.functions import Named
from thief.support.settings import validate

Days: TypeAlias = pd.DataFrame | ArrayLike
Hierarchy: TypeAlias = Named | pd.DataFrame | ArrayLike


def _period_names(periods: int) -> list[str]:
    if not isinstance(periods, int | np.integer) or periods < 2:
        raise InputError(f"periods: should be the number of periods in a day, such as 24 or 96, not {periods!r}.")
    return list(hours(periods).names)


def summing_matrix(hierarchy: Hierarchy = "spread", *, periods: int = HOURS) -> pd.DataFrame:
    """The summing matrix S of a hierarchy: the series to forecast, as weights over the day's periods.

    Args:
        hierarchy: A name, such as "spread" or "block", a function of the number of periods, or a summing matrix.
        periods: The periods in a day: 24 for hours, or 96 for quarter-hours.

    Returns:
        A data frame with one row for each series and one column for each period.

    Example:
        >>> import thief
        >>> S = thief.summing_matrix("spread")
        >>> S.shape
        (300, 24)
        >>> S.loc["spread_h05_h18", ["h05", "h06", "h18"]].tolist()
        [-1.0, 0.0, 1.0]
    """
    series = series_of(hierarchy, len(_period_names(periods)))
    return pd.DataFrame(series.weights, pd.Index(series.names, name="series"), _period_names(series.weights.shape[1]))


def to_series(values: Days, hierarchy: Hierarchy = "spread", *, periods: int = HOURS) -> pd.DataFrame:
    """A hierarchy's series, computed from prices or from any other input by period.

    Args:
        values: One row for each day and one column for each period.
        hierarchy: A name, such as "spread" or "block", a function of the number of periods, or a summing matrix.
        periods: The periods in a day: 24 for hours, or 96 for quarter-hours.

    Returns:
        A data frame with the same rows, and one column for each series.

    Example:
        >>> import thief
        >>> prices = [[50 + hour for hour in range(24)]]
        >>> thief.to_series(prices, "spread")["spread_h05_h18"].tolist()
        [13.0]
    """
    S = summing_matrix(hierarchy, periods=periods)
    return (by_name(values, list(S.columns), "values") @ S.T).rename_axis(columns=None)


def reconcile_forecasts(
    forecasts: Days,
    errors: Days | None = None,
    hierarchy: Hierarchy = "spread",
    *,
    periods: int = HOURS,
    estimator: Named = "schafer_strimmer",
    window: int = 1085,
    method: Named = "mint",
) -> pd.DataFrame:
    """One price curve a day, reconciled from separate forecasts of every series.

    Args:
        forecasts: One row for each day and one column for each of the hierarchy's series.
        errors: Earlier errors, actual minus forecast, with the same columns. If both tables are indexed by date, each
            day uses only the errors of earlier days. The estimator "identity" needs none.
        hierarchy: A name, such as "spread" or "block", a function of the number of periods, or a summing matrix.
        periods: The periods in a day: 24 for hours, or 96 for quarter-hours.
        estimator: How the errors' covariance is estimated: "schafer_strimmer", "ledoit_wolf", "variance", "identity",
            or a function from the errors, shaped (series, days), to that covariance.
        window: The most days of errors that one estimate uses.
        method: "mint", "bottom_up", or a function of S, W and the forecasts that returns the curves.

    Returns:
        A data frame with the rows of `forecasts`, and one column for each period.

    Example:
        >>> import numpy as np
        >>> import thief
        >>> errors = np.random.default_rng(0).normal(0, 10, (101, 300))
        >>> forecasts = thief.to_series(np.full((1, 24), 80), "spread") - errors[-1]
        >>> curves = thief.reconcile_forecasts(forecasts, errors[:-1], "spread")
        >>> bool(curves.iloc[0].std() < forecasts[curves.columns].iloc[0].std() / 2)
        True
    """
    S = summing_matrix(hierarchy, periods=periods)

    def by_series(table: Days, what: str) -> pd.DataFrame:
        # The rows of a plain matrix have no names to match.
        if is_matrix(hierarchy) and not isinstance(hierarchy, pd.DataFrame) and isinstance(table, pd.DataFrame):
            table = table.set_index("date") if "date" in table else table
            table = table if set(table) == set(S.index) else table.set_axis(range(table.shape[1]), axis=1)
        return by_name(table, list(S.index), what)

    base, past = by_series(forecasts, "forecasts"), None if errors is None else by_series(errors, "errors")
    curves = reconcile_days(S.to_numpy(), base, past, estimator, window, method=method)
    return pd.DataFrame(curves, base.index, S.columns)


def score_forecasts(
    prices: Days,
    forecasts: Mapping[str, Days],
    *,
    periods: int = HOURS,
    efficiencies: Sequence[float] = (1.0, 0.95, 0.9),
    cost: float = 25,
    real_battery: Mapping[str, Any] | None = None,
    metrics: Mapping[str, Named] | None = None,
) -> pd.DataFrame:
    """The errors of some forecasts, and the profits of a battery that trades on them.

    Args:
        prices: The actual prices, with one row for each day and one column for each period.
        forecasts: Tables like `prices`, by name. If all are indexed by date they are matched by date, and otherwise
            row by row. Skill scores and p-values compare each forecast with the first.
        periods: The periods in a day: 24 for hours, or 96 for quarter-hours.
        efficiencies: The one-way efficiencies at which the paper's single trade of 1 MWh is scored.
        cost: The cost of that trade.
        real_battery: The keys of `battery.real` in params.yaml, to score such a battery too.
        metrics: Your own, by name. Each takes the prices and a forecast, both shaped (days, periods), to a number.

    Returns:
        A data frame with one row for each forecast and one for the Oracle. docs/evaluation.md explains its columns.

    Example:
        >>> import numpy as np
        >>> import thief
        >>> prices = np.tile(np.arange(24) * 5.0, (2, 1))
        >>> scores = thief.score_forecasts(prices, {"too high": prices + 3})
        >>> scores.loc["too high", ["mae", "profit.eta_100"]].tolist()
        [3.0, 180.0]
    """
    settings = {"efficiencies": list(efficiencies), "cost": cost, "real": real_battery}
    battery, names = validate(BatteryParams, settings, source="score_forecasts"), _period_names(periods)
    own = own_metrics(validate(EvaluateParams, {"metrics": metrics or {}}, source="score_forecasts").metrics, "metrics")
    if not isinstance(forecasts, Mapping) or not forecasts:
        raise InputError('forecasts: name each one, as in {"base": base, "reconciled": curves}.')
    tables = [("prices", prices), *forecasts.items()]
    frames = [by_name(table, names, name, allow_others=True) for name, table in tables]
    dated = all(map(is_dated, frames))
    days = frames[1].index.sort_values() if dated else pd.date_range("2000-01-01", periods=len(frames[1]))
    for (name, _), frame in zip(tables, frames, strict=True):
        if dated and len(missing := days.difference(frame.index)):
            raise InputError(f"{name}: no row for {missing[0]:%Y-%m-%d}, which {tables[1][0]} has. Add or drop it.")
        if not dated and len(frame) != len(days):
            raise InputError(f"{name}: {len(frame)} days, but {tables[1][0]} has {len(days)}. Give the same days.")
    actual, *curves = ((frame.loc[days] if dated else frame).to_numpy() for frame in frames)
    by_forecast, history = dict(zip(forecasts, curves, strict=True)), frames[0] if dated else None
    return score_days(days.to_numpy(), actual, by_forecast, battery, history, metrics=own)
