"""Backtest one model at each lead, on every group of series that the hierarchies use, or on one group."""

from typing import Annotated

from typer import Argument

from thief.artifacts import paths
from thief.artifacts.files import remove
from thief.artifacts.tables import read_panel, read_series, write_forecasts
from thief.backtest.rolling import Group, backtest, backtest_groups
from thief.hierarchy import GROUPS, OWN_GROUP
from thief.market.leads import LEADS, with_lead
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
    forecaster = load_model(model, choose(params.model, model, "model")).at_lead(lead)
    panel, window = read_panel(paths.panel(market), lead), params.backtest[market].window_at(lead)
    label = with_lead(f"{market} {model} {series or ''}".strip(), lead)
    groups = {
        name: Group(
            read_series(paths.series(market, name)),
            paths.errors(market, model, name, lead),
            paths.checkpoints(market, model, name, lead),
        )
        for name in _groups(market, series)
    }
    if series:
        forecasts = [backtest(forecaster, panel, window=window, **vars(groups[series]), run=params.run, label=label)]
    else:
        for name in [name for name, group in groups.items() if not len(group.series)]:
            del groups[name]
            _remove_outputs(market, model, name, lead)
        forecasts = backtest_groups(forecaster, panel, list(groups.values()), window, run=params.run, label=label)
    for name, table in zip(groups, forecasts, strict=True):
        write_forecasts(paths.forecasts(market, model, name, lead), table)


def main(market: str, model: str, series: Annotated[str | None, Argument()] = None) -> None:
    params = load_params()
    for lead in LEADS[1:]:
        if lead in params.backtest[market].leads:
            _run_lead(params, market, model, series, lead)
        else:
            for group in _groups(market, series):
                _remove_outputs(market, model, group, lead)


if __name__ == "__main__":
    run_stage(main)
