"""A study's forecasts and results as tidy tables, with one observation in each row."""

from collections.abc import Iterator

import pandas as pd

from thief.artifacts.keys import OF_RELEASE
from thief.evaluation.periods import KEYS
from thief.known.panel import clock_times
from thief.report.study import Study


def _forecasts(study: Study) -> Iterator[pd.DataFrame]:
    for name, market in study.markets.items():
        outcomes = market.outcomes
        times = clock_times(outcomes.days, outcomes.prices.shape[1])
        for lead, curves in {1: outcomes.curves, **outcomes.ahead}.items():
            for key, curve in curves.items():
                labels = dict(zip(KEYS, (name, *key), strict=True)) | {"lead": lead, "time": times}
                yield pd.DataFrame(labels | {"forecast": curve.ravel(), "price": outcomes.prices.ravel()})


def local_times(times: pd.Series, timezone: str) -> pd.Series:
    """As text with the UTC offset, such as 2025-10-26T02:00+01:00. Each is formatted once, as that is slow."""
    texts = {time: time.tz_convert(timezone).isoformat(timespec="minutes") for time in times.unique()}
    return times.map(texts).astype(str)


def _periods(study: Study) -> Iterator[pd.DataFrame]:
    for market, rows in study.evaluation.periods.groupby("market", sort=False):
        yield rows.assign(time=local_times(rows["time"], study.params.market[str(market)].timezone))


def tidy_tables(study: Study) -> dict[str, pd.DataFrame]:
    """By the name of each one's file. Every row says whether its market is simulated, and in which currency it is."""
    tables = {
        "forecasts": pd.concat(_forecasts(study), ignore_index=True),
        "losses": study.evaluation.errors,
        "profits": study.evaluation.trades[[*KEYS, "date", "strategy", "efficiency", "profit", "oracle"]],
    }
    if len(study.evaluation.periods):
        tables["periods"] = pd.concat(_periods(study), ignore_index=True)
    about = pd.DataFrame(
        [(name, market.currency, market.simulated) for name, market in study.markets.items()],
        columns=["market", "currency", "simulated"],
    )
    return {name: table.merge(about, on="market").assign(**OF_RELEASE) for name, table in tables.items()}
