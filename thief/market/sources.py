"""Where a market's data comes from: the user's files when there are any, otherwise its `source`."""

from pathlib import Path

from thief.errors import InputError, choose
from thief.market.data import MarketData
from thief.market.simulated import simulate
from thief.market.files import read_files
from thief.params import MarketParams


def data_files(folder: Path) -> list[Path]:
    """The folder's files, without hidden ones and office programs' lock files."""
    found = (path for path in folder.rglob("*") if path.is_file())
    return sorted(p for p in found if not any(part.startswith((".", "~$")) for part in p.relative_to(folder).parts))


def load_market(name: str, market: MarketParams, folder: Path) -> MarketData:
    choose(dict.fromkeys(["files", "simulated"]), market.source, f"params.yaml: market.{name}.source")
    if paths := data_files(folder):
        return read_files(paths, market)
    if market.source == "simulated":
        return simulate(market.seed, market.resolution)
    raise InputError(f"{folder}: no data files. Put the market's files there, as docs/data.md describes.")
