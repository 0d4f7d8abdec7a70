"""The results as DVC reads them: nested metrics and thinned plot data."""

from collections.abc import Collection, Mapping
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np
import pandas as pd

from thief.evaluation.accuracy import MEASURES, RMAE, SKILLS, own_metric_names
from thief.evaluation.ahead import LEAD_MEASURES
from thief.evaluation.batteries import WARNING
from thief.evaluation.benchmarks import BASE, BASE_SPREADS, BENCHMARKS
from thief.evaluation.periods import KEYS, OVERALL
from thief.evaluation.profit import STEP_GAP
from thief.evaluation.reserves import reserve_totals
from thief.evaluation.scoring import Evaluation
from thief.evaluation.significance import MIN_DAYS
from thief.evaluation.strategies import REAL_BATTERY, SINGLE_TRADE
from thief.evaluation.uncertainty import BAND_MEASURES, CRPS
from thief.market.leads import lead_name

_PLOT_POINTS = 250


def efficiency_key(efficiency: float) -> str:
    """eta_100, eta_095, eta_0925: the digits without the point, to at least two decimals."""
    return "eta_" + np.format_float_positional(efficiency, min_digits=2).replace(".", "")


def overall(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["period"] == OVERALL]


def single_trade(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["strategy"] == SINGLE_TRADE]


def at_best_efficiency(table: pd.DataFrame) -> pd.DataFrame:
    """The single trade's rows at the highest efficiency."""
    rows = single_trade(table)
    return rows[rows["efficiency"] == rows["efficiency"].max()]


def nested_metrics(
    evaluation: Evaluation, simulated: Collection[str], foreign: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """market -> model -> method -> measures. Undefined values are left out."""
    metrics: dict[str, Any] = {}

    def put(row: dict[str, Any], value: float, *path: str, digits: int = 4) -> None:
        if np.isnan(value):
            return
        model = metrics.setdefault(row["market"], {}).setdefault(row["model"], {})
        entry = model.setdefault(row["method"], {"simulated": True} if row["market"] in simulated else {})
        if foreign and row["market"] in foreign:
            entry["currency"] = foreign[row["market"]]
        for key in path[:-1]:
            entry = entry.setdefault(key, {})
        entry[path[-1]] = round(value, digits) + 0.0  # Adding zero turns -0.0 into 0.0.

    for row in overall(evaluation.accuracy).to_dict("records"):
        for name in [*MEASURES, RMAE, *SKILLS]:
            put(row, row[name], name)
        for name in own_metric_names(evaluation.accuracy):
            # A user's metric may be of any size.
            put(row, row[name], name, digits=max(4, 3 - int(np.floor(np.log10(abs(row[name]) or 1)))))
    for row in overall(evaluation.uncertainty).to_dict("records"):
        for name in [*BAND_MEASURES, CRPS]:
            put(row, row[name], name)
    for row in overall(evaluation.profit).to_dict("records"):
        for name in ("profit", "roc"):
            if row["strategy"] == SINGLE_TRADE:
                put(row, row[name], name, efficiency_key(row["efficiency"]))
            else:
                put(row, row[name], *row["strategy"].split("."), name)
        if row["strategy"].endswith(REAL_BATTERY) and STEP_GAP in row:
            put(row, row[STEP_GAP], *row["strategy"].split("."), STEP_GAP)
    for row in reserve_totals(evaluation.reserves).to_dict("records"):
        for name in list(row)[len(KEYS) + 1 :]:
            put(row, row[name], *row["strategy"].split("."), *name.split("."))
        own = reduce(getitem, [*map(row.get, KEYS), *row["strategy"].split(".")], metrics)
        own["capacity_payments_only"] = True
    for row in evaluation.ahead.to_dict("records"):
        for name in LEAD_MEASURES:
            put(row, row[name], "ahead", lead_name(row["lead"]), name)
    return metrics


def caveats(evaluation: Evaluation) -> list[str]:
    """A sentence on each result that is undefined, and on each battery whose bids had warnings."""
    profit, accuracy, tests = overall(evaluation.profit), overall(evaluation.accuracy), evaluation.significance
    idle = profit[profit["roc"].isna()]
    batteries = np.where(
        idle["strategy"] == SINGLE_TRADE, idle["efficiency"].map("at efficiency {:g}".format), "of the real battery"
    )
    exact = accuracy[(accuracy["method"] == BASE) & ~accuracy["model"].isin(BENCHMARKS)]
    exact = exact[exact[SKILLS].isna().any(axis=1)]
    warned = evaluation.trades.reindex(columns=["market", "strategy", "date", WARNING]).dropna()
    return [
        *(
            f"{market}: {strategy} has warnings on {rows['date'].nunique()} days, which the table `trades` lists. "
            f"On {rows['date'].iloc[0]:%Y-%m-%d}: {rows[WARNING].iloc[0]}"
            for (market, strategy), rows in warned.groupby(["market", "strategy"], sort=False)
        ),
        *(
            f"{market}: ROC {battery} is left out, since even the Oracle earns nothing."
            for market, battery in dict.fromkeys(zip(idle["market"], batteries, strict=True))
        ),
        *(
            f"{row.market}: skill scores of {row.model} are left out where its Base error is zero."
            for row in exact.itertuples()
        ),
        *(
            f"{market}: fewer than {MIN_DAYS} days are scored, too few to test, so every p-value is 1."
            for market in tests.loc[tests["days"] < MIN_DAYS, "market"].unique()
        ),
    ]


def plot_data(
    evaluation: Evaluation, simulated: Collection[str], foreign: Mapping[str, str] | None = None
) -> dict[str, pd.DataFrame]:
    """The rolling measures in long form, with at most 250 points a line."""
    plots = {}
    for measure, table in {"rmse": evaluation.rolling_rmse, "roc": at_best_efficiency(evaluation.rolling_roc)}.items():
        rows = table[~table["model"].isin(BENCHMARKS) & (table["method"] != BASE_SPREADS)]
        lines = rows.groupby(KEYS, sort=False)
        step = np.ceil(lines["date"].transform("size") / _PLOT_POINTS)
        rows = rows.loc[lines.cumcount(ascending=False) % step == 0, [*KEYS, "date", measure]].dropna()
        labels = {market: f"{market} ({money})" for market, money in (foreign or {}).items()}
        labels |= {market: f"{market} (simulated)" for market in simulated}
        plots[f"rolling_{measure}"] = rows.replace({"market": labels}).round({measure: 3})
    return plots
