"""Which currency prices are in. Nothing is converted, so a market may have only one."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from thief.data.readers.words import spaced
from thief.support.errors import InputError

_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "$": "USD", "zł": "PLN", "kč": "CZK", "lei": "RON", "öre": "SEK"}
# Which crown it is, only the market tells.
CROWNS = "kr"
_SIGNS |= dict.fromkeys(["kr", "øre"], CROWNS)
_CODES = "EUR|GBP|USD|PLN|RON|BGN|CHF|DKK|SEK|NOK|HUF|CZK|UAH|HRK|RSD|TRY|AUD|CAD"
_STATED = re.compile(rf"[€£$]|(?<![^\W\d_])(?:{_CODES}|euro|zł|kč|lei|kr|[öø]re)(?![^\W\d_])", re.IGNORECASE)


class Span(NamedTuple):
    """When some file's prices are in one currency, on the auction's clock."""

    first: pd.Timestamp
    currency: str
    origin: str


def stated_currency(*texts: str) -> str | None:
    """By the first of the texts that names exactly one."""
    for text in texts:
        found = {_SIGNS.get(word.lower(), word.upper()) for word in _STATED.findall(spaced(text))}
        if len(found) == 1:
            return found.pop()
    return None


def _code(cell: str) -> str | None:
    return cell if re.fullmatch("(?!.WH)[A-Z]{3}", cell) else None


def by_currency(cells: Sequence[str], otherwise: str | None) -> dict[str | None, list[bool]]:
    """The rows in each currency that a column names."""
    named = {cell: stated_currency(cell) or _code(cell) or otherwise for cell in set(cells)}
    return {money: [named[cell] == money for cell in cells] for money in sorted(set(named.values()), key=str)}


def crowns_of(timezone: str) -> str:
    return {"Europe/Oslo": "NOK", "Europe/Copenhagen": "DKK"}.get(timezone, "SEK")


def only_currency(spans: Iterable[Span], expected: str | None) -> str | None:
    """`expected` is the market's setting."""
    ordered = sorted(spans)
    if change := next((span for span in ordered if span.currency != ordered[0].currency), None):
        before = "" if change.origin == ordered[0].origin else f" in {ordered[0].origin}"
        raise InputError(
            f"{change.origin}: prices are in {change.currency} from {change.first:%Y-%m-%d}, but in "
            f"{ordered[0].currency}{before} from {ordered[0].first:%Y-%m-%d}. A market has one currency: "
            "remove the rows in the other, or convert them."
        )
    if ordered and expected not in (None, ordered[0].currency):
        raise InputError(
            f"{ordered[0].origin}: prices are in {ordered[0].currency}, but the market's `currency` is {expected}. "
            "Nothing is converted, so change one of them."
        )
    return ordered[0].currency if ordered else expected
