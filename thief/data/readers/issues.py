"""Readings with several issues for one time, narrowed to what a forecast at some lead would have seen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from thief.data.readers.clocks import as_times
from thief.data.readers.dates import DAY
from thief.data.readers.issue_column import ISSUED
from thief.data.readers.merge import rounding
from thief.data.readers.reading import PARTS, SOLAR_IN_TOTAL, UNNAMED_PART, Reading
from thief.market.auction import auction_clock
from thief.market.clock import in_utc, on_wall_clock, seconds
from thief.market.columns import PRICE, RENEWABLES, WEATHER, column_named
from thief.market.publication import longest_lead, published_at
from thief.params import MarketParams
from thief.support.errors import InputError

_HOUR = 3600
_SUMMED = (*PARTS, UNNAMED_PART)


def column_of(quantity: str) -> str:
    """The market's column that a quantity ends up in."""
    return RENEWABLES if quantity in (*_SUMMED, SOLAR_IN_TOTAL) else quantity


def _rows(reading: Reading, column: str, market: MarketParams) -> pd.DataFrame:
    """A reading's values, each with its time, its issue, and the longest lead at which it is seen."""
    rows = np.flatnonzero(reading.times.notna() & ~np.isnan(reading.values))
    times, clock = reading.times[rows], auction_clock(market)
    moments = seconds(times) if times.tz else in_utc(seconds(times), market.timezone)
    local = on_wall_clock(moments, market.timezone) if times.tz else seconds(times)
    if days_before := column_named(column).close_days_before:
        days = local // DAY + days_before
    else:
        days = on_wall_clock(moments, clock) // DAY

    if reading.issues is None:
        usual_time = pd.Timedelta(f"{published_at(market, column)}:00").seconds
        issued, lines = in_utc((days - 1) * DAY + usual_time, clock).astype(float), np.zeros(len(rows), dtype=int)
    else:
        issued, lines = reading.issues.moments[rows], reading.issues.lines[rows]
    if np.isnan(issued).any():
        raise InputError(
            f"{reading.path}, line {lines[np.isnan(issued)][0]}: has a value of {reading.quantity}, but `{ISSUED}` is "
            "empty. Give the time at which it came out, such as 2025-06-01 08:00."
        )
    issued = issued.astype(np.int64)
    about = {"row": rows, "line": lines, "value": reading.values[rows], "issued": issued}
    when = {"local": local, "moment": moments, "hour": local // _HOUR, "has_zone": times.tz is not None}
    return pd.DataFrame(about | when | {"lead": longest_lead(market, on_wall_clock(issued, clock), days)})


class _Series:
    """All issues of one series, from any number of files."""

    def __init__(self, readings: Sequence[Reading], column: str, market: MarketParams) -> None:
        self.readings, self.quantity, self._column, self._market = readings, readings[0].quantity, column, market
        parts = [_rows(reading, column, market).assign(source=number) for number, reading in enumerate(readings)]
        rows = pd.concat(parts, ignore_index=True)
        rows["periods"] = rows.groupby(["source", "hour", "issued"])["local"].transform("nunique")
        self._refuse_conflicts(rows)
        # An issue that ends within an hour must not hide an older one that has all of it.
        has_all = rows["periods"] == rows.groupby(["source", "hour"])["local"].transform("nunique")
        issues = rows.assign(minutes=rows["local"] % _HOUR).groupby(["source", "issued"])
        is_hourly = (issues["minutes"].transform("max") == 0) & (issues["hour"].transform("nunique") > 1)
        self._rows = rows[has_all | is_hourly]
        if len(rows) and column != PRICE and rows["lead"].max() < 0:
            raise InputError(
                f"{readings[0].path}: every value of {self.quantity} was issued after the day that it is for, so no "
                f"forecast may see it. If `{ISSUED}` is only the time of the export, remove that column."
            )

    def _refuse_conflicts(self, rows: pd.DataFrame) -> None:
        """On a clock without offsets, the doubled autumn hour may have two values, and the skipped spring hour one."""
        passes_twice = on_wall_clock(rows["moment"].to_numpy() + _HOUR, self._market.timezone) == rows["local"]
        is_skipped = on_wall_clock(rows["moment"].to_numpy(), self._market.timezone) != rows["local"]
        rows = rows[rows["has_zone"] | ~(passes_twice | is_skipped)]
        alike = rows.groupby(["moment", "issued", "periods"])
        differs = (rows["value"] - alike["value"].transform("first")).abs() > rounding(self.quantity)
        if not differs.any():
            return
        second = rows[differs].iloc[0]
        first = alike.get_group(tuple(second[["moment", "issued", "periods"]])).iloc[0]
        places = [f"{self.readings[row['source']].path}, line {row['line']}" for row in (first, second)]
        time, issued = as_times(
            np.append(second["local"], on_wall_clock(np.array([second["issued"]]), self._market.timezone))
        )
        raise InputError(
            f"{places[0]} and {places[1]} conflict: {self.quantity} at {time:%Y-%m-%d %H:%M}, issued "
            f"{issued:%Y-%m-%d %H:%M}, is both {first['value']:.10g} and {second['value']:.10g}. "
            "Remove one of the rows."
        )

    def latest(self, lead: int) -> pd.DataFrame:
        """The rows of each hour's latest issue that is seen at this lead."""
        seen = self._rows[self._rows["lead"] >= lead]
        latest = seen[seen["issued"] == seen.groupby("hour")["issued"].transform("max")]
        if self._column != PRICE:
            return latest
        # A price is known once its auction has cleared, however late a file says that it came.
        late = self._rows[~self._rows["hour"].isin(seen["hour"])]
        return pd.concat([latest, late[late["issued"] == late.groupby("hour")["issued"].transform("min")]])

    def narrowed_to(self, rows: pd.DataFrame) -> list[Reading]:
        readings = []
        for number, reading in enumerate(self.readings):
            own = np.sort(rows.loc[rows["source"] == number, "row"].to_numpy())
            if len(own):
                readings.append(replace(reading.of(own), issues=None))
        return readings


class IssuedReadings:
    """Readings, split by whether their column has issue times in any file.

    `plain` are those of the other columns. Beside issues, a file without them counts as out at its column's usual time.
    """

    def __init__(self, readings: Sequence[Reading], market: MarketParams, *, weather: bool = False) -> None:
        def column(reading: Reading) -> str:
            return WEATHER if weather else column_of(reading.quantity)

        self.columns = {column(reading) for reading in readings if reading.issues}
        self.plain = [reading for reading in readings if column(reading) not in self.columns]
        by_series: dict[tuple[str, object], list[Reading]] = {}
        for reading in (reading for reading in readings if column(reading) in self.columns):
            # Files that do not say which part they hold may each hold another.
            key = reading.quantity, reading.path if reading.quantity == UNNAMED_PART else None
            by_series.setdefault(key, []).append(reading)
        self._series = [_Series(own, column(own[0]), market) for own in by_series.values()]

    def as_the_past(self) -> list[Reading]:
        """All readings, as the forecast of the following day sees them. A close must be out when it is first used."""
        readings = list(self.plain)
        for series in self._series:
            is_close = column_named(series.quantity).close_days_before is not None
            readings += series.narrowed_to(series.latest(1 if is_close else 0))
        return readings

    def seen_at(self, lead: int) -> list[Reading]:
        """The readings of forecasts that have issue times, as they are known so many days before delivery."""
        forecasts = [s for s in self._series if s.quantity != PRICE and not column_named(s.quantity).close_days_before]
        latest = [series.latest(lead) for series in forecasts]
        # A sum that lacks a part which came later would be too small.
        incomplete: set[int] = set()
        for series, rows in zip(forecasts, latest, strict=True):
            if series.quantity in _SUMMED:
                incomplete |= set(series.latest(0)["hour"]) - set(rows["hour"])
        readings = []
        for series, rows in zip(forecasts, latest, strict=True):
            whole = rows[~rows["hour"].isin(incomplete)] if series.quantity in _SUMMED else rows
            readings += series.narrowed_to(whole)
        # The furthest lead may hold only the one hour a day by which a file's clock is off the auction's.
        return [reading for reading in readings if (np.diff(np.unique(seconds(reading.times))) <= _HOUR).any()]
