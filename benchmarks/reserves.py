"""What reserves cost: a morning's offers beside its forecast, and a year's backtest beside one without them."""

from datetime import date
from pathlib import Path
from typing import Any

import typer
from ruamel.yaml import YAML

from benchmarks.stages import all_stages, project, run, run_stage

_THIEF = ["-c", "from thief.commands.cli import main; main()"]
_REAL = {"power_mw": 10, "capacity_mwh": 20, "start_soc": 0.5, "step_mw": 0.1, "cycles_per_day": 2}
_MARKET: dict[str, Any] = {"as_of": "07:30"}
_BOTH: dict[str, Any] = {"fcr": {}, "afrr": {}}


def _settings(reserves: dict[str, Any] | None) -> dict[str, Any]:
    return {"models": ["blend"], "hierarchies": ["combined"], "battery": {"real": _REAL, "reserves": reserves}}


def _morning(data: Path | None) -> None:
    """In quarter-hours, which take longest. The first run only compiles."""
    with project(data, date(2025, 1, 1), 1, market=_MARKET | {"resolution": 15}, **_settings(_BOTH)) as folder:
        commands = [["forecast", "--band-days", "0"]] * 2 + [["offer"]]
        _, forecast, offers = (run(folder, [*_THIEF, *each, "--date", "2025-11-25"]).wall_seconds for each in commands)
    print(f"Both gates' offers add {offers - forecast:.1f} s to the forecast, which is {offers / forecast:.2f} times.")


def _year(data: Path | None) -> None:
    """Reserves change no fit here, so the year without them only has to be evaluated again."""
    with project(data, date(2025, 1, 1), 365, market=_MARKET, **_settings(_BOTH)) as folder:
        costs = {stage[0]: run_stage(folder, *stage) for stage in all_stages("demo", "blend", ["combined"])}
        params = YAML(typ="safe", pure=True).load(folder / "params.yaml")
        YAML(typ="safe", pure=True).dump(params | _settings(None), folder / "params.yaml")
        alone = costs | {"evaluate": run_stage(folder, "evaluate")}
    seconds, without = (sum(cost.wall_seconds for cost in each.values()) for each in (costs, alone))
    peak = max(cost.peak for cost in costs.values()) / 1e9
    print(f"A year takes {seconds:.0f} s and {peak:.2f} GB, which is {seconds / without:.1f} times that without them.")


def main(data: Path | None = None) -> None:
    print(f"Data: {data or 'simulated'}")
    _morning(data)
    _year(data)


if __name__ == "__main__":
    typer.run(main)
