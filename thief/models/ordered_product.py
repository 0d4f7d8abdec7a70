"""A matrix product that gives the same bits on every processor with fused multiply-add.

BLAS adds a product's terms in an order that depends on the processor. `support/rounding.py` says why that matters.
"""

from typing import Any

import numpy as np
from numba import njit

from thief.models.compiling import cached_njit
from thief.models.simd import LANES, broadcast, load, splat, store
from thief.support.arrays import Array

# A tile of the product, whose twelve vectors of sums stay in registers.
_ROWS, _COLUMNS = 4, 3 * LANES
_inlined = njit(forceinline=True)


@_inlined
def _add_row(sums: Any, factor: Any, row: Any) -> Any:
    return sums[0] + factor * row[0], sums[1] + factor * row[1], sums[2] + factor * row[2]


@_inlined
def _store_row(out: Array, at: int, sums: Any) -> None:
    store(out, at, sums[0])
    store(out, at + LANES, sums[1])
    store(out, at + 2 * LANES, sums[2])


@cached_njit(nogil=True)
def _multiply(left: Array, row_stride: int, term_stride: int, right: Array, out: Array) -> None:
    """`left` is flat, so that it may be stored either way round. `out` has whole tiles of columns."""
    rows, columns = out.shape
    for top in range(0, rows, _ROWS):
        # The last tile overlaps the one before it, and writes the same sums again.
        row = min(top, rows - _ROWS)
        for column in range(0, columns, _COLUMNS):
            first = second = third = fourth = (splat(0), splat(0), splat(0))
            for term in range(len(right)):
                at, of_left = term * columns + column, row * row_stride + term * term_stride
                of_right = load(right, at), load(right, at + LANES), load(right, at + 2 * LANES)
                first = _add_row(first, broadcast(left, of_left), of_right)
                second = _add_row(second, broadcast(left, of_left + row_stride), of_right)
                third = _add_row(third, broadcast(left, of_left + 2 * row_stride), of_right)
                fourth = _add_row(fourth, broadcast(left, of_left + 3 * row_stride), of_right)
            _store_row(out, row * columns + column, first)
            _store_row(out, (row + 1) * columns + column, second)
            _store_row(out, (row + 2) * columns + column, third)
            _store_row(out, (row + 3) * columns + column, fourth)


def _padded(matrix: Array, rows: int, columns: int) -> Array:
    padded = np.zeros((rows, columns), np.float32)
    padded[: len(matrix), : matrix.shape[1]] = matrix
    return padded


def product(left: Array, right: Array) -> Array:
    """`left @ right` for two matrices. In float32 each sum takes its terms in order, however wide the registers are."""
    if left.dtype != np.float32 or right.dtype != np.float32:
        return left @ right
    (rows, terms), columns = left.shape, right.shape[1]
    if len(right) != terms:
        raise ValueError(f"Matrices of the shapes {left.shape} and {right.shape} have no product.")
    if rows < _ROWS:
        left = _padded(left, _ROWS, terms)
    if columns % _COLUMNS:
        right = _padded(right, terms, columns + -columns % _COLUMNS)
    out = np.empty((len(left), right.shape[1]), np.float32)
    if left.flags.f_contiguous:
        _multiply(left.T.ravel(), 1, len(left), np.ascontiguousarray(right), out)
    else:
        _multiply(left.ravel(), terms, 1, np.ascontiguousarray(right), out)
    return np.ascontiguousarray(out[:rows, :columns])
