"""Downloads from data providers. Each provider's code and libraries load only when it is asked."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd

from thief.errors import InputError
from thief.market.clock import day_grid
from thief.market.data import PRICE, MarketData
from thief.market.providers.base import DownloadError
from thief.market.providers.store import update
from thief.params import MarketParams

PROVIDERS = {
    "smard": "thief.market.providers.smard:Smard",
    "entsoe": "thief.market.providers.entsoe:Entsoe",
    "omie": "thief.market.providers.omie:Omie",
}
PRICES_ONLY = {"omie"}


def download(
    name: str, market: MarketParams, asked: Mapping[str, str], raw: Path, first: date, last: date
) -> MarketData:
    """The days from `first` to `last` of each column in `asked`, from the provider that it names.

    What is not published is NaN. `raw` is where the user can put files instead.
    """
    times = day_grid(pd.Timestamp(first), pd.Timestamp(last), market.resolution)
    kinds = {source: resolve_name(PROVIDERS[source]) for source in asked.values()}
    table, credits, notes = pd.DataFrame(index=times), [], []
    try:
        # Made first, so that a wrong zone or a missing token fails before any download.
        providers = {source: kind(name, market) for source, kind in kinds.items()}
        for column, source in asked.items():
            provider = providers[source]
            folders, dates = update(provider, column, first, last)
            parts = provider.read(folders).reindex(times).dropna(axis=1, how="all")
            if parts.columns.empty:
                nothing = f"{provider.title} has no {column} for {market.zone} from {first} to {last}."
                if column == PRICE:
                    raise DownloadError(f"{nothing} Check market.{name}.zone and backtest.{name}.")
                notes.append(nothing)
                continue
            table[column] = parts.sum(axis=1, skipna=False)
            lacking = parts[parts.notna().any(axis=1)].isna().sum()
            notes += [f"{column}: {n} periods lack {part}, and count as gaps." for part, n in lacking.items() if n]
            when = " to ".join(sorted({str(min(dates)), str(max(dates))}))
            credits.append(f"{column}: {provider.title} ({provider.licence}), downloaded {when}")
            notes += provider.notes(column, first)
    except DownloadError as error:
        exports = "".join(f"\n  {column}: {kinds[source].by_hand[column]}" for column, source in asked.items())
        raise InputError(
            f"{name}: {error}\nOr download these by hand for {market.zone}, {first} to {last}, "
            f"and put them in {raw}/:{exports}"
        ) from None
    return MarketData(table, "; ".join(credits), notes=notes)
