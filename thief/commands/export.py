"""`thief export`: a backtest's results as files for a paper or another program."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from thief.support.console import say
from thief.support.errors import InputError, choose, parse_day


def export(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where the files go.")] = Path("export"),
    output: Annotated[
        str, Option("--format", metavar="csv|parquet", help="The format of the forecasts and daily results.")
    ] = "csv",
    figures: Annotated[str, Option(metavar="pdf|svg|png", help="The format of the figures.")] = "pdf",
    day: Annotated[str | None, Option(help="The trading day to draw. Default: as in the report.")] = None,
) -> None:
    """Write forecasts, losses, tables and figures to files."""
    from thief.artifacts.files import atomic
    from thief.artifacts.lock import LOCK, settings_not_run
    from thief.params import PARAMS_FILE, load_params, read_yaml
    from thief.report.export import tidy_tables
    from thief.report.files import read_study
    from thief.report.page import render_report

    choose(dict.fromkeys(["csv", "parquet"]), output, "--format")
    choose(dict.fromkeys(["pdf", "svg", "png"]), figures, "--figures")
    params, chosen = load_params(), parse_day(day, "--day") if day else None
    if LOCK.is_file() and (keys := settings_not_run(LOCK.read_bytes(), read_yaml(PARAMS_FILE))):
        raise InputError(f"{PARAMS_FILE}: {', '.join(keys)} changed after the last run. Run `dvc repro` first.")
    if chosen:
        report = params.report.model_copy(update={"trading_day": dict.fromkeys(params.markets, chosen)})
        params = params.model_copy(update={"report": report})
    study = read_study(params)
    if chosen and all(chosen not in market.outcomes.days.tolist() for market in study.markets.values()):
        raise InputError(f"--day: {chosen} is not a scored day of any market. Choose one from the backtest.")

    for name, table in tidy_tables(study).items():
        with atomic(folder / f"{name}.{output}") as partial:
            if output == "csv":
                table.to_csv(partial, index=False, float_format="%.12g", lineterminator="\n")
            else:
                table.to_parquet(partial, index=False)
    for name, content in render_report(study, figure_format=figures).items():
        if name != "index.html":
            with atomic(folder / name) as partial:
                partial.write_bytes(content)
    say(f"Wrote forecasts.{output}, losses.{output}, profits.{output}, tables/ and figures/ to {folder}")
