"""The two steps that take most of ARX's time, compiled: the transform of `scaling.py`, and the normal equations."""

import numpy as np
from numba import njit

from thief.models.compiling import cached_njit
from thief.support.arrays import Array

_LOG_2 = float(np.log(2))
_ROOT_HALF_BITS = np.sqrt(0.5).view(np.uint64)
_MANTISSA_BITS = np.uint64(52)
# Of the series atanh(x) / x in powers of x², the highest first. The next term is below the last digit.
_ATANH_TERMS = tuple(1 / power for power in range(19, 0, -2))

_inlined = njit(forceinline=True, error_model="numpy", fastmath={"contract"})


@_inlined
def _log(value: float) -> float:
    """The logarithm of a value of 1 or more. Unlike a call of the C library's, the compiler can vectorise it."""
    bits = np.float64(value).view(np.uint64)
    exponent = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    near_one = np.uint64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    series = 0.0
    for term in _ATANH_TERMS:
        series = series * (ratio * ratio) + term
    # The last term keeps a value that is not finite from passing as a large one.
    return float(2 * ratio * series + np.int32(exponent) * _LOG_2 + 0 * value)


@njit(forceinline=True, error_model="numpy", fastmath={"contract", "reassoc"})
def _mean_and_deviation(values: Array) -> tuple[float, float]:
    total = squares = 0.0
    for index in range(len(values)):
        total += values[index]
    mean = total / len(values)
    for index in range(len(values)):
        squares += (values[index] - mean) ** 2
    sd = np.sqrt(squares / (len(values) - 1))
    return mean, sd if sd > 1e-9 * (1 + abs(mean)) else 1.0


@cached_njit(nogil=True, error_model="numpy", fastmath={"contract"})
def scale_rows(values: Array, first: int, last: int, softness: float) -> tuple[Array, Array, Array]:
    """Each row under the `AsinhScale` that is fitted to its values from `first` to `last`, then that scale's fields."""
    scaled, means, sds = np.empty(values.shape), np.empty((len(values), 1)), np.empty((len(values), 1))
    for row in range(len(values)):
        given, out = values[row], scaled[row]
        mean, sd = _mean_and_deviation(given[first:last])
        means[row, 0], sds[row, 0] = mean, softness * sd
        inverse = 1 / (softness * sd)
        for index in range(len(given)):
            standard = (given[index] - mean) * inverse
            out[index] = np.copysign(_log(abs(standard) + np.sqrt(standard * standard + 1)), standard)
    return scaled, means, sds


@cached_njit(nogil=True, fastmath={"contract", "reassoc"})
def fill_grams(designs: Array, first: int, last: int, varying: int, grams: Array) -> None:
    """Write the products of each design's first `varying` columns with all of its columns, over rows `first` to `last`.

    designs: (series, columns, rows), with four columns or more. grams: (series, columns, columns).
    BLAS is slow for so few columns. Two by four of them at a time keep their sums in registers.
    """
    width = designs.shape[1]
    for series in range(len(designs)):
        design, gram = designs[series], grams[series]
        for top in range(0, varying, 2):
            # A last tile overlaps the one before it.
            i = min(top, width - 2)
            upper, lower = design[i][first:last], design[i + 1][first:last]
            for left in range(i, width, 4):
                j = min(left, width - 4)
                a, b = design[j][first:last], design[j + 1][first:last]
                c, d = design[j + 2][first:last], design[j + 3][first:last]
                ua = ub = uc = ud = la = lb = lc = ld = 0.0
                for row in range(len(upper)):
                    ua, la = ua + upper[row] * a[row], la + lower[row] * a[row]
                    ub, lb = ub + upper[row] * b[row], lb + lower[row] * b[row]
                    uc, lc = uc + upper[row] * c[row], lc + lower[row] * c[row]
                    ud, ld = ud + upper[row] * d[row], ld + lower[row] * d[row]
                for column, (above, below) in enumerate(((ua, la), (ub, lb), (uc, lc), (ud, ld)), j):
                    gram[i, column] = gram[column, i] = above
                    gram[i + 1, column] = gram[column, i + 1] = below
