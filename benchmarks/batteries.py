"""The time of `thief forecast` for ten batteries against that for one, in quarter-hours and with orders."""

from datetime import date
from pathlib import Path
from typing import Any

import typer

from benchmarks.stages import Cost, project, run

_FORECAST = ["-c", "from thief.commands.cli import main; main()", "forecast", "--resolution", "15", "--orders", "o.csv"]
_BATTERY = {"real": {"cycles_per_day": 2, "step_mw": 0.1}, "orders": {"groups": 3, "blocks": 15}}


def _second_day(data: Path | None, count: int) -> Cost:
    batteries = {f"b{number}": {"power_mw": number, "capacity_mwh": 2 * number} for number in range(1, count + 1)}
    settings: dict[str, Any] = {
        "models": ["blend"],
        "hierarchies": ["combined"],
        "battery": _BATTERY,
        "batteries": batteries,
    }
    with project(data, date(2025, 1, 1), 1, **settings) as folder:
        costs = [run(folder, [*_FORECAST, "--date", day]) for day in ("2025-11-24", "2025-11-25")]
    return costs[-1]


def main(data: Path | None = None) -> None:
    print(f"Data: {data or 'simulated'}")
    one, ten = (_second_day(data, count).wall_seconds for count in (1, 10))
    print(
        f"Ten batteries, with their own strategies: {ten:.1f} s against {one:.1f} s for one, or {ten / one:.2f} times"
    )


if __name__ == "__main__":
    typer.run(main)
