"""Rounding that makes a model's inputs the same on every processor.

The last digit that BLAS and NumPy's functions give depends on the processor. Training trees or a network amplifies that
digit until the result is as different as with another seed. On a far coarser grid, the inputs are equal to the bit.
"""

import numpy as np

from thief.support.arrays import Array


def on_grid(values: Array, step: float = 2**-12) -> Array:
    """The values in float32, each rounded to a multiple of `step`. The default suits values of about one."""
    multiples = values / step
    np.rint(multiples, out=multiples)
    multiples *= step
    return multiples.astype(np.float32)


def grid_step(values: Array) -> float:
    """A step for values in any unit: a power of two that is about 1/5000 of their mean size."""
    # The least size turns a column of mere rounding errors into zeros.
    _, exponent = np.frexp(np.abs(values).mean() + 1e-4)
    return 2.0 ** (int(exponent) - 13)
