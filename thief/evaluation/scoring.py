"""From forecasts as arrays to every table of results."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from thief.evaluation.accuracy import accuracy_table, daily_errors, rolling_rmse
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.profit import profit_table, rolling_roc
from thief.evaluation.significance import significance_table
from thief.evaluation.strategies import real_battery, single_trades
from thief.evaluation.uncertainty import Uncertainty, uncertainty_tables
from thief.params import BatteryParams


@dataclass(frozen=True)
class Evaluation:
    """Tidy tables, described in docs/evaluation.md."""

    errors: pd.DataFrame
    trades: pd.DataFrame
    accuracy: pd.DataFrame
    profit: pd.DataFrame
    significance: pd.DataFrame
    rolling_rmse: pd.DataFrame
    rolling_roc: pd.DataFrame
    uncertainty: pd.DataFrame
    bands: pd.DataFrame


def evaluate(markets: Iterable[Outcomes], battery: BatteryParams) -> Evaluation:
    error_rows: list[pd.DataFrame] = []
    trade_rows: list[pd.DataFrame] = []
    band_rows: list[tuple[pd.DataFrame, pd.DataFrame]] = []
    for outcomes in markets:
        uncertainty = Uncertainty(outcomes)
        band_rows.extend(uncertainty.score())
        for key, curve in outcomes.curves.items():
            error_rows.append(outcomes.rows(*key, **daily_errors(curve, outcomes.prices)))
        for efficiency in battery.efficiencies:
            trade_rows.extend(single_trades(outcomes, uncertainty, efficiency, battery.cost))
        if battery.real:
            trade_rows.extend(real_battery(outcomes, uncertainty, battery.real))
    errors, trades = pd.concat(error_rows, ignore_index=True), pd.concat(trade_rows, ignore_index=True)
    band_measures, bands = uncertainty_tables(band_rows)
    return Evaluation(
        errors=errors,
        trades=trades,
        accuracy=accuracy_table(errors),
        profit=profit_table(trades),
        significance=significance_table(errors),
        rolling_rmse=rolling_rmse(errors),
        rolling_roc=rolling_roc(trades),
        uncertainty=band_measures,
        bands=bands,
    )
