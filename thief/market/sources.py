"""Where a market's data comes from: the user's files when there are any, otherwise its `source`."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from thief.errors import InputError, choose
from thief.market.clock import day_grid
from thief.market.data import COLUMNS, LOAD, PRICE, RENEWABLES, MarketData
from thief.market.files import read_files
from thief.market.panel import LAGS
from thief.market.providers import PRICES_ONLY, PROVIDERS, download
from thief.market.simulated import simulate
from thief.params import MarketParams

FILES, SIMULATED = "files", "simulated"


def data_files(folder: Path) -> list[Path]:
    """The folder's files, without hidden ones and office programs' lock files."""
    found = (path for path in folder.rglob("*") if path.is_file())
    return sorted(p for p in found if not any(part.startswith((".", "~$")) for part in p.relative_to(folder).parts))


def first_day_needed(market: MarketParams, start: date, window: int) -> date:
    """For forecasts from `start`: the window, its lags, and the days that may fill a gap at their beginning."""
    return start - timedelta(min(window + LAGS + market.max_gap_days, (start - date(2000, 1, 1)).days))


def _sources(name: str, market: MarketParams) -> dict[str, str]:
    """Each column's source."""
    setting, source = f"params.yaml: market.{name}.source", market.source
    if isinstance(source, str):
        choose(dict.fromkeys([FILES, SIMULATED, *PROVIDERS]), source, setting)
        if source == SIMULATED and market.zone:
            raise InputError(
                f"{setting}: simulated data cannot stand in for the real zone {market.zone}. "
                "Remove `zone`, or choose another source."
            )
        price, forecasts = source, FILES if source in PRICES_ONLY else source
    else:
        price, forecasts = source.price, source.forecasts
        if SIMULATED in (price, forecasts):
            raise InputError(f"{setting}: simulated data cannot be mixed with real data. Name a provider or `files`.")
        choose(dict.fromkeys([FILES, *PROVIDERS]), price, f"{setting}.price")
        valid = [FILES, *(provider for provider in PROVIDERS if provider not in PRICES_ONLY)]
        choose(dict.fromkeys(valid), forecasts, f"{setting}.forecasts")
    return {PRICE: price, LOAD: forecasts, RENEWABLES: forecasts}


def _join(downloaded: MarketData, own: MarketData, resolution: int) -> MarketData:
    table = downloaded.table
    if not own.table.empty:
        table = table.join(own.table, how="outer")
        table = table.reindex(day_grid(table.index[0], table.index[-1], resolution))
    return replace(
        own,
        table=table[[column for column in dict.fromkeys([*COLUMNS, *table]) if column in table]],
        source="; ".join(filter(None, [downloaded.source, own.source])),
        notes=downloaded.notes + own.notes,
    )


def load_market(
    name: str,
    market: MarketParams,
    folder: Path,
    first: date,
    last: date,
    *,
    start: date | None = None,
    wait: float | None = None,
) -> MarketData:
    """Providers are asked for the days from `first` to `last`. Files and the simulated market come whole."""
    sources = _sources(name, market)
    paths = data_files(folder)
    if market.extra and not paths:
        raise InputError(f"{folder}: no file holds the extra column {market.extra[0]}. Add one, or clear `extra`.")
    if market.source == SIMULATED and not paths:
        return simulate(market.seed, market.resolution)
    own = read_files(paths, market, extra=market.extra) if paths else MarketData(pd.DataFrame(), "")
    found = [] if own.table.empty else [column for column in COLUMNS if column in own.table]
    if found and isinstance(market.source, str):
        return own
    if PRICE not in found and sources[PRICE] not in PROVIDERS:
        cause = "no prices" if paths else "no data files"
        raise InputError(f"{folder}: {cause}. Put the market's files there, as docs/data.md describes.")
    asked = {column: source for column, source in sources.items() if source in PROVIDERS and column not in found}
    return _join(download(name, market, asked, folder, first, last), own, market.resolution) if asked else own
