"""The exceptions that users are meant to see, and helpers that word them."""

from collections.abc import Iterable, Mapping
from datetime import date
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Data or settings that cannot be used. The message says what to change."""


class NotInstalled(InputError):
    """A library or a model's weights that this machine lacks, though another may have them."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """Name the nearest valid spelling, then all of them."""
    choices = list(valid)
    nearest = get_close_matches(name, choices, n=1, cutoff=0.4)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Valid: {', '.join(choices) or 'none'}."


def choose(table: Mapping[str, T], name: str, setting: str) -> T:
    """Look up a user's choice for `setting`."""
    if name not in table:
        raise InputError(f"{setting}: unknown choice '{name}'. {suggest(name, table)}")
    return table[name]


def parse_day(text: str, option: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option}: '{text}' is not a date. Write it as YYYY-MM-DD.") from None
    if not 2000 <= day.year < 2200:
        raise InputError(f"{option}: {day} is outside any market's data. Check the year.")
    return day
