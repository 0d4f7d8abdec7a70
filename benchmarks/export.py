"""`thief export` for five years of quarter-hours and three batteries, beside pandas writing the same periods."""

import time
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import typer

from benchmarks.stages import all_stages, project, run, run_stage

_EXPORT = ["-c", "from thief.commands.cli import main; main()", "export", "--format"]
_SHARE_FOR_PANDAS = 0.05


def _pandas_seconds(periods: pd.DataFrame, folder: Path) -> float:
    """For a workbook of plain values, from a part of the rows."""
    rows = periods.head(round(_SHARE_FOR_PANDAS * len(periods)))
    rows = rows[["battery", "date", "price", "bought_mwh", "sold_mwh", "stored_mwh", "trading", "wear", "profit"]]
    started = time.perf_counter()
    rows.to_excel(folder / "peer.xlsx", index=False, engine="xlsxwriter")
    return (time.perf_counter() - started) / _SHARE_FOR_PANDAS


def main(data: Path | None = None) -> None:
    print(f"Data: {data or 'simulated'}")
    settings: dict[str, Any] = {
        "models": ["arx"],
        "hierarchies": ["block"],
        "model": {"arx": {"refit_every": 365}},
        "battery": {"real": None},
        "batteries": {f"h{hours}": {"power_mw": 20, "capacity_mwh": 20 * hours} for hours in (1, 2, 4)},
    }
    with project(data, date(2021, 1, 1), 1826, market={"resolution": 15}, **settings) as folder:
        for stage in all_stages("demo", "arx", ["block"])[:-1]:
            run_stage(folder, *stage)
        costs = {output: run(folder, [*_EXPORT, output]) for output in ("xlsx", "csv")}
        periods = pd.read_parquet(folder / "data/evaluation/periods.parquet")
        ratio = costs["xlsx"].wall_seconds / _pandas_seconds(periods, folder)
    for output, cost in costs.items():
        print(f"{len(periods):,} periods as {output}: {cost.wall_seconds:.0f} s and {cost.peak / 1e9:.2f} GB.")
    print(f"The workbook takes {ratio:.2f} times as long as pandas needs for its periods alone, without formulas.")


if __name__ == "__main__":
    typer.run(main)
