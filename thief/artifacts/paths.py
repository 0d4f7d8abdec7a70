"""Where each artifact lives, relative to the project's folder. dvc.yaml names the same paths."""

import os
from pathlib import Path

from thief.market.leads import lead_name
from thief.support.folders import STATE_VARIABLE

PIPELINE = Path("dvc.yaml")
DATA = Path("data")
RAW = DATA / "raw"
STAMPS = DATA / "stamps"
EVALUATION = DATA / "evaluation"
REPORTS = Path("reports")
METRICS = REPORTS / "metrics.json"
# Beside a model's groups of forecasts: its curves from before the test on, with its own band.
OUT_OF_SAMPLE = "out_of_sample"
# Outside every stage's outputs, which DVC deletes before a run.
SCRATCH = Path(".thief")


def workspace() -> Path:
    """The project's folder: this one, unless `dvc exp run --temp` or `--queue` runs in a copy below it."""
    copies = (folder for folder in Path.cwd().parents if folder.parts[-3:] == (".dvc", "tmp", "exps"))
    return next((folder.parents[2] for folder in copies), Path())


def state() -> Path:
    """Where the daily commands write: the record, the downloads and the page of scores. By default, the project."""
    return Path(os.environ.get(STATE_VARIABLE) or "")


def records() -> Path:
    return state() / DATA / "record"


def track_page(market: str) -> Path:
    return state() / REPORTS / "track" / f"{market}.html"


def raw(market: str) -> Path:
    return RAW / market


def record(market: str) -> Path:
    return records() / market


def blocks(market: str) -> Path:
    """The tables that a market's recorded forecasts share."""
    return record(market) / "blocks"


def market_data(market: str) -> Path:
    return DATA / "market" / market


def morning_data(market: str) -> Path:
    """The market's data as it is read for the morning's offers, where issue times make that differ."""
    return market_data(market) / "morning"


def reserve_prices(market: str) -> Path:
    return DATA / "features" / market / "reserves.parquet"


def panel(market: str) -> Path:
    return DATA / "features" / market / "panel.parquet"


def notes(market: str) -> Path:
    return DATA / "features" / market / "notes.json"


def series_folder(market: str) -> Path:
    return DATA / "features" / market / "series"


def series(market: str, group: str) -> Path:
    return series_folder(market) / f"{group}.parquet"


def _at_lead(group: str, lead: int) -> str:
    return group if lead == 1 else f"{group}-{lead_name(lead)}"


def forecasts(market: str, model: str, group: str, lead: int = 1) -> Path:
    return DATA / "forecasts" / market / model / f"{_at_lead(group, lead)}.parquet"


def errors(market: str, model: str, group: str, lead: int = 1) -> Path:
    return DATA / "errors" / market / model / _at_lead(group, lead)


def covariances(market: str, model: str, hierarchy: str) -> Path:
    return DATA / "covariances" / market / model / f"{hierarchy}.npz"


def reconciled(market: str, model: str, hierarchy: str) -> Path:
    return DATA / "reconciled" / market / model / f"{hierarchy}.parquet"


def checkpoints(market: str, model: str, group: str, lead: int = 1) -> Path:
    return SCRATCH / "checkpoints" / market / model / _at_lead(group, lead)
