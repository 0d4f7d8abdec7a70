"""Numbers as people write them: either decimal mark, grouped thousands, and words for "missing"."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from thief.support.arrays import Array

MISSING = {"", "-", "--", "–", "—", "n/a", "n/e", "na", "n.a.", "nan", "null", "none", "#n/a", "#nv", "<na>"}
_DECORATION = re.compile(r"[\s'’€$£]|eur$", re.IGNORECASE)
_GROUPS = r"[1-9]\d{0,2}(?:%s\d{3})+|[1-9]\d?(?:%s\d\d)+%s\d{3}"
_WRITTEN = {
    name: re.compile(rf"[+-]?(?:(?:\d+|{_GROUPS % ((group,) * 3)})(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?", re.ASCII)
    for name, mark, group in [("point", r"\.", ","), ("comma", ",", r"\.")]
}
_PLAIN = re.compile(r"[\d.\n-]*", re.ASCII)


class BadCell(ValueError):
    """A cell that cannot be read. Whoever knows the file turns its row into a place."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row


def _bare(cell: str) -> str:
    text = _DECORATION.sub("", unicodedata.normalize("NFKC", cell)).replace("−", "-").replace("–", "-")
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [name for name, pattern in _WRITTEN.items() if pattern.fullmatch(text)]


def is_number(cell: str) -> bool:
    return bool(_marks(_bare(cell)))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """'point' or 'comma', from the first cell that can be read in only one way."""
    written = (_marks(_bare(cell.rstrip("%KM"))) for cell in cells if "." in cell or "," in cell)
    return next((marks[0] for marks in written if len(marks) == 1), None)


def parse_numbers(cells: Sequence[str], mark: str | None) -> Array:
    """(n,) floats, NaN where missing. Without a decimal `mark`, a cell that depends on it is refused."""
    if mark == "point" and _PLAIN.fullmatch("\n".join(cells)):
        try:
            plain = np.array([float(cell or "nan") for cell in cells])
            if not np.isinf(plain).any():
                return plain
        except ValueError:
            pass
    pattern = _WRITTEN[mark or "point"]
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if cell.lower() in MISSING:
            continue
        text = cell if pattern.fullmatch(cell) else _bare(cell)
        if not pattern.fullmatch(text):
            like = f" with a decimal {mark}, like the others" if mark and _marks(text) else ""
            raise BadCell(row, f"cannot read {cell[:40]!r} as a number{like}. Correct it, or leave it empty.")
        if not mark and ("." in text or "," in text):
            raise BadCell(row, f"{cell!r} may have decimals or thousands. Set `decimal` (--decimal) to point or comma.")
        number = float(text.replace(".", "").replace(",", ".") if mark == "comma" else text.replace(",", ""))
        if math.isinf(number):
            raise BadCell(row, f"{cell[:40]!r} is too large. Correct it, or leave it empty.")
        values[row] = number
    return values
