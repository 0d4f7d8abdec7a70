"""Spans of days that results are summed over."""

import pandas as pd

OVERALL = "all"
KEYS = ["market", "model", "method"]
ROLLING_DAYS = 180


def with_periods(daily: pd.DataFrame) -> pd.DataFrame:
    """Each row twice: once in the `period` "all", once in its year."""
    years = daily["date"].dt.year.astype(str)
    return pd.concat([daily.assign(period=OVERALL), daily.assign(period=years)], ignore_index=True)


def rolling_means(daily: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """Means over the `window` days up to each `date`: 180, or a quarter of a test period under 360 days."""
    parts = []
    for _, days in daily.groupby(keys, sort=False):
        window = ROLLING_DAYS if len(days) >= 2 * ROLLING_DAYS else max(1, len(days) // 4)
        means = days[columns].rolling(window).mean()
        parts.append(days[[*keys, "date"]].assign(window=window).join(means).iloc[window - 1 :])
    return pd.concat(parts, ignore_index=True)
