"""The processor time of `blend` with an early price on two workers, against the same under OMP_NUM_THREADS=1.

python -m benchmarks.threads data/raw/exaa    # a folder with the German files and EXAA's prices
"""

import os
from datetime import date
from pathlib import Path
from typing import Any
from unittest.mock import patch

import typer

from benchmarks.stages import project, run_stage


def _seconds(data: Path, days: int, variables: dict[str, str]) -> float:
    environment = {name: value for name, value in os.environ.items() if "THREADS" not in name} | variables
    settings: dict[str, Any] = {"models": ["blend"], "hierarchies": ["combined"], "run": {"workers": 2}}
    with project(data, date(2025, 1, 1), days, **settings) as folder, patch.dict(os.environ, environment, clear=True):
        for stage in ("fetch", "features"):
            run_stage(folder, stage, "demo")
        return run_stage(folder, "base_forecasts", "demo", "blend").processor_seconds


def main(data: Path, days: int = 182) -> None:
    # The first run compiles.
    _seconds(data, 1, {})
    free, limited = _seconds(data, days, {}), _seconds(data, days, {"OMP_NUM_THREADS": "1"})
    print(f"processor seconds: {free:.1f} against {limited:.1f} with OMP_NUM_THREADS=1, or {free / limited:.2f} times")


if __name__ == "__main__":
    typer.run(main)
