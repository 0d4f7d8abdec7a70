"""What mixing in Chronos-2 adds to a daily `thief forecast` in quarter-hours, once its earlier errors are kept."""

from datetime import date
from pathlib import Path
from typing import Any

import typer

from benchmarks.stages import Cost, project, run

_FORECAST = ["-c", "from thief.commands.cli import main; main()", "forecast", "--resolution", "15"]


def _second_day(data: Path | None, members: list[str]) -> Cost:
    settings: dict[str, Any] = {
        "models": ["blend"],
        "hierarchies": ["combined"],
        "model": {"blend": {"mix_with": members}},
    }
    with project(data, date(2025, 1, 1), 1, **settings) as folder:
        costs = [run(folder, [*_FORECAST, "--date", day]) for day in ("2025-11-24", "2025-11-25")]
    return costs[-1]


def main(data: Path | None = None) -> None:
    print(f"Data: {data or 'simulated'}")
    alone, mixed = _second_day(data, []), _second_day(data, ["chronos"])
    seconds, ratio = mixed.wall_seconds - alone.wall_seconds, mixed.wall_seconds / alone.wall_seconds
    print(f"blend alone takes {alone.wall_seconds:.1f} s and {alone.peak / 1e9:.2f} GB.")
    print(f"Chronos-2 adds {seconds:.1f} s and {(mixed.peak - alone.peak) / 1e9:.2f} GB, which is {ratio:.2f} times.")


if __name__ == "__main__":
    typer.run(main)
