"""Make each market's raw folder, without which DVC refuses to start fetch, and note the state of its neighbours.

dvc.yaml cannot name the neighbours' folders, so fetch depends on that note instead.
"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from thief.artifacts import paths
from thief.artifacts.files import write_text
from thief.artifacts.raw import borrow_raw_files, raw_digest
from thief.params import load_params
from thief.support.console import run_stage

_PIPELINE, _SITE = Path("dvc.yaml"), Path("site.csv")
_SITE_HEADER = "time,max_charge_mw,max_discharge_mw,min_soc,max_soc,generation_mw,max_export_mw\n"


def _prepare(market: str, neighbours: dict[str, str]) -> None:
    """neighbours: each one's settings."""
    raw = paths.raw(market)
    if not raw.exists():
        raw.mkdir(parents=True)
        # Git keeps no empty folder, and a clone needs this one too.
        (raw / ".gitkeep").touch()
    for name in (market, *neighbours):
        borrow_raw_files(name)
    lines = [raw.as_posix(), *(f"{name} {raw_digest(name)} {settings}" for name, settings in neighbours.items())]
    write_text(paths.DATA / "folders" / market, "".join(f"{line}\n" for line in lines))


def main(
    market: Annotated[
        str | None, Argument(help="Prepare only this market, for a dvc.yaml that has one stage for each market.")
    ] = None,
) -> None:
    if market:
        _prepare(market, {})
        return
    params = load_params()
    # Today's stage evaluate depends on it, whether or not battery.site names it.
    if not _SITE.exists() and _PIPELINE.is_file() and _SITE.name in _PIPELINE.read_text(encoding="utf-8"):
        _SITE.write_text(_SITE_HEADER)
    settings = {name: own.model_dump_json(exclude_defaults=True) for name, own in params.market.items()}
    for name in params.markets:
        _prepare(name, {other: settings[other] for other in params.market[name].neighbours})


if __name__ == "__main__":
    run_stage(main)
