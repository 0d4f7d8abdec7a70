"""Backtest one model on one group of series."""

from thief.artifacts import paths
from thief.artifacts.tables import read_panel, read_series, write_forecasts
from thief.backtest.rolling import backtest
from thief.console import run_stage
from thief.errors import choose
from thief.models import load_model
from thief.params import load_params


def main(market: str, model: str, series: str) -> None:
    params = load_params()
    forecasts = backtest(
        load_model(model, choose(params.model, model, "model")),
        read_panel(paths.panel(market)),
        read_series(paths.series(market, series)),
        params.backtest[market].window,
        errors_folder=paths.errors(market, model, series),
        checkpoint_folder=paths.checkpoints(market, model, series),
        run=params.run,
        label=f"{market} {model} {series}",
    )
    write_forecasts(paths.forecasts(market, model, series), forecasts)


if __name__ == "__main__":
    run_stage(main)
