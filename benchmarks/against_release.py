"""The time of today's code against that of the last release, both in one run.

python -m benchmarks.against_release daily --data data/raw/de15    # a quarter-hour `thief forecast`, after the first
python -m benchmarks.against_release blend --data data/raw/de      # five years, on one worker
python -m benchmarks.against_release arx --data data/raw/de        # five years with `block` and `spread`, on two
"""

import subprocess
import tempfile
from datetime import date
from enum import StrEnum
from pathlib import Path

import typer

from benchmarks.stages import ROOT, Cost, all_stages, project, run, run_stage

RELEASE = "3e3fb43"
# The path at which both have the command.
_FORECAST = ["-c", "from thief.cli import main; main()", "forecast", "--market", "demo", "--resolution", "15", "--date"]


class Work(StrEnum):
    DAILY = "daily"
    BLEND = "blend"
    ARX = "arx"


def _daily(code: Path, data: Path | None) -> list[Cost]:
    """The quicker of the two days that follow a first."""
    days = ["2026-03-24", "2026-03-25", "2026-03-26"] if data else ["2025-11-24", "2025-11-25", "2025-11-26"]
    with project(data, date(2025, 1, 1), 1, code, models=["blend"], hierarchies=["combined"]) as folder:
        _, *later = (run(folder, [*_FORECAST, day], code) for day in days)
    return [min(later, key=lambda cost: cost.processor_seconds)]


def _backtest(code: Path, data: Path | None, model: str, days: int) -> list[Cost]:
    hierarchies, workers = (["combined"], 1) if model == "blend" else (["block", "spread"], 2)
    settings = {"models": [model], "hierarchies": hierarchies, "run": {"workers": workers}}
    with project(data, date(2021, 1, 1), days, code, **settings) as folder:
        return [run_stage(folder, *stage, code=code) for stage in all_stages("demo", model, hierarchies)]


def main(work: Work, data: Path | None = None, days: int = 1826) -> None:
    print(f"Data: {data or 'simulated'}")
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
        codes = [Path(release), ROOT]
        then, now = (
            _daily(code, data) if work == Work.DAILY else _backtest(code, data, work.value, days) for code in codes
        )
    for measure in ("processor_seconds", "wall_seconds"):
        old, new = (sum(getattr(cost, measure) for cost in costs) for costs in (then, now))
        print(f"{measure.replace('_', ' ')}: {new:.1f} against {old:.1f}, or {new / old:.2f} of the release's")
    for label, costs in {"the release": then, "now": now}.items():
        print(f"wall seconds by stage, {label}:", ", ".join(f"{cost.wall_seconds:.1f}" for cost in costs))
    old, new = (max(cost.peak for cost in costs) / 1e9 for costs in (then, now))
    print(f"peak memory: {new:.2f} GB against {old:.2f} GB")


if __name__ == "__main__":
    typer.run(main)
