"""What each column of a user's forecasts is: a model, an edge of its band, a time, or something to pass over."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from thief.data.readers.cells import cell_of
from thief.data.readers.dates import is_clock
from thief.data.readers.headers import fuel_of, volume_kind
from thief.data.readers.reading import MEASURED
from thief.data.readers.table import Table
from thief.data.readers.times import is_period_header
from thief.data.readers.words import has, plain, spaced
from thief.support.console import say

FORECAST = "forecast"
# Names and numbers that tell series or runs apart.
_LABEL = r"\b(id|code|version)$|^(series|name|item|fold|split|seed|bid|battery|market|release)$"
# Times, outcomes, bands, errors, weather, and the schedule of `thief forecast`.
_NO_MODEL = (
    r"^(y|index|unnamed \d+|minutes?|year|month|day|weekday|sequence|(dis)?charge mw|stored mwh|exogenous \d)$|^temp"
    r"|\b(true|truth|target|lo|hi|low|high|lower|upper|[pq] ?\d{1,3}|quantile|std|stddev|sigma|variance)\b"
    r"|\b(uncertainty|error|horizon|irradi\w+|radiation)\b|^(lead|step|h)( time)?$"
)
_OF_AN_INPUT = r"forecast|day ahead|da|fc|total|generation|power|speed|res|residual|net|[mg]wh?|and"
_LOWER, _UPPER = "lo|low|lower|lb|min|minimum", "hi|high|upper|ub|max|maximum"


class Edge(NamedTuple):
    """A column of a band. model: the rest of its header. level: the percent inside the band. side: 1 if it is upper."""

    model: str
    level: float | None
    side: int


def _quantile_in(header: str) -> tuple[str, float] | None:
    """The model and the level of a header such as `q05`, `LEAR p97.5`, `90%` or `0.1`."""
    header = unicodedata.normalize("NFKC", header).replace(",", ".")
    word = r"(?:^|[\W_]|(?-i:(?<=[a-z])(?=[A-Z])))(?:ql?|p|quantile|percentile)[ _-]?"
    if found := re.fullmatch(rf"(?i)(.*?)(?:{word}|^|[ _])(0\.\d+)", header.strip()):
        return plain(spaced(found[1])), float(found[2])
    if found := re.fullmatch(rf"(?i)(.*?)(?:{word}|^(?=.*%))(\d\d?(?:\.\d+)?)%?", header.strip()):
        return plain(spaced(found[1])), float(found[2]) / 100
    return None


@lru_cache(maxsize=4096)
def edge_in(header: str) -> Edge | None:
    """A median is the lower edge of a band of 0%."""
    if found := _quantile_in(header[:200]):
        return Edge(found[0], round(abs(100 - 200 * found[1]), 6), int(found[1] > 0.5))
    words = plain(spaced(re.sub(r"\.0\b", "", header[:200])))
    if side := re.search(rf"\b(?:({_LOWER})|{_UPPER})\b(?: bound)?(?: (\d\d)\b)?", words):
        model = " ".join([*words[: side.start()].split(), *words[side.end() :].split()])
        return Edge(model, int(side[2]) if side[2] else None, int(side[1] is None))
    return None


def time_columns(table: Table) -> list[int]:
    first = table.body.rows[0]
    clocks = [i for i in range(len(table.header)) if is_clock(cell_of(first, i))]
    hours_too = not any(":" in cell_of(row, i) for row in table.body.rows[:2] for i in table.dated)
    return [*table.dated, *clocks, *(i for i, name in enumerate(table.header) if hours_too and is_period_header(name))]


def _is_input(header: str) -> bool:
    """`Wind forecast` is one, and `LEAR with wind` is not."""
    rest = re.sub(rf"\b({_OF_AN_INPUT})\b", "", plain(header)).split()
    return bool(volume_kind(header) or fuel_of(header)) and all(volume_kind(word) or fuel_of(word) for word in rest)


def _describes_another(table: Table, column: int) -> bool:
    """Whether it is part of a band, or a model's median or spread beside its mean.

    Without both sides of a band, `max` and `ridge_0.1` are models.
    """
    header, edges = table.header[column], set(map(edge_in, table.header))
    if edge := edge_in(header):
        paired = {each for each in edges if each and each._replace(side=1 - each.side) in edges}
        is_median = edge.level == 0 and any(each.model == edge.model for each in paired)
        return edge in paired or is_median or (edge.level is not None and not edge.model)
    model, _, statistic = plain(header).rpartition(" ")
    return statistic in ("median", "loc", "scale", "sd", "se", "var") and (model or "mean") in map(plain, table.header)


def model_columns(table: Table, tell: Callable[[str], None] = say) -> list[int]:
    """The columns of numbers that are no time, label, input, band or outcome. One headed `forecast` stands alone."""
    times, headers = time_columns(table), list(map(spaced, table.header))
    found = [i for i, header in enumerate(headers) if header and i not in times and table.has_numbers(i)]
    medians = [i for i in found if (edge := edge_in(table.header[i])) and edge.level == 0]
    found = [i for i in found if not (has(f"{_NO_MODEL}|{_LABEL}|{MEASURED}", headers[i]) or _is_input(headers[i]))]
    found = [i for i in found if not _describes_another(table, i)]
    others = [i for i in found if not has(r"^((day ahead|da|spot|early) )?price( eur( mwh)?)?$", headers[i])]
    chosen = others or found or medians
    if table.column("trend") is not None and (whole := table.column("yhat")) is not None:
        return [whole]  # Prophet lists its parts beside it.
    if (named := table.column(FORECAST)) is not None:
        chosen = [named]
    if passed := [table.header[i] for i in others if i not in chosen]:
        others_too = ", ".join(passed[:8])
        tell(f"{table.body.place}: only the column `forecast` is read. To score {others_too} too, rename it.")
    return chosen
