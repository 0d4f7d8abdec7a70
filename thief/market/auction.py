"""The auction's day, which runs from midnight to midnight Central European time in every coupled zone."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from thief.market.clock import day_grid, to_fixed_clock
from thief.market.zones import ZONES, find_zone
from thief.params import MarketParams

CENTRAL = "Europe/Brussels"
_HOUR = timedelta(hours=1)
_MARGIN = timedelta(days=2)


def _is_central(timezone: str) -> bool:
    return [ZoneInfo(timezone).utcoffset(datetime(2025, month, 1)) for month in (1, 7)] == [_HOUR, 2 * _HOUR]


def _is_coupled(market: MarketParams) -> bool:
    if market.zone:
        return find_zone(market.zone) is not None
    return any(zone.timezone == market.timezone for zone in ZONES.values())


def auction_clock(market: MarketParams) -> str:
    """The time zone in which the market's delivery days start at midnight."""
    return CENTRAL if _is_coupled(market) and not _is_central(market.timezone) else market.timezone


def _wall(moments: pd.DatetimeIndex, timezone: str) -> pd.DatetimeIndex:
    return moments.tz_convert(timezone).tz_localize(None)


def _moments(times: pd.DatetimeIndex, step: str) -> pd.DatetimeIndex:
    """Real time that covers these wall times, whatever their clock."""
    return pd.date_range(times.min().normalize() - _MARGIN, times.max() + _MARGIN, freq=step, tz="UTC", unit="s")


def _constant_lead(times: pd.DatetimeIndex, timezone: str) -> pd.Timedelta | None:
    """How far the auction's clock is ahead around these times, if both clocks change at the same moments."""
    moments = _moments(times, "h")
    leads = (_wall(moments, CENTRAL) - _wall(moments, timezone)).unique()
    return leads[0] if len(leads) == 1 and not leads[0] % _HOUR else None


def _through_real_time(table: pd.DataFrame, market: MarketParams) -> pd.DataFrame:
    moments = _moments(pd.DatetimeIndex(table.index), "15min")
    real = table.reindex(_wall(moments, market.timezone).floor(f"{market.resolution}min")).set_axis(moments)
    return pd.DataFrame({column: to_fixed_clock(real[column], CENTRAL, market.resolution) for column in real})


def to_auction_clock(table: pd.DataFrame, market: MarketParams) -> pd.DataFrame:
    """From whole days on the local fixed clock to whole days on the auction's, from the first value to the last."""
    if auction_clock(market) == market.timezone or table.empty:
        return table
    lead = _constant_lead(pd.DatetimeIndex(table.index), market.timezone)
    # A shift lays the filled spring hour and the averaged autumn hour on the auction's own.
    moved = _through_real_time(table, market) if lead is None else table.set_axis(table.index + lead)
    known = moved.dropna(how="all").index
    return moved.reindex(day_grid(known[0], known[-1], market.resolution)) if len(known) else table.iloc[:0]


def local_times(times: pd.DatetimeIndex, market: MarketParams) -> pd.DatetimeIndex:
    """What the market's own clock shows at these times on the auction's fixed clock. Neither has a zone."""
    if auction_clock(market) == market.timezone or times.empty:
        return times
    if (lead := _constant_lead(times, market.timezone)) is not None:
        return times - lead
    # The doubled hour is taken at its first pass, and the skipped one as the hour after it.
    moments = times.tz_localize(CENTRAL, ambiguous=np.ones(len(times), dtype=bool), nonexistent=_HOUR)
    return _wall(moments, market.timezone)
