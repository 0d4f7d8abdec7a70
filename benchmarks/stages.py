"""A scratch project whose stages are run one by one, and measured."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from ruamel.yaml import YAML

ROOT = Path(__file__).parents[1]


class Cost(NamedTuple):
    """peak: the resident bytes of a command and all its workers. stolen: what a virtual machine's host withheld."""

    wall_seconds: float
    processor_seconds: float
    peak: int
    stolen_seconds: float


def _stolen() -> float:
    return float(getattr(psutil.cpu_times(), "steal", 0))


@contextmanager
def project(
    data: Path | None,
    start: date,
    days: int,
    code: Path = ROOT,
    market: Any = None,
    **settings: Any,
) -> Iterator[Path]:
    """With the market `demo`, which is simulated unless `data` is a folder of files. `code` has its params.yaml.

    market: further keys of that market.
    """
    yaml = YAML(typ="safe", pure=True)
    params = yaml.load(code / "params.yaml") | settings
    params["market"] = {"demo": {"timezone": "Europe/Berlin", "source": "simulated", **(market or {})}}
    params["backtest"] = {"demo": {"window": 1085, "start": str(start), "end": str(start + timedelta(days - 1))}}
    with tempfile.TemporaryDirectory() as name:
        yaml.dump(params, Path(name, "params.yaml"))
        if data:
            shutil.copytree(data, Path(name, "data/raw/demo"))
        yield Path(name)


def run(folder: Path, arguments: Sequence[str], code: Path = ROOT) -> Cost:
    """Run Python in the project, with `thief` and `stages` from the checkout `code`."""
    started, before, peak, stolen = time.perf_counter(), os.times(), 0, _stolen()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(
        [sys.executable, *arguments], cwd=folder, env=os.environ | {"PYTHONPATH": str(code)}, **quiet
    )
    status = None
    while status is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
        with suppress(psutil.TimeoutExpired):
            status = process.wait(0.5)
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed")
    after = os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(time.perf_counter() - started, used, peak, _stolen() - stolen)


def run_stage(folder: Path, name: str, *arguments: str, code: Path = ROOT) -> Cost:
    return run(folder, ["-m", f"stages.{name}", *arguments], code)


def all_stages(market: str, model: str, hierarchies: Sequence[str]) -> list[list[str]]:
    """Each stage of a backtest with its arguments, in order."""
    fitting = [["fetch", market], ["features", market], ["base_forecasts", market, model]]
    reconciling = [[stage, market, model, each] for each in hierarchies for stage in ("covariances", "reconcile")]
    return [*fitting, *reconciling, ["evaluate"], ["report"]]
