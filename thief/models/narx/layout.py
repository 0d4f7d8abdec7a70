"""How the kernel lays out rows and sums in memory.

With h_a the hidden units' outputs, g_a = v_a (1 − h_a²), z = (h, 1, error) and x the inputs, [J error] has the
columns g_a x_i, g_a on one weekday, and z. Its Gram matrix repeats few distinct sums over the rows:

    quadratic   Σ g_a g_b · x_i x_j       a ≤ b, i ≤ j; the products x_i x_j serve every step and member
    linear      Σ (g_a g_b or g_a z_b) · (x_i or 1), for each weekday, then over all
    outer       Σ z_a z_b                 a ≤ b

The kernel computes each once, and `places` says which one belongs in each cell.
"""

from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from thief.models.inputs.days import WEEKDAYS
from thief.models.narx.linalg import TILE
from thief.models.narx.network import HIDDEN, weight_count
from thief.models.simd import LANES
from thief.support.arrays import Array

OUTER = HIDDEN + 2
PAIRS = HIDDEN * (HIDDEN + 1) // 2
FACTORS = PAIRS + HIDDEN * OUTER


class Layout(NamedTuple):
    columns: int
    size: int  # weights in a network
    width: int  # of a row of the normal equations
    quadratic_width: int
    linear_width: int
    linear_at: int
    outer_at: int
    zero_at: int
    places: Array


def padded(length: int, multiple: int = LANES) -> int:
    return -(-length // multiple) * multiple


def aligned_zeros(length: int) -> Array:
    """float32, starting on a cache line so that no vector straddles two."""
    spare = np.zeros(length + 16, dtype=np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + length]


def _pair_numbers(count: int) -> dict[tuple[int, int], int]:
    pairs = enumerate(combinations_with_replacement(range(count), 2))
    return {key: number for number, pair in pairs for key in (pair, (pair[1], pair[0]))}


@cache
def layout_for(columns: int) -> Layout:
    size = weight_count(columns)
    width = padded(size + TILE)
    quadratic_width, linear_width = padded(columns * (columns + 1) // 2, 2 * LANES), padded(columns + 1)
    linear_at = PAIRS * quadratic_width
    outer_at = linear_at + (WEEKDAYS + 1) * FACTORS * linear_width
    zero_at = outer_at + OUTER * OUTER
    unit_pairs, input_pairs = _pair_numbers(HIDDEN), _pair_numbers(columns)

    def linear(factor: int, i: int, j: int | None = None) -> int:
        """Σ factor · input i · input j, where at most one of them is continuous."""
        days = {k - columns for k in (i, j) if k is not None and k >= columns}
        if len(days) > 1:
            return zero_at
        day = days.pop() if days else WEEKDAYS
        column = min(k for k in (i, j, columns) if k is not None)
        return linear_at + (day * FACTORS + factor) * linear_width + column

    places = np.full((padded(size + 1, TILE), width), zero_at, dtype=np.uint32)
    # Here inputs from number `columns` on are the weekdays, although their weights come first.
    hidden = list(enumerate(product([*range(columns, columns + WEEKDAYS), *range(columns)], range(HIDDEN))))
    for row, (i, a) in hidden:
        for cell, (j, b) in hidden:
            both_continuous = max(i, j) < columns
            places[row, cell] = (
                unit_pairs[a, b] * quadratic_width + input_pairs[i, j]
                if both_continuous
                else linear(unit_pairs[a, b], i, j)
            )
        for b in range(OUTER):
            places[row, len(hidden) + b] = places[len(hidden) + b, row] = linear(PAIRS + a * OUTER + b, i)
    for a, b in product(range(OUTER), repeat=2):
        places[len(hidden) + a, len(hidden) + b] = outer_at + min(a, b) * OUTER + max(a, b)
    return Layout(columns, size, width, quadratic_width, linear_width, linear_at, outer_at, zero_at, places)


class Rows(NamedTuple):
    """One series' rows, grouped by weekday; each group is padded to `span` slots."""

    span: int
    slots: Array  # of each original row
    present: Array  # 1 in the slots that hold a row
    y: Array
    by_column: Array  # (columns, slots)
    linear: Array  # (slots, linear_width): x, then 1
    quadratic: Array  # (slots, quadratic_width), for the kernel to fill


def arrange_rows(X: Array, weekday: Array, y: Array, layout: Layout) -> Rows:
    counts = np.bincount(weekday, minlength=WEEKDAYS)
    span, slots = padded(int(counts.max())), np.empty(len(y), dtype=np.intp)
    for day, count in enumerate(counts):
        slots[weekday == day] = day * span + np.arange(count)

    def spread_out(values: Array, width: int) -> Array:
        flat = aligned_zeros(WEEKDAYS * span * width)
        flat.reshape(-1, width)[slots, : values.shape[1]] = values
        return flat

    X, ones = X.astype(np.float32), np.ones((len(y), 1), dtype=np.float32)
    by_column = aligned_zeros(layout.columns * WEEKDAYS * span)
    by_column.reshape(layout.columns, -1)[:, slots] = X.T
    return Rows(
        span,
        slots,
        spread_out(ones, 1),
        spread_out(y[:, None], 1),
        by_column,
        spread_out(np.hstack([X, ones]), layout.linear_width),
        aligned_zeros(WEEKDAYS * span * layout.quadratic_width),
    )
