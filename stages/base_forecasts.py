"""Backtest one model at each lead, on every group of series that the hierarchies use, or on one group."""

from typing import Annotated

import pandas as pd
from typer import Argument

from thief.artifacts import paths
from thief.artifacts.files import remove
from thief.artifacts.tables import has_lead, read_panel, read_series, write_forecasts
from thief.backtest.base_forecasts import Backtest
from thief.backtest.rolling import days_tested
from thief.hierarchy import BOTTOM, GROUPS, OWN_GROUP
from thief.market.leads import FURTHER, MORNING
from thief.models import load_model
from thief.params import Params, load_params
from thief.support.console import run_stage
from thief.support.errors import choose


def _remove_outputs(market: str, model: str, group: str, lead: int) -> None:
    remove(paths.errors(market, model, group, lead))
    remove(paths.forecasts(market, model, group, lead))


def _groups(market: str, series: str | None) -> list[str]:
    """Ours, and the user's that the features stage has stored."""
    own = sorted(path.stem for path in paths.series_folder(market).glob(f"*{OWN_GROUP}.parquet"))
    return [series] if series else [*GROUPS, *own]


def _run_lead(params: Params, market: str, model: str, series: str | None, lead: int) -> None:
    forecaster = load_model(model, choose(params.model, model, "model"), others=params.model)
    panel = read_panel(paths.panel(market), lead)
    forecaster, window = forecaster.at_lead(panel.lead), params.backtest[market].window_at(panel.lead)
    groups = {name: read_series(paths.series(market, name)) for name in _groups(market, series)}
    unused = [name for name, its_series in groups.items() if not len(its_series)]
    for name in [*unused, paths.OUT_OF_SAMPLE] if not series or series == BOTTOM else unused:
        _remove_outputs(market, model, name, lead)
    if series in unused:
        # An earlier release's dvc.yaml has a stage for each group, which must write its outputs.
        paths.errors(market, model, series, lead).mkdir(parents=True)
        tables = {series: pd.DataFrame(index=days_tested(panel, window))}
    else:
        used = {name: its_series for name, its_series in groups.items() if name not in unused}
        tables = Backtest(market, model, forecaster, panel, window, params.run, lead).forecasts(used)
    for name, table in tables.items():
        write_forecasts(paths.forecasts(market, model, name, lead), table)


def main(market: str, model: str, series: Annotated[str | None, Argument()] = None) -> None:
    params = load_params()
    for lead in (1, *FURTHER):
        if lead in params.backtest[market].leads or (lead == MORNING and has_lead(paths.panel(market), lead)):
            _run_lead(params, market, model, series, lead)
        else:
            for group in _groups(market, series):
                _remove_outputs(market, model, group, lead)


if __name__ == "__main__":
    run_stage(main)
