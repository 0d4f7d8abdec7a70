"""What was read, in words: each file's layout, each quantity's coverage, and what the clock filled."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from thief.data.readers.reading import Found
from thief.market.auction import to_auction_clock
from thief.market.clock import QUARTER_SECONDS, Quarters, doubled, seconds
from thief.market.days import describe_days
from thief.params import MarketParams

_NAMES_SHOWN = 6


def list_names(names: Sequence[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names) if len(names) <= _NAMES_SHOWN else f"{names[0]} to {names[-1]} ({len(names)} files)"


def recognition(found: Sequence[tuple[str, Found]]) -> list[str]:
    """One line for all the files that were read alike."""
    alike: dict[str, list[str]] = {}
    for name, result in found:
        quantities = ", ".join(dict.fromkeys(reading.quantity for reading in result.readings))
        words = "; ".join([f"{result.layout}: {quantities}", *dict.fromkeys(result.remarks)])
        alike.setdefault(words, []).append(name)
    return [f"{list_names(names)}: {words}." for words, names in alike.items()]


def doubts(found: Sequence[tuple[str, Found]]) -> list[str]:
    """Each note once, with the files that it is about."""
    alike: dict[str, list[str]] = {}
    for name, result in found:
        for note in result.notes:
            alike.setdefault(note, []).append(name)
    return [f"{list_names(names)}: {note}" for note, names in alike.items()]


def coverage(name: str, values: pd.Series, quarters: Quarters, timezone: str) -> list[str]:
    known = values.dropna().index
    if known.empty:
        return [f"{name}: no complete period."]
    span = values.loc[known[0] : known[-1]]
    times = pd.DatetimeIndex(span.index)
    given = " and ".join(map(str, np.unique(quarters.minutes)))
    lines = [f"{name}: {known[0]:%Y-%m-%d %H:%M} to {known[-1]:%Y-%m-%d %H:%M}, from periods of {given} minutes."]
    missing = span.isna().to_numpy()
    filled = ~missing & ~np.isin(seconds(times) // QUARTER_SECONDS, quarters.slots)
    events = {
        f"a gap of {missing.sum()} periods, left empty,": missing,
        "the skipped spring hour was filled with the mean of its neighbours": filled,
        "the doubled autumn hour is one average": ~missing & doubled(seconds(times), timezone),
    }
    return lines + [
        f"{name}: {event} on {describe_days(times[rows].normalize().unique())}."
        for event, rows in events.items()
        if rows.any()
    ]


def constant_days(name: str, values: pd.Series, market: MarketParams) -> list[str]:
    """A source that fills in for a missing result does so for the auction's day, which need not be the local one."""
    moved = to_auction_clock(values.to_frame(name), market)[name]
    days = moved.groupby(pd.DatetimeIndex(moved.index).normalize()).agg(["min", "max", "count"])
    constant = pd.DatetimeIndex(days.index[(days["min"] == days["max"]) & (days["count"] >= 23)])
    return [f"{name}: check the source: constant all day on {describe_days(constant)}."] if len(constant) else []
