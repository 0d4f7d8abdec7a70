"""A market's data as fetched, gaps and all."""

from pathlib import Path

from thief.artifacts.files import atomic, read_json, read_table, write_json, write_table
from thief.market.data import MarketData


def write_market(folder: Path, data: MarketData) -> None:
    with atomic(folder) as partial:
        write_table(partial / "table.parquet", data.table.rename_axis("time").reset_index())
        write_table(partial / "fuels.parquet", data.fuels.rename_axis("date").reset_index())
        write_json(partial / "source.json", {"source": data.source, "simulated": data.simulated, "notes": data.notes})


def read_market(folder: Path) -> MarketData:
    return MarketData(
        table=read_table(folder / "table.parquet").set_index("time"),
        fuels=read_table(folder / "fuels.parquet").set_index("date"),
        **read_json(folder / "source.json"),
    )
