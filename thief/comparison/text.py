"""A comparison as lines that fit a terminal of 80 columns."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from thief.comparison.differences import MarketComparison, Measure
from thief.evaluation.intervals import LEVEL

_WIDTH = 80
_ROW = "  {:<15}{:>11}{:>11}{:>11}  {}"
METHOD = (
    f"Significance is at {1 - LEVEL:.0%}. Errors get a two-sided Diebold-Mariano test, and a difference in profit gets "
    f"its {LEVEL:.0%} interval from a block bootstrap. Neither is adjusted for the number of rows."
)


def wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=indent, subsequent_indent=indent and f"{indent}  ")


def _value(value: Any) -> str:
    return "none" if value is None else json.dumps(value, default=str, ensure_ascii=False).replace('"', "")


def settings_lines(changed: Mapping[str, tuple[Any, Any]]) -> Iterator[str]:
    yield "Settings, from A to B:" if changed else "The settings are the same."
    for key, (first, second) in changed.items():
        yield from wrapped(f"{key}: {_value(first)} → {_value(second)}", "  ")


def _is_unchanged(measure: Measure) -> bool:
    return bool(np.isclose(measure.first, measure.second, rtol=1e-9, atol=1e-9))


def _verdict(measure: Measure) -> str:
    if _is_unchanged(measure):
        return "the same"
    if measure.interval and not np.isnan(measure.interval[0]):
        low, high = measure.interval
        return f"{'no' if low <= 0 <= high else 'yes'}, {low:z,.0f} to {high:z,.0f}"
    if np.isnan(measure.p):
        return "not tested"
    return f"{'yes' if measure.p < 1 - LEVEL else 'no'}, p {'< 0.001' if measure.p < 0.001 else f'= {measure.p:.3f}'}"


def _row(measure: Measure) -> str:
    digits = ",.0f" if measure.interval else ".2f" if measure.name in ("MAE", "RMSE") else ".4g"
    amounts = [format(value, f"z{digits}") for value in (measure.first, measure.second)]
    return _ROW.format(measure.name[:15], *amounts, f"{measure.second - measure.first:+z{digits}}", _verdict(measure))


def market_lines(label: str, comparison: MarketComparison) -> Iterator[str]:
    days = comparison.days
    if days.empty:
        yield from wrapped(f"{label}: no day is scored in both.")
        return
    yield from wrapped(f"{label}: {len(days):,} shared days, {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}")
    if not comparison.same_prices:
        yield from wrapped("The actual prices differ between the two runs, so their errors are not of the same thing.")
    titles = {
        pair: " ".join(pair[1]) if pair[0] == pair[1] else f"{' '.join(pair[0])} (A) and {' '.join(pair[1])} (B)"
        for pair in comparison.measures
    }
    unchanged = [pair for pair, measures in comparison.measures.items() if all(map(_is_unchanged, measures))]
    if len(unchanged) < len(titles):
        yield _ROW.format("", "A", "B", "B - A", "Significant?")
    for pair, measures in comparison.measures.items():
        if pair not in unchanged:
            yield from wrapped(titles[pair])
            yield from map(_row, measures)
    if unchanged:
        yield from wrapped(f"The same in both: {', '.join(map(titles.__getitem__, unchanged))}.")
    if comparison.dropped:
        yield from wrapped(f"Only in A: {', '.join(map(' '.join, comparison.dropped))}.")
