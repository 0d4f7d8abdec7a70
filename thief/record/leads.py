"""How the recorded forecasts turned out at each lead."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from thief.evaluation.benchmarks import naive_forecast
from thief.forecasting.forecast import Forecast
from thief.record.bids import Entry
from thief.settlement.prices import in_real_periods
from thief.support.arrays import Array

ERRORS = ["mae", "rmse", "naive_mae", "coverage"]


def naive_for(filled: pd.DataFrame, day: date, lead: int = 1) -> Array:
    """Naive's forecast on the fixed clock, from prices with one row a day and no gaps."""
    days = pd.date_range(end=day, periods=8)
    return naive_forecast(filled.reindex(days).to_numpy(), days.to_numpy("datetime64[D]"), lead)[-1]


def errors_of(forecast: Forecast, actual: Array, naive: Array) -> dict[str, float]:
    """One day's `ERRORS`."""
    errors, band = actual - forecast.prices, forecast.band
    scores = {
        "mae": np.abs(errors).mean(),
        "rmse": (errors**2).mean() ** 0.5,
        "naive_mae": np.abs(actual - naive).mean(),
    }
    if band and not np.isnan(band["low"]).any():
        scores["coverage"] = 100 * ((band["low"] <= actual) & (actual <= band["high"])).mean()
    return scores


def further_errors(
    entry: Entry, by_clock: pd.DataFrame, filled: pd.DataFrame, autumn_days: Mapping[date, Array]
) -> list[dict[str, float]]:
    """The `lead` and the `ERRORS` of each of an entry's further days that has prices by now."""
    rows = []
    for lead, forecast in enumerate(entry.bid.forecast.further, 2):
        day = forecast.day
        actual = autumn_days.get(day.date, in_real_periods(by_clock, day.date, entry.market))
        if not np.isnan(actual).any():
            rows.append({"lead": lead, **errors_of(forecast, actual, naive_for(filled, day.date, lead)[day.on_clock])})
    return rows


def by_lead(daily: pd.DataFrame) -> pd.DataFrame:
    """For each `kind` and `lead`, the number of `days` and their `ERRORS`. Each day counts alike."""
    groups = daily.assign(rmse=daily["rmse"] ** 2).groupby(["kind", "lead"])
    table = groups[ERRORS].mean().assign(days=groups.size())
    return table.assign(rmse=table["rmse"] ** 0.5)[["days", *ERRORS]].reset_index()
