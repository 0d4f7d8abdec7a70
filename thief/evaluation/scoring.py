"""From forecasts as arrays to every table of results."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import pandas as pd

from thief.assets.battery import Battery
from thief.evaluation.accuracy import Metric, daily_errors, measure_accuracy, rolling_rmse
from thief.evaluation.ahead import lead_jobs, lead_table
from thief.evaluation.audit import periods_table
from thief.evaluation.batteries import battery_rows, trading_jobs
from thief.evaluation.days import Key
from thief.evaluation.intervals import interval_table
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.profit import profit_table, rolling_roc
from thief.evaluation.reserves import as_trades, reserve_jobs, reserve_rows
from thief.evaluation.significance import significance_table
from thief.evaluation.strategies import ORDERS, REAL_BATTERY, RESERVES, single_trades, strategy_of
from thief.evaluation.uncertainty import Uncertainty, uncertainty_tables
from thief.params import BatteryParams
from thief.support.console import progress
from thief.support.cores import one_thread
from thief.support.pool import map_processes

# A rough cost of a job, to tell whether more processes are worth starting.
_SECONDS_A_DAY, _SECONDS_A_DAY_OF_ORDERS = 0.002, 0.02


@dataclass(frozen=True)
class Evaluation:
    """Tidy tables, described in docs/formats.md."""

    errors: pd.DataFrame
    trades: pd.DataFrame
    accuracy: pd.DataFrame
    profit: pd.DataFrame
    significance: pd.DataFrame
    rolling_rmse: pd.DataFrame
    rolling_roc: pd.DataFrame
    uncertainty: pd.DataFrame
    bands: pd.DataFrame
    ahead: pd.DataFrame = field(default_factory=pd.DataFrame)
    intervals: pd.DataFrame = field(default_factory=pd.DataFrame)
    reserves: pd.DataFrame = field(default_factory=pd.DataFrame)
    periods: pd.DataFrame = field(default_factory=pd.DataFrame)
    batteries: pd.DataFrame = field(default_factory=pd.DataFrame)


def _run(job: Callable[[], Any]) -> Any:
    with one_thread():
        return job()


def _audited_periods(market: str, battery: Battery, results: Mapping[tuple[str, Key], Any]) -> Iterator[pd.DataFrame]:
    for (kind, (model, method)), result in results.items():
        if result.periods:
            table, strategy = periods_table(result.periods), strategy_of(battery.name, kind)
            labels = {"market": market, "battery": battery.name, "strategy": strategy, "model": model, "method": method}
            yield pd.DataFrame(labels, table.index).join(table)


def _joined(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def evaluate(
    markets: Iterable[Outcomes],
    battery: BatteryParams,
    *,
    workers: int = 1,
    metrics: Mapping[str, Metric] | None = None,
    batteries: Mapping[str, Sequence[Battery]] | None = None,
) -> Evaluation:
    """With several `workers`, the bands and the real batteries' schedules and orders are shared among processes.

    metrics: the user's own, by name. batteries: each market's real ones. By default that is `battery.real`.
    """
    assessed = [(outcomes, Uncertainty(outcomes)) for outcomes in markets]
    # First, so that a fault in a user's metric shows before the long jobs.
    accuracy = measure_accuracy((outcomes for outcomes, _ in assessed), metrics or {})
    if batteries is None:
        batteries = {outcomes.market: [Battery(battery)] * bool(battery.real) for outcomes, _ in assessed}
    trading = [
        [(own, {**trading_jobs(outcomes, own), **reserve_jobs(outcomes, own)}) for own in batteries[outcomes.market]]
        for outcomes, _ in assessed
    ]
    runs = [(kind, job) for _, own_jobs in chain(*trading) for (kind, _), job in own_jobs.items()]
    bidding = [job for wanted in (RESERVES, ORDERS) for kind, job in runs if kind == wanted]
    scheduling = [job for kind, job in runs if kind == REAL_BATTERY]
    scoring = [job for _, uncertainty in assessed for job in uncertainty.scoring_jobs()]
    by_lead = [job for outcomes, _ in assessed for job in lead_jobs(outcomes)]
    # The longest go first, so that the processes end together.
    jobs: list[Callable[[], Any]] = [*bidding, *scheduling, *by_lead, *scoring]
    seconds_a_day = _SECONDS_A_DAY_OF_ORDERS if bidding else _SECONDS_A_DAY
    seconds = seconds_a_day * max(len(outcomes.days) for outcomes, _ in assessed)
    done = dict(progress(map_processes(_run, jobs, workers, seconds_each=seconds), "evaluate", len(jobs), "job"))

    error_rows: list[pd.DataFrame] = []
    trade_rows: list[pd.DataFrame] = []
    with_reserves: list[pd.DataFrame] = []
    audits: list[pd.DataFrame] = []
    for (outcomes, uncertainty), fleet in zip(assessed, trading, strict=True):
        for key, curve in outcomes.curves.items():
            error_rows.append(outcomes.rows(*key, **daily_errors(curve, outcomes.prices)))
        for efficiency in battery.efficiencies:
            trade_rows.extend(single_trades(outcomes, uncertainty, efficiency, battery.cost))
        for own, own_jobs in fleet:
            results = {run: done[job] for run, job in own_jobs.items()}
            alone = {run: result for run, result in results.items() if run[0] != RESERVES}
            trade_rows.extend(battery_rows(outcomes, uncertainty, own, alone))
            for rows in reserve_rows(outcomes, own, results):
                with_reserves.append(rows)
                trade_rows.append(as_trades(rows, own))
            audits.extend(_audited_periods(outcomes.market, own, results))
    errors, trades = pd.concat(error_rows, ignore_index=True), pd.concat(trade_rows, ignore_index=True)
    band_measures, bands = uncertainty_tables([done[job] for job in scoring])
    return Evaluation(
        errors=errors,
        trades=trades,
        accuracy=accuracy,
        profit=profit_table(trades),
        significance=significance_table(errors),
        rolling_rmse=rolling_rmse(errors),
        rolling_roc=rolling_roc(trades),
        uncertainty=band_measures,
        bands=bands,
        ahead=lead_table([done[job] for job in by_lead]),
        intervals=interval_table(trades),
        reserves=_joined(with_reserves),
        periods=_joined(audits),
        batteries=pd.DataFrame(
            {"market": market, "battery": own.name, "settings": own.settings.model_dump_json()}
            for market, fleet in batteries.items()
            for own in fleet
        ),
    )
