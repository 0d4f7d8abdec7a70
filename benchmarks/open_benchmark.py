"""The open benchmark of Lago, Marcjasz, De Schutter and Weron (2021), tested against its stored forecasts."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
from typer import Option

from benchmarks.common import backtest_in_memory
from thief.evaluation.benchmarks import BASE
from thief.evaluation.significance import cpa_test, dm_test
from thief.hierarchy import HOURS
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.calendar import holidays_on
from thief.market.columns import LOAD, RENEWABLES
from thief.models import load_model
from thief.params import MarketParams, load_params
from thief.support.arrays import Array
from thief.support.console import run_stage
from thief.support.errors import InputError, choose

TEST_DAYS = 728
RIVALS = ("LEAR Ensemble", "DNN Ensemble")


@dataclass(frozen=True)
class Market:
    """inputs: what the file's two columns after the price hold. best: the lowest published MAE."""

    inputs: tuple[str, str]
    country: str
    best: float


MARKETS = {
    "NP": Market((LOAD, RENEWABLES), "NO", 1.58),
    "PJM": Market((LOAD, "zonal"), "US", 2.862),
    "BE": Market(("generation", LOAD), "BE", 5.870),
    "FR": Market(("generation", LOAD), "FR", 3.79),
    "DE": Market((LOAD, RENEWABLES), "DE", 3.29),
}


def _read_hours(path: Path) -> pd.DataFrame:
    """The benchmark's files have a time and then numbers, in 24 rows every day."""
    try:
        table = pd.read_csv(path, index_col=0, skipinitialspace=True).dropna(how="all").astype(float)
        table.index = pd.to_datetime(table.index, format="ISO8601")
    except ValueError as error:
        raise InputError(f"{path}: not a file of the benchmark: {str(error).splitlines()[0]}") from None
    if len(table) < HOURS * TEST_DAYS or len(table) % HOURS:
        raise InputError(f"{path}: {len(table)} rows are not {TEST_DAYS} or more whole days.")
    expected = pd.date_range(table.index[0].normalize(), periods=len(table), freq="h")
    if (wrong := (table.index != expected) | table.isna().any(axis=1)).any():
        raise InputError(f"{path}: the row for {expected[wrong][0]} is missing or incomplete.")
    return table


def read_market(folder: Path, name: str) -> Panel:
    path, market = folder / f"{name}.csv", choose(MARKETS, name, "--market")
    table = _read_hours(path)
    if table.shape[1] != 3:
        raise InputError(f"{path}: it should have a time, the price and two inputs, not {table.shape[1] + 1} columns.")
    price, *inputs = (values.to_numpy().reshape(-1, HOURS) for _, values in table.items())
    extra = dict(zip(market.inputs, inputs, strict=True))
    curves = {column: extra.pop(column) for column in (LOAD, RENEWABLES) if column in extra}
    panel = Panel(table.index[0].date(), price=price, curves=curves, scored=np.ones(len(price), bool), extra=extra)
    return replace(panel, holiday=holidays_on(panel.days, name, MarketParams(timezone="UTC", country=market.country)))


def read_rivals(folder: Path, name: str, panel: Panel) -> dict[str, Array]:
    """From `NP_forecasts.csv`, or from a file named as the authors' `Forecasts_NP_DNN_LEAR_ensembles.csv`."""
    for path in [*folder.glob(f"{name}_forecasts.csv"), *folder.glob(f"Forecasts_{name}_*.csv")]:
        table = _read_hours(path)[-HOURS * TEST_DAYS :]
        if table.index[-1].date() != panel.last_day:
            raise InputError(f"{path}: ends on {table.index[-1].date()}, but the prices end on {panel.last_day}.")
        return {rival: table[rival].to_numpy().reshape(-1, HOURS) for rival in RIVALS if rival in table}
    print(f"{name}: no stored forecasts in {folder}, so nothing is tested against them.")
    return {}


def main(
    folder: Path,
    model: Annotated[str, Option(help="One under `model:` in params.yaml.")] = "blend",
    hierarchy: Annotated[str, Option(help=f"Or `{BASE}`, for the hours alone.")] = "combined",
    market: Annotated[list[str] | None, Option(help="By default all five.")] = None,
    every: Annotated[int, Option(min=1, help="Run only one refit in so many.")] = 1,
) -> None:
    forecaster = load_model(model, choose(load_params().model, model, "--model"))
    panels = {name: read_market(folder, name) for name in market or MARKETS}
    for name, panel in panels.items():
        rivals = read_rivals(folder, name, panel)
        ours = backtest_in_memory(forecaster, panel, len(panel) - TEST_DAYS - LAGS, hierarchy, every=every)
        run = ~np.isnan(ours[BASE][:, 0])
        forecasts = {f"{model} {method}": curves for method, curves in ours.items()} | rivals
        losses = {key: np.abs(curves - panel.price[-TEST_DAYS:]).mean(axis=1)[run] for key, curves in forecasts.items()}
        print(f"{name}, {run.sum()} days. The best published MAE, of all {TEST_DAYS}, is {MARKETS[name].best}.")
        final = f"{model} {hierarchy}"
        for key, loss in losses.items():
            gain = loss - losses[final]
            tests = (
                "" if key == final else f" | {final} is better: DM p {dm_test(gain):.4f}, CPA p {cpa_test(gain):.4f}"
            )
            print(f"  {key} | MAE {loss.mean():.3f}{tests}", flush=True)


if __name__ == "__main__":
    run_stage(main)
