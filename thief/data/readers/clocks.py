"""Which clock a table's times are on: what the file says of it, and what its clock changes show."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from thief.data.readers.dates import DAY
from thief.data.readers.table import Table
from thief.data.readers.words import has
from thief.market.auction import CENTRAL, auction_clock
from thief.market.clock import seconds
from thief.params import MarketParams
from thief.support.arrays import Array

CENTRAL_EUROPE = CENTRAL
_CLOCKS = {
    r"\b(cest|cet|mez|mesz)\b": CENTRAL_EUROPE,
    r"\b(eet|eest|oez)\b": "Europe/Athens",
    r"\b(wet|west|wez|bst)\b": "Europe/Lisbon",
    r"(utc|\bgmt)\b": "UTC",
}
_ZONE = r"(?-i:(?:UTC|GMT|[CEW]ES?T|MES?Z|[A-Z][a-z]+/[A-Z]\w+)\b)"
# "Time zone: UTC", "all times are in UTC", "Prices (UTC)", and a span of dates that ends with "- UTC"
_STATES_CLOCK = re.compile(
    rf"(time ?zone|zeitzone|\btz|\bin|\btimes? (are|is)|\btimes?|zeit\w*)\W{{1,4}}{_ZONE}|^\W*{_ZONE}"
    rf"|(?<![\d ])\s*[(\[]{_ZONE}| - \d.{{5,20}} - {_ZONE}",
    re.IGNORECASE,
)
# No more of a file's offsets than this can be wrong while the rest is trusted.
_FEW = 0.1
# The hours that a day needs for a missing or a repeated one to mean something.
_NEARLY_A_DAY = 20
TAKEN_AS_CENTRAL = (
    "The times state no time zone, but change as Central European time does, so they were not taken as {local}. "
    "To choose the clock yourself, set `file_timezone` (--file-timezone)."
)
TAKEN_AS_LOCAL = (
    "The times state no time zone, and were taken as {local}. Exchanges often publish in Central European time, so set "
    "`file_timezone` (--file-timezone) to {auction} if these are, or else to {local}."
)


def as_times(clock: Array) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(clock.astype("datetime64[s]"))


def stated_clock(header: str) -> str | None:
    """The time zone that a header such as 'MTU (CET/CEST)' names."""
    if ahead := re.search(r"(?:utc|gmt) ?([+-])0?(1[0-2]|\d)(?::?00)?(?![\d:])", header.lower()):
        return f"Etc/GMT{'-' if ahead[1] == '+' else '+'}{ahead[2]}"
    return next((zone for pattern, zone in _CLOCKS.items() if has(pattern, header)), None)


_known_zones = cache(available_timezones)


def _clock_in(text: str) -> str | None:
    """A zone's name goes before an offset, which beside one is only that of its winter."""
    named = [name for name in re.findall(r"[A-Z][a-z]+/[A-Z]\w+", text) if name in _known_zones()]
    return named[0] if named else stated_clock(re.sub(r"(?i)(utc|gmt) ?[+-][\d:]+", "", text)) or stated_clock(text)


def _clock_of_title(line: str) -> str | None:
    """Only where it speaks of the rows' times, and not of when the file was made or of a place called West."""
    if has(r"\b(local|lokal\w*|ortszeit|not)\b", line) or re.search(r"\((UTC|GMT)[+-][\d:]+\) \w", line):
        return None
    if stated := _STATES_CLOCK.search(line[:300]):
        return _clock_in(line[stated.start() :])
    return CENTRAL_EUROPE if has("^elspot", line) else None


def clock_in_rows(table: Table) -> str | None:
    """The time zone that a column of its own names for every row."""
    for column in table.find(r"^(time ?zone|tz|zeitzone)$"):
        if len(stated := set(map(_clock_in, set(table.cells(column)) - {""}))) == 1:
            return stated.pop()
    return None


def clock_elsewhere(table: Table) -> str | None:
    """What the title says of the clock, or what the file's maker always uses."""
    if found := next(filter(None, (_clock_of_title(" ".join(row).strip()) for row in table.above)), None):
        return found
    return "UTC" if is_from_file_library(table) else None


def is_from_file_library(table: Table) -> bool:
    """Whether it has the headers of ENTSO-E's File Library."""
    return bool(table.find("^resolution ?code$") and table.find("^(area ?|map ?)+code$"))


def mended_offsets(table: Table, clock: Array, offset: Array, timezones: Iterable[str]) -> Array:
    """A few offsets that break the run of the rows give way to the wall clock, if all others are those of one zone."""
    if np.isnan(offset).any() or np.ptp(offset) == 0:
        return offset

    def breaks(offsets: Array) -> int:
        steps = np.diff(clock - offsets)
        return int(np.sum(steps != np.median(steps)))

    wall = as_times(clock)
    for timezone in dict.fromkeys(timezones):
        real = wall.tz_localize(timezone, ambiguous=~wall.duplicated(), nonexistent="NaT")
        mended = np.where(real.isna(), offset, clock - seconds(real))
        odd = np.flatnonzero(mended != offset)
        if not len(odd):
            break
        if len(odd) <= max(_FEW * len(clock), 1) and breaks(mended) < breaks(offset):
            table.remarks.append(
                f"the UTC offset does not fit {timezone} on {len(odd)} of the rows, first on line "
                f"{table.body.lines[odd[0]]}, so their wall clock was used"
            )
            return mended
    return offset


def _misfits(clock: Array, timezone: str) -> int:
    """How many times of nearly whole days would not exist, repeat or follow a gap if they were on this clock."""
    days, hours_given = np.unique(np.unique(clock // 3600) // 24, return_counts=True)
    wall = as_times(clock[np.isin(clock // DAY, days[hours_given >= _NEARLY_A_DAY])])
    real = wall.tz_localize(timezone, ambiguous=~wall.duplicated(), nonexistent="NaT")
    distinct = np.unique(seconds(real.dropna()))
    return len(wall) - len(distinct) + int(np.sum(np.diff(distinct) > 3600))


def unstated_clock(table: Table, market: MarketParams, starts_in: Callable[[str], Array] | None = None) -> str:
    """The clock of times that state none. It is the market's, unless they change as the auction's clock does.

    starts_in: gives the seconds of the rows' starts if they are on some clock. Periods that are only counted have none.
    """
    local, auction = market.timezone, auction_clock(market)
    as_local = as_central = 0
    if local != auction and starts_in:
        as_local, as_central = (_misfits(starts_in(zone), zone) for zone in (local, auction))
    if as_central < as_local:
        table.notes.append(TAKEN_AS_CENTRAL.format(local=local))
        return auction
    if local != auction and as_central == as_local:
        table.notes.append(TAKEN_AS_LOCAL.format(local=local, auction=auction))
    else:
        table.remarks.append(f"times state no zone and were taken as {local}")
    return local
