"""A market's data as it is now, from its files and within the time that a live forecast has for downloads."""

from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path
from time import monotonic

from thief.artifacts import paths
from thief.data.sources.load import first_day_needed, load_market
from thief.data.sources.neighbours import with_neighbours
from thief.market.data import MarketData
from thief.market.gate import gate_of, tomorrow
from thief.market.publication import GATE
from thief.params import MarketParams
from thief.support import now

WAIT_SECONDS = 240


def current_data(
    name: str,
    market: MarketParams,
    day: date | None,
    window: int,
    *,
    wait: float = WAIT_SECONDS,
    others: Mapping[str, MarketParams] | None = None,
    raw: Path = paths.RAW,
    horizon: int = 1,
) -> MarketData:
    """Without a day, up to the one after tomorrow: that is the next to bid on once tomorrow's prices are out.

    others: all markets' settings, for the neighbours. They get what is left of `wait`.
    horizon: the days for which weather is wanted, from that one on.
    """
    start, started = day or tomorrow(market), monotonic()
    first, last = first_day_needed(market, start - timedelta(1), window), day or start + timedelta(1)
    data = load_market(name, market, raw / name, first, last, start=start, wait=wait, horizon=horizon)
    if others is None:
        return data
    return with_neighbours(data, name, others, raw, first, last, wait=wait - (monotonic() - started))


_SECONDS_TO_FIT_AND_BID, _LEAST_WAIT = 120, 20


def time_for_downloads(market: MarketParams, wait: float, gate: str = GATE) -> float:
    """Seconds: `wait`, or less when the auction with that gate is about to close."""
    left = (gate_of(market, tomorrow(market), gate) - now.now()).total_seconds()
    return wait if left <= 0 else min(wait, max(left - _SECONDS_TO_FIT_AND_BID, _LEAST_WAIT))
