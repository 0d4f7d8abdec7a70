import numpy as np
import pytest
from numba.core.codegen import get_host_cpu_features

from thief.models.ordered_product import product


def literal(left, right):
    """One term at a time, with one rounding for each product and sum. A float64 holds such a product exactly."""
    sums = np.zeros((len(left), right.shape[1]), np.float32)
    for term in range(len(right)):
        sums = (sums + np.outer(left[:, term].astype(float), right[term])).astype(np.float32)
    return sums


@pytest.mark.skipif("-fma" in get_host_cpu_features().split(","), reason="needs fused multiply-add")
@pytest.mark.parametrize("seed", range(12))
def test_it_adds_its_terms_in_order_for_any_shapes(seed):
    rng = np.random.default_rng(seed)
    rows, terms, columns = rng.choice([1, 3, 4, 7, 24, 48, 50], 3)
    left, right = rng.normal(size=(rows, terms)).astype(np.float32), rng.normal(size=(terms, columns)).astype("f")
    for order in "CF":
        given = np.asarray(left, order=order), np.asarray(right, order=order)
        np.testing.assert_array_equal(product(*given), literal(left, right))


def test_shapes_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="no product"):
        product(np.ones((4, 3), np.float32), np.ones((2, 4), np.float32))
