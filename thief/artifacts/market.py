"""A market's data as fetched, gaps and all."""

from pathlib import Path
from typing import Any

import pandas as pd

from thief.artifacts.files import atomic, read_json, read_table, write_json, write_table
from thief.market.data import MarketData, NeighbourData

_OPTIONAL = ("weather", "parts")


def _write_by_time(path: Path, table: pd.DataFrame) -> None:
    write_table(path, table.rename_axis("time").reset_index())


def _read_by_time(path: Path) -> pd.DataFrame:
    return read_table(path).set_index("time")


def write_market(folder: Path, data: MarketData) -> None:
    about: dict[str, Any] = {"source": data.source, "simulated": data.simulated, "notes": data.notes}
    about |= {"faults": data.faults} if data.faults else {}
    about |= {"currency": data.currency} if data.currency else {}
    with atomic(folder) as partial:
        _write_by_time(partial / "table.parquet", data.table)
        write_table(partial / "fuels.parquet", data.fuels.rename_axis("date").reset_index())
        for name in _OPTIONAL:
            if not getattr(data, name).empty:
                _write_by_time(partial / f"{name}.parquet", getattr(data, name))
        for name, neighbour in data.neighbours.items():
            _write_by_time(partial / "neighbours" / f"{name}.parquet", neighbour.table)
            about.setdefault("neighbours", {})[name] = {"published": neighbour.published}
        write_json(partial / "source.json", about)


def read_market(folder: Path) -> MarketData:
    table, about = _read_by_time(folder / "table.parquet"), read_json(folder / "source.json")
    about["neighbours"] = {
        name: NeighbourData(_read_by_time(folder / "neighbours" / f"{name}.parquet"), **settings)
        for name, settings in about.get("neighbours", {}).items()
    }
    optional = {name: _read_by_time(path) for name in _OPTIONAL if (path := folder / f"{name}.parquet").exists()}
    return MarketData(table=table, fuels=read_table(folder / "fuels.parquet").set_index("date"), **about | optional)
