"""What every provider does: cut time into chunks, save one, and read the saved ones back."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from thief.artifacts.files import read_table, write_table
from thief.market import data
from thief.market.clock import day_grid, to_fixed_clock
from thief.market.columns import LOAD, PRICE, RENEWABLES
from thief.market.zones import find_zone
from thief.params import MarketParams
from thief.support.errors import InputError, choose

# A Monday: DE-AT-LU became DE-LU and AT. Chunks are counted from it, so that none spans the split.
ZONE_SPLIT = date(2018, 10, 1)
SPLIT_ZONES = ("DE-LU", "AT")
QUARTER_HOUR_AUCTION = data.QUARTER_HOUR_AUCTION
VALUES = "values.parquet"
# Where to find each column on ENTSO-E's site, which has all zones.
ENTSOE_EXPORTS = {
    PRICE: "Market > Energy Prices (day-ahead), as CSV, from https://transparency.entsoe.eu",
    LOAD: "Load > Total Load - Day Ahead / Actual, as CSV, from https://transparency.entsoe.eu",
    RENEWABLES: "Generation > Generation Forecasts for Wind and Solar, as CSV, from https://transparency.entsoe.eu",
}


class DownloadError(InputError):
    """A provider gave no usable answer. Files downloaded by hand are a way round it."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}".strip())
        self.cause = cause


class Halt(DownloadError):
    """Asking for another chunk is of no use now."""


class OutOfTime(Halt):
    """A live download's time is up."""


class RateLimited(OutOfTime):
    """The provider's rate limit allows no other request in the time left."""


class NoAccess(Halt):
    """The provider was not asked, as it takes a key. remedy: what a key would add to another provider's data."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.remedy = remedy


class LostValues(DownloadError):
    """An answer lacks what the last one had. The saved values stay."""


@dataclass(frozen=True)
class Chunk:
    """The days, inclusive and on the provider's clock, that are downloaded and kept together."""

    first: date
    last: date

    def bounds(self, timezone: str) -> tuple[pd.Timestamp, pd.Timestamp]:
        """The chunk's start, and the next one's."""
        return pd.Timestamp(self.first, tz=timezone), pd.Timestamp(self.last + timedelta(1), tz=timezone)


@dataclass(frozen=True)
class Coverage:
    """parts: the components found, such as solar. whole: none of them has a gap."""

    parts: list[str]
    whole: bool


class Provider(ABC):
    key: str
    title: str
    licence: str
    by_hand: dict[str, str]
    timezone: str
    # Whether a whole chunk may still change in its first days.
    revises = True
    # How many chunks are asked for at once. Above 1, `save` must be safe in threads.
    side_by_side = 1

    def __init__(self, name: str, market: MarketParams, zones: Sequence[str]) -> None:
        setting = f"params.yaml: market.{name}.zone"
        if market.zone is None:
            raise InputError(f"{setting}: {self.title} needs the bidding zone, such as {zones[0]}.")
        self.market, self.zone = market, market.zone.upper().replace("_", "-")
        if self.zone not in zones and (known := find_zone(market.zone)):
            self.zone = known.code
        choose(dict.fromkeys(zones), self.zone, f"{setting} (for {self.title})")

    @abstractmethod
    def chunks(self, first: date, last: date) -> list[Chunk]:
        """Those that cover the days. Their bounds do not depend on the days asked for."""

    @abstractmethod
    def save(self, column: str, chunk: Chunk, folder: Path) -> Coverage:
        """Download into an empty folder."""

    @abstractmethod
    def read(self, folders: Sequence[Path]) -> pd.DataFrame:
        """Saved chunks on the market's fixed clock. The columns add up to the quantity."""

    def check_access(self) -> None:  # noqa: B027
        """Raise DownloadError if no request can succeed. Saved chunks can be read all the same."""

    def folder_name(self, column: str) -> str:
        return column

    def assemble(self, column: str, folders: Sequence[Path], first: date, last: date) -> tuple[pd.DataFrame, list[str]]:
        """What is saved of the input, empty if there is nothing of it; and notes on it."""
        return self.read(folders), self.notes(column, first)

    def terms(self, folders: Sequence[Path]) -> str:
        """The licence of these chunks."""
        return self.licence

    def least_seconds(self, column: str) -> float:
        """What a chunk takes at the provider's rate limit, where that is slower than its answers."""
        return 0

    def covers_more_than_the_zone(self, column: str) -> bool:
        return False

    def notes(self, column: str, first: date) -> list[str]:
        stitched = column == PRICE and self.zone in SPLIT_ZONES and first < ZONE_SPLIT
        return [f"price: before {ZONE_SPLIT} the prices are those of the joint zone DE-AT-LU."] if stitched else []


class SeriesProvider(Provider):
    """One whose answers carry real timestamps, which are kept as Parquet."""

    chunk_days: int

    @abstractmethod
    def ask(self, column: str, chunk: Chunk) -> dict[str, pd.Series]:
        """Each component, in EUR/MWh or MW, indexed by UTC."""

    def chunks(self, first: date, last: date) -> list[Chunk]:
        start = first - timedelta((first - ZONE_SPLIT).days % self.chunk_days)
        starts = (start + timedelta(n) for n in range(0, (last - start).days + 1, self.chunk_days))
        return [Chunk(day, day + timedelta(self.chunk_days - 1)) for day in starts]

    def save(self, column: str, chunk: Chunk, folder: Path) -> Coverage:
        return self.keep(self.ask(column, chunk), chunk, folder)

    def keep(self, parts: dict[str, pd.Series], chunk: Chunk, folder: Path) -> Coverage:
        """Write the chunk's days of these answers into an empty folder."""
        start, end = chunk.bounds(self.timezone)
        frame = pd.DataFrame(parts).sort_index(axis=1)
        if not frame.empty:
            frame = frame[(frame.index >= start) & (frame.index < end)].dropna(axis=1, how="all")
        if frame.empty:
            return Coverage([], whole=False)
        write_table(folder / VALUES, frame.sort_index().rename_axis("time").reset_index())
        grid = day_grid(pd.Timestamp(chunk.first), pd.Timestamp(chunk.last), 15)
        placed = on_fixed_clock(frame, self.timezone, 15).reindex(grid)
        return Coverage(list(frame.columns), whole=bool(placed.notna().all(axis=None)))

    def read(self, folders: Sequence[Path]) -> pd.DataFrame:
        frames = [read_table(folder / VALUES) for folder in folders if (folder / VALUES).exists()]
        if not frames:
            return pd.DataFrame()
        return on_fixed_clock(pd.concat(frames).set_index("time"), self.market.timezone, self.market.resolution)


def on_fixed_clock(frame: pd.DataFrame, timezone: str, resolution: int) -> pd.DataFrame:
    return pd.DataFrame({part: to_fixed_clock(values.dropna(), timezone, resolution) for part, values in frame.items()})
