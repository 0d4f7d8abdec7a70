"""The units that a table states for a column, as factors to MW and to a price for one MWh."""

import re
import unicodedata

from thief.data.readers.table import Table
from thief.data.readers.words import has

_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
# A lone W may be a word or a compass point, so it counts only in brackets or at the end.
_POWER = re.compile(
    r"(?<![a-z])(?:([kmgt])w|(kilo|mega|giga|)watts?|w(?=h?\s*(?:[\])]|$)))(h|[ -]?hours?)?(?![a-z])", re.IGNORECASE
)
_PRICE_SCALES = {r"\b(ct|cents?|c|cent eur|ore|øre|p|gr) (per )?kwh": 10.0, r"\bkwh": 1000.0}


def unit_columns(table: Table) -> list[int]:
    """The columns that name a unit in each row. Those that name a currency come first."""
    patterns = r"currency|^(wahrung|waluta|moneda|valuta|devise)\b", r"^(price )?(units?|einheit)$"
    return [column for pattern in patterns for column in table.find(pattern) if not table.has_numbers(column)]


def _of_all_rows(table: Table) -> list[str]:
    return [cells.pop() for column in unit_columns(table) if len(cells := set(table.cells(column))) == 1]


def price_scale(table: Table, column: int) -> float:
    unit = " ".join([table.header[column], table.units[column], *_of_all_rows(table)])
    return next((factor for pattern, factor in _PRICE_SCALES.items() if has(pattern, unit)), 1.0)


def power_unit(table: Table, column: int) -> tuple[float, bool] | None:
    """The factor to MW, and whether the values are each period's energy. None if the table states no such unit.

    The last one counts, as in `generation_mw (kW)`.
    """
    texts = (unicodedata.normalize("NFKC", text[:1000]) for text in (table.header[column], table.units[column]))
    stated = [found for text in texts for found in _POWER.finditer(text)]
    stated = stated or [found for text in _of_all_rows(table) if (found := _POWER.fullmatch(text))]
    if not stated:
        return None
    letter, word, hours = stated[-1].groups("")
    return _PREFIXES[(letter or word[:1]).lower()], bool(hours)
