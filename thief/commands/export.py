"""`thief export`: a backtest's results as files for a paper, an owner or another program."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from thief.support.console import say
from thief.support.errors import InputError, choose, parse_day

if TYPE_CHECKING:
    from thief.report.study import Study

WORKBOOK = "batteries.xlsx"


def _refuse_changed_batteries(study: "Study") -> None:
    """dvc.lock does not list `batteries`. Results of an earlier release have no settings to compare."""
    stored, params = study.evaluation.batteries, study.params
    now = [own.model_dump_json() for market in params.markets for own in params.batteries_in(market).values()]
    if len(stored) and list(stored["settings"]) != now:
        raise InputError("params.yaml: batteries changed after the last run. Run `dvc repro` first.")


def _write_tables(study: "Study", folder: Path, output: str) -> list[str]:
    from thief.artifacts.files import atomic
    from thief.report.export import tidy_tables

    tables = {f"{name}.{output}": table for name, table in tidy_tables(study).items()}
    for name, table in tables.items():
        with atomic(folder / name) as partial:
            if output == "csv":
                table.to_csv(partial, index=False, float_format="%.12g", lineterminator="\n")
            else:
                table.to_parquet(partial, index=False)
    return list(tables)


def _write_workbook(study: "Study", path: Path) -> None:
    from thief.artifacts.files import atomic
    from thief.report.owner.account import accounts_of
    from thief.report.owner.workbook import write_workbook

    if not (accounts := accounts_of(study)):
        raise InputError(
            "--format xlsx: the backtest has no battery. Describe one as battery.real, and run `dvc repro`."
        )
    with atomic(path) as partial:
        write_workbook(partial, accounts)
    say(f"Wrote {path}")


def export(
    folder: Annotated[Path | None, Argument(metavar="[DIR]", help="Where the files go. Default: export.")] = None,
    output: Annotated[
        str,
        Option("--format", metavar="csv|parquet|xlsx", help="Tables in this format, or the batteries' workbook."),
    ] = "csv",
    figures: Annotated[str, Option(metavar="pdf|svg|png", help="The format of the figures.")] = "pdf",
    day: Annotated[str | None, Option(help="The trading day to draw. Default: as in the report.")] = None,
) -> None:
    """Write the backtest's results, tables and figures to files."""
    from thief.artifacts.files import atomic
    from thief.artifacts.lock import LOCK, settings_not_run
    from thief.params import PARAMS_FILE, load_params, read_yaml
    from thief.report.files import read_study
    from thief.report.page import render_report

    choose(dict.fromkeys(["csv", "parquet", "xlsx"]), output, "--format")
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

    _refuse_changed_batteries(study)
    folder = folder or Path("export")
    if output == "xlsx":
        return _write_workbook(study, folder / WORKBOOK)
    written = _write_tables(study, folder, output)
    for name, content in render_report(study, figure_format=figures).items():
        if name != "index.html":
            with atomic(folder / name) as partial:
                partial.write_bytes(content)
    say(f"Wrote {', '.join(written)}, tables/ and figures/ to {folder}")
