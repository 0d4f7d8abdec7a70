"""Headers and names, compared whatever their case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """'Día_Previsión (MW)' -> 'dia prevision mw'."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters))


def spaced(header: str) -> str:
    """'SpotPriceEUR' -> 'Spot Price EUR'."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)


def without_unit(header: str) -> str:
    """The plain words before the first bracket, less a trailing unit."""
    words = plain(re.split(r"[\[(]", header)[0])
    return re.sub(r"( in)?( (eur|euro|ct|cent|usd|per|[kmg]?wh?|(kilo|mega)?watts?))+$", "", words)


def has(pattern: str, text: str) -> bool:
    """In the text's beginning only, as some patterns take quadratic time."""
    return re.search(pattern, plain(text[:1000])) is not None
