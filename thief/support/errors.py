"""The exceptions that users are meant to see, and helpers that word them."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")


class Setting(str):
    """What a user is to change, as a project names it: a key of params.yaml, an option, or a market's folder."""


class InputError(ValueError):
    """Data or settings that cannot be used. The message says what to change.

    It is given in parts. Each `Setting` is a part of its own, so that a caller can put its own name in that place.
    """

    def __str__(self) -> str:
        first = self.args[0] if self.args else ""
        file = "params.yaml: " if isinstance(first, Setting) and not first.startswith("--") else ""
        return file + "".join(map(str, self.args))

    def renamed(self, name_of: Callable[[Setting], str]) -> "InputError":
        """The same error, with each setting under another name."""
        return type(self)(*(name_of(part) if isinstance(part, Setting) else part for part in self.args))


class NotInstalled(InputError):
    """A library or a model's weights that this machine lacks, though another may have them."""


class NotOutYet(InputError):
    """Data that has not been published or delivered so far. Nothing is wrong, and a later run may succeed."""


def data_of(market: str) -> Setting:
    """Where a market's data is to be added."""
    return Setting(f"data/raw/{market}/")


def suggest(name: str, valid: Iterable[str]) -> str:
    """Name the nearest valid spelling, then all of them."""
    choices = list(valid)
    nearest = get_close_matches(name, choices, n=1, cutoff=0.4)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Valid: {', '.join(choices) or 'none'}."


def choose(table: Mapping[str, T], name: str, setting: str) -> T:
    """Look up a user's choice for `setting`."""
    if name not in table:
        raise InputError(setting, f": unknown choice '{name}'. {suggest(name, table)}")
    return table[name]


def parse_day(text: str, option: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option}: '{text}' is not a date. Write it as YYYY-MM-DD.") from None
    if not 2000 <= day.year < 2200:
        raise InputError(f"{option}: {day} is outside any market's data. Check the year.")
    return day
