from itertools import permutations, product

import numpy as np
import pytest

from tests.helpers import correlated_errors
from thief.covariance import estimator_for, identity, ledoit_wolf, schafer_strimmer, variance


def literal_schafer_strimmer(errors):
    k, n = errors.shape
    u = errors / np.sqrt((errors**2).mean(axis=1, keepdims=True))
    pairs = [u[i] * u[j] for i, j in permutations(range(k), 2)]
    intensity = sum((p**2).mean() - p.mean() ** 2 for p in pairs) / (n * sum(p.mean() ** 2 for p in pairs))
    intensity, sample = np.clip(intensity, 0, 1), errors @ errors.T / n
    return (1 - intensity) * sample + intensity * np.diag(np.diag(sample))


def literal_ledoit_wolf(e):
    k, n = e.shape
    s, pairs = e @ e.T / n, list(permutations(range(k), 2))
    r = np.mean([s[i, j] / np.sqrt(s[i, i] * s[j, j]) for i, j in pairs])
    f = np.array([[s[i, i] if i == j else r * np.sqrt(s[i, i] * s[j, j]) for j in range(k)] for i in range(k)])

    def moment(a, b, i, j):
        return np.mean((e[a] * e[b] - s[a, b]) * (e[i] * e[j] - s[i, j]))

    pi = sum(moment(i, j, i, j) for i, j in product(range(k), repeat=2))
    rho = sum(moment(i, i, i, i) for i in range(k)) + r / 2 * sum(
        np.sqrt(s[j, j] / s[i, i]) * moment(i, i, i, j) + np.sqrt(s[i, i] / s[j, j]) * moment(j, j, i, j)
        for i, j in pairs
    )
    intensity = np.clip((pi - rho) / ((f - s) ** 2).sum() / n, 0, 1)
    return intensity * f + (1 - intensity) * s


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("fast", "literal"),
    [
        (schafer_strimmer, literal_schafer_strimmer),
        (ledoit_wolf, literal_ledoit_wolf),
        (variance, lambda errors: np.diag((errors**2).mean(axis=1))),
        (identity, lambda errors: np.eye(12)),
    ],
)
def test_agrees_with_the_formula(fast, literal, seed):
    errors = correlated_errors(observations=8 + 30 * seed, seed=seed)
    np.testing.assert_allclose(fast(errors), literal(errors), rtol=1e-9)


@pytest.mark.parametrize("estimator", [schafer_strimmer, ledoit_wolf])
def test_a_series_without_error_leaves_the_rest_alone(estimator):
    errors = correlated_errors()
    padded = estimator(np.vstack([errors, np.zeros(errors.shape[1])]))
    np.testing.assert_allclose(padded[:-1, :-1], estimator(errors))


def test_a_half_life_weighs_recent_errors_more():
    errors = correlated_errors()
    expected = np.average(errors**2, axis=1, weights=2 ** (np.arange(errors.shape[1]) / 10))
    for name in ("variance", "schafer_strimmer"):
        np.testing.assert_allclose(np.diag(estimator_for(name, 10)(errors)), expected)
        np.testing.assert_allclose(estimator_for(name, 1e12)(errors), estimator_for(name)(errors))
