"""Time, peak memory and storage of a market's stages, for a test period and for a tenth of it."""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import psutil
import typer
from ruamel.yaml import YAML

ROOT = Path(__file__).parents[1]


def run(folder: Path, *stage: str) -> int:
    """The peak of the resident bytes of a stage and all its workers."""
    process = psutil.Popen([sys.executable, "-m", *stage], cwd=folder, stderr=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
        time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"{' '.join(stage)} failed")
    return peak


def measure(data: Path | None, model: str, days: int, workers: int) -> float:
    yaml = YAML(typ="safe", pure=True)
    params = yaml.load(ROOT / "params.yaml")
    test = {"window": 1085, "start": "2021-01-01", "end": str(date(2021, 1, 1) + timedelta(days - 1))}
    params |= {
        "markets": ["demo"],
        "models": [model],
        "backtest": {"demo": test},
        "run": {"workers": workers},
    }
    stages = [["fetch", "demo"], ["features", "demo"]]
    stages += [["base_forecasts", "demo", model, group] for group in ("hours", "blocks", "spreads")]
    stages += [[stage, "demo", model, h] for h in ("block", "spread") for stage in ("covariances", "reconcile")]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yaml.dump(params, folder / "params.yaml")
        (folder / "stages").symlink_to(ROOT / "stages")
        if data:
            shutil.copytree(data, folder / "data/raw/demo")
        seconds: dict[str, float] = {}
        peak = 0
        for stage, *arguments in [*stages, ["evaluate"], ["report"]]:
            started = time.perf_counter()
            peak = max(peak, run(folder, f"stages.{stage}", *arguments))
            seconds[stage] = seconds.get(stage, 0) + time.perf_counter() - started
        stored = sum({p.stat().st_ino: p.stat().st_size for p in folder.rglob("*") if p.is_file()}.values())
    total = sum(seconds.values())
    print(
        f"{days} days, {workers} workers: {total:.0f} s, of which base forecasts {seconds['base_forecasts']:.0f} s; "
        f"peak {peak / 1e9:.2f} GB; stored {stored / 1e9:.2f} GB"
    )
    return total


def main(data: Path | None = None, model: str = "arx", days: int = 1826, cores: bool = False) -> None:
    """With --cores, compare two workers with one."""
    print(f"Data: {data or 'simulated'}")
    if cores:
        print(f"Two workers are {measure(data, model, days, 1) / measure(data, model, days, 2):.2f} times one.")
    else:
        short = measure(data, model, days // 10, 2)
        print(f"Ten times the days take {measure(data, model, days, 2) / short:.1f} times as long.")


if __name__ == "__main__":
    typer.run(main)
