"""A stage of earlier releases' dvc.yaml: make each market's raw folder, and note the state of its neighbours."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from thief.artifacts import paths
from thief.artifacts.files import write_text
from thief.artifacts.raw import make_raw_folder, raw_digest
from thief.params import load_params
from thief.support.console import run_stage

_SITE = Path("site.csv")
_SITE_HEADER = "time,max_charge_mw,max_discharge_mw,min_soc,max_soc,generation_mw,max_export_mw\n"


def _prepare(market: str, neighbours: dict[str, str]) -> None:
    """neighbours: each one's settings."""
    make_raw_folder(market, list(neighbours))
    lines = [paths.raw(market).as_posix(), *(f"{name} {raw_digest(name)} {own}" for name, own in neighbours.items())]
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
    # Their stage evaluate may depend on it, whether or not battery.site names it.
    if not _SITE.exists() and paths.PIPELINE.is_file() and _SITE.name in paths.PIPELINE.read_text(encoding="utf-8"):
        _SITE.write_text(_SITE_HEADER)
    settings = {name: own.model_dump_json(exclude_defaults=True) for name, own in params.market.items()}
    for name in params.markets:
        _prepare(name, {other: settings[other] for other in params.market[name].neighbours})


if __name__ == "__main__":
    run_stage(main)
