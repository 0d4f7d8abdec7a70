"""Add solar, onshore and offshore wind up to one forecast, also when files do not say which they hold."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from thief.data.readers.merge import Piece, add, merge, rounding
from thief.data.readers.reading import OFFSHORE, ONSHORE, PARTS, SOLAR, UNNAMED_PART, WIND
from thief.data.readers.words import plain
from thief.market.clock import QUARTER_SECONDS, Quarters
from thief.market.columns import RENEWABLES
from thief.market.data import late_start
from thief.support.errors import InputError

# Sources revise and round. So many hours may differ, and the others by so much of the largest value.
_NEARLY = 0.01


def _agreement(piece: Piece, others: Sequence[Piece]) -> float | None:
    """The share of overlapping hours' values that are equal, zeros aside. None without an overlap."""
    equal = compared = overlap = 0
    for other in others:
        _, here, there = np.intersect1d(piece.quarters.slots, other.quarters.slots, True, return_indices=True)
        ours, theirs = piece.quarters.values[here], other.quarters.values[there]
        telling = (ours != 0) | (theirs != 0)
        overlap, compared = overlap + len(here), compared + int(telling.sum())
        equal += int((np.abs(ours - theirs)[telling] <= rounding(UNNAMED_PART)).sum())
    return (equal / compared if compared else 1.0) if overlap else None


def _evident_part(piece: Piece) -> str | None:
    """By the file's name, or solar by its nights. ENTSO-E puts WIND_SOLAR in the names of all three."""
    name = plain(Path(piece.origin).name).replace("wind solar", "")
    named = [part for part in (OFFSHORE, ONSHORE, SOLAR) if part.removeprefix("wind_") in name]
    if len(named) == 1:
        return named[0]
    slots, values, _ = piece.quarters
    night = values[slots % 96 < 8]
    return SOLAR if len(night) and night.max() < 0.005 * values.max() else None


def _place(piece: Piece, parts: Mapping[str, list[Piece]]) -> str:
    """The part that the piece repeats, evidently is, or continues; failing those, a further one."""
    shares = {name: _agreement(piece, pieces) for name, pieces in parts.items()}
    repeated = [name for name, share in shares.items() if share is not None and share > 0.5]
    if known := (repeated[0] if repeated else _evident_part(piece)):
        return known
    free = [name for name, share in shares.items() if share is None and name != SOLAR]
    return free[0] if free else f"unnamed part {len(parts) + 1}"


def merge_parts(pieces: Mapping[str, list[Piece]]) -> dict[str, Piece]:
    """By name, in order."""
    parts = {name: list(pieces[name]) for name in PARTS if name in pieces}
    for piece in sorted(pieces.get(UNNAMED_PART, []), key=lambda p: (not _evident_part(p), p.quarters.slots[0])):
        parts.setdefault(_place(piece, parts), []).append(piece)
    if len(parts.keys() - {WIND}) > 3:
        files = ", ".join(piece.origin for piece in pieces[UNNAMED_PART])
        raise InputError(
            f"{files}: over three different wind and solar forecasts cover the same time, so some conflict. "
            "Keep one file each for solar, onshore and offshore, with that word in its name."
        )
    merged = {name: merge(name if name in PARTS else UNNAMED_PART, found) for name, found in parts.items()}
    if WIND in merged and (sites := [merged.pop(name) for name in (ONSHORE, OFFSHORE) if name in merged]):
        merged[WIND] = merge(WIND, [merged[WIND], add(sites)])
    return dict(sorted(merged.items()))


def from_the_start(parts: Mapping[str, Piece], totals: Sequence[Piece]) -> tuple[dict[str, Piece], list[str]]:
    """A part that starts late is zero before, unless a stated total covers that time. With notes on each."""
    slots = np.unique(np.concatenate([piece.quarters.slots for piece in parts.values()]))
    for piece in totals:
        slots = slots[~np.isin(slots, piece.quarters.slots)]
    started, notes = dict(parts), []
    for name, piece in parts.items():
        if len(before := slots[slots < piece.quarters.slots[0]]):
            zeros = before, np.zeros(len(before)), np.full(len(before), 60)
            started[name] = Piece(piece.origin, Quarters(*map(np.concatenate, zip(zeros, piece.quarters, strict=True))))
            notes.append(late_start(name, pd.Timestamp(piece.quarters.slots[0] * QUARTER_SECONDS, unit="s")))
    return started, notes


def _by_hour(piece: Piece) -> pd.Series:
    return pd.Series(piece.quarters.values).groupby(piece.quarters.slots // 4).mean()


def with_totals(parts: Mapping[str, Piece], totals: Sequence[Piece]) -> tuple[Piece, list[str]]:
    """The renewables, and notes on them. Totals win over parts that nearly add up to them, or over solar alone."""
    summed = add(list(parts.values()))
    notes = [f"{RENEWABLES}: the sum of {', '.join(parts)}{' alone' * (len(parts) == 1)}."]
    try:
        return merge(RENEWABLES, [*totals, summed]), notes
    except InputError:
        stated = merge(RENEWABLES, totals)
        total = _by_hour(stated)
        excess = (_by_hour(summed) - total).dropna() / total.abs().max()
        if list(parts) == [SOLAR] and (excess < _NEARLY).mean() > 1 - _NEARLY:
            return stated, []
        if (excess.abs() < _NEARLY).mean() <= 1 - _NEARLY:
            raise
    elsewhere = ~np.isin(summed.quarters.slots // 4, total.index)
    rest = Piece(summed.origin, Quarters._make(field[elsewhere] for field in summed.quarters))
    largest = excess.abs().max() * total.abs().max()
    note = f"{RENEWABLES}: the stated total is used. The sum of its parts differs from it by up to {largest:,.0f} MW."
    return merge(RENEWABLES, [stated, rest]), [note]
