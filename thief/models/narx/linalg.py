"""Small float32 matrix routines on flat, padded arrays, built from tiles of five vectors."""

from typing import Any

import numpy as np
from numba import njit

from thief.models.simd import LANES, broadcast, load, maximum, minimum, splat, store, total
from thief.support.arrays import Array

TILE = 5
inlined = njit(forceinline=True, error_model="numpy")
compiled = njit(error_model="numpy")


@inlined
def load_tile(array: Array, at: int, stride: int) -> Any:
    return (
        load(array, at),
        load(array, at + stride),
        load(array, at + 2 * stride),
        load(array, at + 3 * stride),
        load(array, at + 4 * stride),
    )


@inlined
def store_tile(array: Array, at: int, stride: int, tile: Any) -> None:
    store(array, at, tile[0])
    store(array, at + stride, tile[1])
    store(array, at + 2 * stride, tile[2])
    store(array, at + 3 * stride, tile[3])
    store(array, at + 4 * stride, tile[4])


@inlined
def broadcast_tile(array: Array, at: int, stride: int) -> Any:
    return (
        broadcast(array, at),
        broadcast(array, at + stride),
        broadcast(array, at + 2 * stride),
        broadcast(array, at + 3 * stride),
        broadcast(array, at + 4 * stride),
    )


@inlined
def add_product(sums: Any, tile: Any, vector: Any) -> Any:
    return (
        sums[0] + tile[0] * vector,
        sums[1] + tile[1] * vector,
        sums[2] + tile[2] * vector,
        sums[3] + tile[3] * vector,
        sums[4] + tile[4] * vector,
    )


@inlined
def tanh(x: Any) -> Any:
    """The [9/8] Padé approximant, within 1e-5 of tanh."""
    x = minimum(maximum(x, splat(-6.3)), splat(6.3))
    s = x * x
    above = (((s + splat(990)) * s + splat(135135)) * s + splat(4729725)) * s + splat(34459425)
    below = (((s * splat(45) + splat(13860)) * s + splat(945945)) * s + splat(16216200)) * s + splat(34459425)
    return x * above / below


@inlined
def dot_tile(A: Array, A_at: int, stride: int, b: Array, b_at: int, length: int) -> Any:
    """Five rows of A, each times b."""
    sums = splat(0), splat(0), splat(0), splat(0), splat(0)
    for k in range(0, length, LANES):
        sums = add_product(sums, load_tile(A, A_at + k, stride), load(b, b_at + k))
    return total(sums[0]), total(sums[1]), total(sums[2]), total(sums[3]), total(sums[4])


@compiled
def accumulate(
    out: Array, out_at: int, A: Array, height: int, stride: int, B: Array, B_at: int, width: int, rows: Array
) -> None:
    """out (height, width) += A (height, stride)[:, rows] @ B (any, width)[rows].

    `height` is whole tiles, and whole pairs of tiles where `width` is an odd number of vectors.
    """
    paired = width - width % (2 * LANES)
    for column in range(0, paired, 2 * LANES):
        for top in range(0, height, TILE):
            at = out_at + top * width + column
            left, right = load_tile(out, at, width), load_tile(out, at + LANES, width)
            for k in rows:
                factors = broadcast_tile(A, top * stride + k, stride)
                left = add_product(left, factors, load(B, B_at + k * width + column))
                right = add_product(right, factors, load(B, B_at + k * width + column + LANES))
            store_tile(out, at, width, left)
            store_tile(out, at + LANES, width, right)
    if paired < width:
        for top in range(0, height, 2 * TILE):
            at = out_at + top * width + paired
            upper, lower = load_tile(out, at, width), load_tile(out, at + TILE * width, width)
            for k in rows:
                vector = load(B, B_at + k * width + paired)
                upper = add_product(upper, broadcast_tile(A, top * stride + k, stride), vector)
                lower = add_product(lower, broadcast_tile(A, (top + TILE) * stride + k, stride), vector)
            store_tile(out, at, width, upper)
            store_tile(out, at + TILE * width, width, lower)


@inlined
def _eliminate_above(normal: Array, U: Array, width: int, top: int, first: int, above: int) -> None:
    """Five rows of U, from column `first`, become those of `normal` less what U's first `above` rows explain."""
    zero = splat(0)
    if (width - first) % (2 * LANES):
        sums = zero, zero, zero, zero, zero
        for k in range(0, above * width, width):
            sums = add_product(sums, broadcast_tile(U, k + top, 1), load(U, k + first))
        _store_remainder(normal, U, top * width + first, width, sums)
        first += LANES
    for column in range(first, width, 2 * LANES):
        left = right = zero, zero, zero, zero, zero
        for k in range(0, above * width, width):
            factors = broadcast_tile(U, k + top, 1)
            left = add_product(left, factors, load(U, k + column))
            right = add_product(right, factors, load(U, k + column + LANES))
        _store_remainder(normal, U, top * width + column, width, left)
        _store_remainder(normal, U, top * width + column + LANES, width, right)


@inlined
def _store_remainder(normal: Array, U: Array, at: int, width: int, sums: Any) -> None:
    store_tile(U, at, width, add_product(load_tile(normal, at, width), sums, splat(-1)))


@inlined
def _factor_corner(U: Array, width: int, top: int, size: int, mu: float, corner: Array) -> bool:
    """Cholesky of the 5 × 5 block on the diagonal, into `corner`, with reciprocals on its own diagonal."""
    for i in range(TILE):
        for j in range(i, TILE):
            value = U[np.uint64((top + i) * width + top + j)]
            for k in range(i):
                value -= corner[k, i] * corner[k, j]
            if j > i:
                corner[i, j] = value * corner[i, i]
            elif top + i >= size:
                corner[i, i] = 0
            elif value + np.float32(mu) > 0:
                corner[i, i] = np.float32(1) / np.sqrt(value + np.float32(mu))
            else:
                return False
    return True


@inlined
def _divide_by_corner(U: Array, at: int, width: int, c: Array) -> None:
    s = load_tile(U, at, width)
    u0 = s[0] * splat(c[0, 0])
    u1 = (s[1] - u0 * splat(c[0, 1])) * splat(c[1, 1])
    u2 = (s[2] - u0 * splat(c[0, 2]) - u1 * splat(c[1, 2])) * splat(c[2, 2])
    u3 = (s[3] - u0 * splat(c[0, 3]) - u1 * splat(c[1, 3]) - u2 * splat(c[2, 3])) * splat(c[3, 3])
    u4 = s[4] - u0 * splat(c[0, 4]) - u1 * splat(c[1, 4]) - u2 * splat(c[2, 4]) - u3 * splat(c[3, 4])
    store_tile(U, at, width, (u0, u1, u2, u3, u4 * splat(c[4, 4])))


@compiled
def solve_damped(
    normal: Array, size: int, width: int, independent: int, mu: float, U: Array, corners: Array, step: Array
) -> bool:
    """Solve (A + μI) step = b by Cholesky. False if A + μI is not positive definite in float32.

    `normal` is [A b] in rows of `width`; column `size` is b, which the factorisation solves forward on the way.
    A's first `independent` rows and columns are block diagonal in tiles. `corners` is (tiles, 5, 5).
    """
    for top in range(0, size, TILE):
        first = top - top % LANES
        _eliminate_above(normal, U, width, top, first, top if top >= independent else 0)
        corner = corners[top // TILE]
        if not _factor_corner(U, width, top, size, mu, corner):
            return False
        for column in range(first, width, LANES):
            _divide_by_corner(U, top * width + column, width, corner)
    for column in range(0, width, LANES):
        store(step, column, splat(0))
    for top in range(size - 1 - (size - 1) % TILE, -1, -TILE):
        first, corner = top - top % LANES, corners[top // TILE]
        known = dot_tile(U, top * width + first, width, step, first, width - first)
        for i in range(TILE - 1, -1, -1):
            value = U[np.uint64((top + i) * width + size)] - known[i]
            for j in range(i + 1, TILE):
                value -= corner[i, j] * step[np.uint64(top + j)]
            step[np.uint64(top + i)] = value * corner[i, i]
    return True
