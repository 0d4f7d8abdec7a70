"""From the readings of many files to one series a quantity. Duplicates count once; a conflict is refused."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from thief.data.readers.dates import DAY
from thief.data.readers.reading import PARTS, SOLAR_IN_TOTAL, UNNAMED_PART, Reading
from thief.market.clock import QUARTER_SECONDS, Quarters, day_grid, doubled, on_grid, seconds, to_quarters
from thief.market.columns import LOAD, RENEWABLES
from thief.market.data import no_fuels
from thief.params import MarketParams
from thief.support.arrays import Array
from thief.support.errors import InputError


@dataclass(frozen=True)
class Piece:
    """A quantity on the fixed clock, and the files it came from."""

    origin: str
    quarters: Quarters


def rounding(quantity: str) -> float:
    """Exports round volumes to a MW and prices to a cent, so two values this close agree."""
    return 0.51 if quantity in (LOAD, RENEWABLES, SOLAR_IN_TOTAL, UNNAMED_PART, *PARTS) else 0.0051


def _when(second: int) -> str:
    return f"{pd.Timestamp(second, unit='s'):%Y-%m-%d %H:%M}"


def _conflict(quantity: str, at: int, first: tuple[str, float], second: tuple[str, float], count: int) -> InputError:
    return InputError(
        f"{first[0]} and {second[0]} conflict: {quantity} at {_when(at)} is {first[1]:.10g} in the first and "
        f"{second[1]:.10g} in the second ({count} values differ). Remove one of them, or the rows that overlap."
    )


def first_of_each(quantity: str, at: Array, values: Array, owner: Array, origins: Sequence[str]) -> Array:
    """The position of one value for each time `at`, in order of time, once all the others agree with it."""
    _, first, which = np.unique(at, return_index=True, return_inverse=True)
    differs = np.abs(values - values[first][which]) > rounding(quantity)
    if differs.any():
        other = np.flatnonzero(differs)[at[differs].argmin()]
        held, given = ((origins[owner[row]], values[row]) for row in (first[which[other]], other))
        raise _conflict(quantity, at[other], held, given, differs.sum())
    return first


def _without_repeats(reading: Reading, timezone: str) -> Array:
    """The rows to keep. On the local clock the doubled autumn hour may have two values, and any other one."""
    rows = np.flatnonzero(reading.times.notna())
    at, values = seconds(reading.times)[rows], reading.values[rows]
    order = np.lexsort((values, at))
    rows, at, values = rows[order], at[order], values[order]
    again = np.append(False, at[1:] == at[:-1])
    if not again.any():
        return rows
    differs = again & (np.diff(values, prepend=np.nan) > rounding(reading.quantity))
    twice = np.zeros(len(at), dtype=bool) if reading.times.tz else doubled(at, timezone)
    third = np.append(False, np.diff(at[differs]) == 0)[: differs.sum()]
    wrong = np.flatnonzero(differs)[~twice[differs] | third]
    if len(wrong):
        row = wrong[0]
        if np.count_nonzero(at == at[row]) > 3 and np.diff(np.unique(at)).min(initial=DAY) >= DAY - 3600:
            raise InputError(
                f"{reading.path}: all rows of {_when(at[row])[:10]} have the same time. Name the column that holds "
                "the hour, with --column hour=HEADER or under `columns`."
            )
        remedy = (
            f"Remove one of the rows, or if the file's clock is not {timezone}, set `file_timezone` (--file-timezone)."
        )
        if len(wrong) > max(len(at) / 4, 2):
            remedy = (
                "Most times occur more than once, so it holds several series. Keep the rows of one, or if a column "
                "says when each came out, call it `issued`."
            )
        raise InputError(
            f"{reading.path}: {reading.quantity} at {_when(at[row])}{' UTC' if reading.times.tz else ''} has the "
            f"conflicting values {values[row - 1]:.10g} and {values[row]:.10g}. {remedy}"
        )
    return rows[~again | differs | (twice & np.isnan(values))]


def to_piece(reading: Reading, timezone: str) -> Piece:
    rows = _without_repeats(reading, timezone)
    times, values = reading.times[rows], reading.values[rows]
    at = seconds(times)
    if (stray := at % QUARTER_SECONDS != 0).any():
        raise InputError(
            f"{reading.path}: {times[stray.argmax()]} is not the start of an hour or quarter-hour. "
            "Export the data at 15, 30 or 60 minutes."
        )
    if len(at) > 1 and np.diff(at).min() > 3600:
        raise InputError(
            f"{reading.path}: {reading.quantity} has rows over an hour apart, such as daily values. "
            "Export it at 15, 30 or 60 minutes. If it is a fuel, name it with --column ttf=HEADER or under `columns`."
        )
    quarters = to_quarters(times, values, timezone)
    if reading.per_period:
        quarters = quarters._replace(values=quarters.values * (60 / quarters.minutes))
    return Piece(str(reading.path), quarters)


def merge(quantity: str, pieces: Sequence[Piece]) -> Piece:
    """Where resolutions overlap, their hourly means must agree, and the finest complete hour is kept."""
    if len(pieces) == 1:
        return pieces[0]
    origins = [piece.origin for piece in pieces]
    slots, values, minutes = (np.concatenate(field) for field in zip(*(p.quarters for p in pieces), strict=True))
    owner = np.repeat(np.arange(len(pieces)), [len(piece.quarters.slots) for piece in pieces])
    start = slots.min() // 4 * 4
    padded = np.append(values, np.nan)
    kept = np.full(((slots.max() - start) // 4 + 1, 4), -1)
    for length in (15, 30, 60):
        rows = np.flatnonzero(minutes == length)
        rows = rows[first_of_each(quantity, slots[rows] * QUARTER_SECONDS, values[rows], owner[rows], origins)]
        layer = np.full_like(kept, -1)
        layer.flat[slots[rows] - start] = rows
        fine, coarse = padded[kept].mean(axis=1), padded[layer].mean(axis=1)
        differs = np.abs(fine - coarse) > 2 * rounding(quantity)
        if differs.any():
            hour = int(differs.argmax())
            held, given = (origins[owner[kept[hour, 0]]], fine[hour]), (origins[owner[layer[hour, 0]]], coarse[hour])
            raise _conflict(quantity, (start + 4 * hour) * QUARTER_SECONDS, held, given, differs.sum())
        kept = np.where(np.isnan(fine)[:, None] & (layer >= 0), layer, kept)
    rows = kept[kept >= 0]
    return Piece(f"{origins[0]} (and others)", Quarters(slots[rows], values[rows], minutes[rows]))


def add(pieces: Sequence[Piece]) -> Piece:
    """The sum, known only where every piece is."""
    slots = reduce(np.intersect1d, (piece.quarters.slots for piece in pieces))
    found = [(piece.quarters, np.searchsorted(piece.quarters.slots, slots)) for piece in pieces]
    values = np.sum([quarters.values[rows] for quarters, rows in found], axis=0)
    minutes = np.min([quarters.minutes[rows] for quarters, rows in found], axis=0)
    return Piece(" + ".join(dict.fromkeys(piece.origin for piece in pieces)), Quarters(slots, values, minutes))


def whole_days(curves: dict[str, Quarters], market: MarketParams) -> pd.DataFrame:
    """The curves side by side, at the market's resolution."""
    slots = np.concatenate([np.empty(0, dtype=np.int64), *(quarters.slots for quarters in curves.values())])
    if not len(slots):
        return no_fuels().rename_axis("time")
    first, last = (pd.Timestamp(slot * QUARTER_SECONDS, unit="s") for slot in (slots.min(), slots.max()))
    grid = day_grid(first, last, 15)
    return pd.DataFrame({name: on_grid(q, grid, market.timezone, market.resolution) for name, q in curves.items()})


def merge_closes(fuel: str, readings: Sequence[Reading]) -> pd.Series:
    at = np.concatenate([seconds(reading.times) for reading in readings])
    values = np.concatenate([reading.values for reading in readings])
    owner = np.repeat(np.arange(len(readings)), [len(reading.values) for reading in readings])
    at, values, owner = (array[~np.isnan(values)] for array in (at, values, owner))
    first = first_of_each(fuel, at, values, owner, [str(reading.path) for reading in readings])
    return pd.Series(values[first], index=pd.DatetimeIndex(at[first].astype("datetime64[s]"), name="date"))
