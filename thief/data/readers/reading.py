"""What a layout is asked for, and what it hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.data.readers.currency import by_currency, stated_currency
from thief.data.readers.table import Table
from thief.data.readers.times import row_times, time_column
from thief.data.readers.units import power_unit, price_scale, unit_columns
from thief.data.readers.words import has, spaced
from thief.market.columns import BY_PERIOD, CLOSES, EARLY, LOAD, PRICE, RENEWABLES, TEMPERATURE
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError

SOLAR, WIND, ONSHORE, OFFSHORE = PARTS = ("solar", "wind", "wind_onshore", "wind_offshore")
UNNAMED_PART = "wind or solar"
# A solar column beside a total. It is not added to anything, and its faults never cost the other data.
SOLAR_IN_TOTAL = "solar part"
PRICES = (PRICE, EARLY)
CURVES = (*BY_PERIOD, *PARTS)
NAMEABLE = ("time", "hour", *CURVES, *CLOSES)
MEASURED = (
    r"\b(actuals?|measured|reali[sz]\w+|real|real ?time|rt|ist|"
    r"tatsachlich\w*|observed|metered|outturn|intraday|current)\b"
)
_NOTHING_KNOWN = "no column is known as a price, a day-ahead forecast or a fuel"


class UnknownContent(InputError):
    """A dated table with nothing in it that the market can use. It is passed over if its file has another table."""


class Issues(NamedTuple):
    """For each of a reading's values, the seconds since 1970 at which it came out, and its line in the file."""

    moments: Array
    lines: Array

    def of(self, rows: Array | list[bool]) -> "Issues":
        return Issues(self.moments[rows], self.lines[rows])


def issues_in(table: Table) -> Issues | None:
    issued = table.issued
    return None if issued is None else Issues(issued, np.array(table.body.lines))


@dataclass(frozen=True)
class Reading:
    """One quantity from one file. times: real, or without a zone on the market's clock; for fuels, days.

    per_period: the values are MWh in each period, not MW.
    incidental: early prices that nobody asked for, to be left out if they are at fault.
    currency: of prices, where the file states it.
    issues: where the file has a column `issued`.
    """

    path: Path
    quantity: str
    times: pd.DatetimeIndex
    values: Array
    per_period: bool = False
    incidental: bool = False
    currency: str | None = None
    issues: Issues | None = None

    def of(self, rows: Array | list[bool]) -> "Reading":
        """Only these of its values."""
        return replace(
            self, times=self.times[rows], values=self.values[rows], issues=self.issues and self.issues.of(rows)
        )


@dataclass(frozen=True)
class Found:
    """What one table of a file held. remarks, notes: as in a `Table`."""

    layout: str
    readings: list[Reading]
    remarks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Request:
    """matched: the keys of `market.columns` that some file has answered so far.

    left_out: why incidental early prices were not read.
    """

    market: MarketParams
    extra: Sequence[str] = ()
    matched: set[str] = field(default_factory=set)
    left_out: list[str] = field(default_factory=list)

    @property
    def closes(self) -> list[str]:
        """The names of daily closing prices. A user's own column by period may have taken a newer one."""
        return [name for name in CLOSES if name not in self.extra]

    def headers(self, quantity: str, path: Path) -> list[str]:
        """What the user calls the quantity in this file: `HEADER`, or `FILE:HEADER` with wildcards in FILE."""
        choice = self.market.columns.get(quantity, "")
        pattern, colon, header = choice.partition(":")
        return [choice, header.strip()] if colon and fnmatch(path.name.lower(), pattern.lower()) else [choice]

    def named(self, table: Table, quantities: Sequence[str] = CURVES) -> dict[str, int]:
        """The columns of this table that the user has named."""
        found = {}
        for quantity in (name for name in quantities if name in self.market.columns):
            for header in self.headers(quantity, table.body.path):
                if (column := table.loosely(header)) is not None:
                    found[quantity] = column
        self.matched.update(found)
        return found

    def choose(self, table: Table, recognised: Mapping[str, int]) -> dict[str, int]:
        """The user's names go before a layout's own, and a total before its parts."""
        named = self.named(table)
        chosen = {name: column for name, column in recognised.items() if column not in named.values()} | named
        if RENEWABLES in chosen:
            dropped = PARTS if RENEWABLES in named or named.keys().isdisjoint(PARTS) else (RENEWABLES,)
            if SOLAR in dropped and SOLAR in chosen and not has(MEASURED, table.header[chosen[SOLAR]]):
                chosen[SOLAR_IN_TOTAL] = chosen[SOLAR]
            chosen = {name: column for name, column in chosen.items() if name not in dropped}
        for name, column in chosen.items():
            if name in (LOAD, RENEWABLES, *PARTS) and has(MEASURED, spaced(table.header[column])):
                raise measured(f"{table.body.place}, column {table.header[column]!r}", "the day-ahead forecast")
        return chosen

    def times(self, table: Table, timezone: str | None = None, order: str | None = None) -> pd.DatetimeIndex:
        named = self.named(table, ["time", "hour"])
        return row_times(table, self.market, named.get("time", time_column(table)), timezone, order, named.get("hour"))

    def _in_our_units(self, table: Table, times: pd.DatetimeIndex, quantity: str, column: int) -> list[Reading]:
        decimal, scale, per_period = self.market.decimal, 1.0, False
        if quantity in PRICES:
            scale = price_scale(table, column)
        elif quantity in (*CURVES, SOLAR_IN_TOTAL) and quantity != TEMPERATURE:
            scale, per_period = power_unit(table, column) or (1.0, False)
        if quantity in self.closes and not decimal:  # No close is in the thousands, so 44,250 has decimals.
            decimal = "comma" if "," in "".join(table.cells(column)) else "point"
        reading = Reading(table.body.path, quantity, times, table.numbers(column, decimal) * scale, per_period)
        reading = replace(reading, issues=issues_in(table))
        return priced(reading, table, column) if quantity in PRICES else [reading]

    def read(self, table: Table, times: pd.DatetimeIndex, columns: Mapping[str, int]) -> list[Reading]:
        """Prices come back per MWh and volumes in MW, whatever unit the header states."""
        readings = []
        for quantity, column in columns.items():
            try:
                readings += self._in_our_units(table, times, quantity, column)
            except InputError:
                if quantity != SOLAR_IN_TOTAL:
                    raise
        return readings


def currencies(table: Table, column: int) -> dict[str | None, list[bool]]:
    """The rows in each. A row's own goes before the header's, and that before the title's."""
    stated = stated_currency(table.header[column], table.units[column], table.title)
    if named := unit_columns(table):
        return by_currency(table.cells(named[0]), stated)
    cells = table.cells(column)
    if signs := [sign for sign in "€£$" if sign in "".join(cells)]:
        return by_currency([next((sign for sign in signs if sign in cell), signs[0]) for cell in cells], stated)
    return {stated: [True] * len(cells)}


def priced(reading: Reading, table: Table, column: int) -> list[Reading]:
    """One reading for each currency."""
    if len(found := currencies(table, column)) <= 1:
        return [replace(reading, currency=next(iter(found), None))]
    return [replace(reading.of(rows), currency=money) for money, rows in found.items()]


def measured(place: str, export: str) -> InputError:
    return UnknownContent(
        f"{place}: holds actual (measured) or intraday values, which are not known before the auction and would "
        f"leak the future. Download {export} instead."
    )


def unnamed(table: Table, cause: str = _NOTHING_KNOWN) -> InputError:
    """The error for a table in which the user has to name a column."""
    names = [name for column, name in enumerate(table.header) if name and column not in table.dated] or ["HEADER"]
    shown = ", ".join(repr(name[:80]) for name in names[:12])
    kind = UnknownContent if cause == _NOTHING_KNOWN else InputError
    return kind(
        f"{table.body.place}: {cause}. Say what a column holds under the market's `columns`, or with --column "
        f"NAME=HEADER. NAME is one of {', '.join(NAMEABLE[2:])}; the headers are {shown}. "
        "Any other input is listed under `extra`, or with --extra."
    )
