"""Tidy CSV and Parquet files: `time` and any of price and forecasts, or `date` and any of the fuels."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from thief.errors import InputError
from thief.market.clock import day_grid, to_fixed_clock
from thief.market.data import COLUMNS, FUELS, MarketData, no_fuels
from thief.params import MarketParams


def _read(path: Path) -> pd.DataFrame:
    try:
        frame = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, dtype=str)
    except ValueError as error:
        raise InputError(f"{path}: not a CSV or Parquet table ({error}).") from None
    frame = frame.rename(columns=lambda name: str(name).strip().lower()).dropna(how="all")
    key = "time" if "time" in frame else "date"
    names = [name for name in (COLUMNS if key == "time" else FUELS) if name in frame]
    if key not in frame or not names or frame.empty:
        raise InputError(f"{path}: needs rows of `time` and one of {COLUMNS}, or `date` and one of {FUELS}.")
    text = frame[key].astype(str)
    zoned = bool(text.str.contains(r"(?:Z|[+-]\d\d:\d\d)$").any())
    times = pd.to_datetime(text, format="ISO8601", utc=zoned, errors="coerce")
    values = frame[names].apply(pd.to_numeric, errors="coerce")
    unreadable = (frame[names].notna() & ~np.isfinite(values)).assign(**{key: times.isna()}).stack()
    if unreadable.any():
        row, name = unreadable.idxmax()
        raise InputError(f"{path}, line {row + 2}: cannot read {frame.at[row, name]!r} as {name}.")
    return values.set_axis(pd.DatetimeIndex(times))


def read_files(paths: Sequence[Path], market: MarketParams) -> MarketData:
    timezone, resolution = market.timezone, market.resolution
    parts: dict[str, list[pd.Series]] = {}
    for path in paths:
        for name, values in _read(path).items():
            placed = values.dropna() if name in FUELS else to_fixed_clock(values, timezone, resolution)
            parts.setdefault(str(name), []).append(placed)
    merged = {name: pd.concat(found).groupby(level=0).mean() for name, found in parts.items()}
    table = pd.DataFrame({name: merged[name] for name in COLUMNS if name in merged})
    if table.empty:
        raise InputError(f"{paths[0].parent}: no prices. Add a file with the columns time and price.")
    fuels = {name: merged[name] for name in FUELS if name in merged}
    return MarketData(
        table=table.reindex(day_grid(table.index[0], table.index[-1], resolution)),
        fuels=pd.DataFrame(fuels) if fuels else no_fuels(),
        source=f"Files: {', '.join(path.name for path in paths)}",
    )
