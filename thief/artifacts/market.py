"""A market's data as fetched, gaps and all."""

from pathlib import Path

from thief.artifacts.files import atomic, read_json, read_table, write_json, write_table
from thief.market.data import MarketData, no_weather


def write_market(folder: Path, data: MarketData) -> None:
    with atomic(folder) as partial:
        write_table(partial / "table.parquet", data.table.rename_axis("time").reset_index())
        write_table(partial / "fuels.parquet", data.fuels.rename_axis("date").reset_index())
        if not data.weather.empty:
            write_table(partial / "weather.parquet", data.weather.rename_axis("time").reset_index())
        write_json(partial / "source.json", {"source": data.source, "simulated": data.simulated, "notes": data.notes})


def read_market(folder: Path) -> MarketData:
    weather = folder / "weather.parquet"
    return MarketData(
        table=read_table(folder / "table.parquet").set_index("time"),
        fuels=read_table(folder / "fuels.parquet").set_index("date"),
        weather=read_table(weather).set_index("time") if weather.exists() else no_weather(),
        **read_json(folder / "source.json"),
    )
