import numpy as np
import pytest
from hierarchicalforecast.methods import MinTrace

from tests.helpers import correlated_errors
from thief.covariance import ESTIMATORS, schafer_strimmer
from thief.hierarchy import HIERARCHIES, build_hierarchy
from thief.reconcile import METHODS, mint


@pytest.mark.parametrize("seed", range(5))
def test_mint_is_the_papers_formula_and_coherent(seed):
    series = build_hierarchy("spread", 6)
    S, W = series.weights, schafer_strimmer(correlated_errors(len(series), seed=seed))
    base = np.random.default_rng(seed).normal(50, 20, (3, len(series)))
    G = np.linalg.inv(S.T @ np.linalg.inv(W) @ S) @ S.T @ np.linalg.inv(W)
    reconciled = dict(zip(series.names, S @ mint(S, W, base).T, strict=True))
    np.testing.assert_allclose(list(reconciled.values()), S @ G @ base.T, atol=1e-8)
    np.testing.assert_allclose(reconciled["spread_t0400_t1600"], reconciled["t1600"] - reconciled["t0400"])


@pytest.mark.parametrize("method", METHODS.values())
@pytest.mark.parametrize("estimator", ESTIMATORS.values())
@pytest.mark.parametrize("hierarchy", HIERARCHIES)
def test_coherent_input_comes_back_unchanged(method, estimator, hierarchy):
    S = build_hierarchy(hierarchy, 12).weights
    curve = np.random.default_rng(0).normal(50, 30, (2, 12))
    np.testing.assert_allclose(method(S, estimator(correlated_errors(len(S))), curve @ S.T), curve, atol=1e-8)


@pytest.mark.parametrize("hierarchy", ["block", "spread"])
def test_agrees_with_hierarchicalforecast_on_centred_errors(hierarchy):
    S = build_hierarchy(hierarchy).weights
    errors = correlated_errors(len(S), 1085)
    errors -= errors.mean(axis=1, keepdims=True)
    base = np.random.default_rng(1).normal(50, 20, (len(S), 2))
    # The peer refuses errors that sum to zero. It centres them again, which removes this offset.
    peer = MinTrace("mint_shrink", mint_shr_ridge=0.0).fit_predict(
        S=S, y_hat=base, y_insample=errors + 1, y_hat_insample=np.zeros_like(errors)
    )
    # Its intensity has n − 1 where ours has n.
    np.testing.assert_allclose(S @ mint(S, schafer_strimmer(errors), base.T).T, peer["mean"], atol=0.005)


@pytest.mark.parametrize("estimator", ESTIMATORS.values())
@pytest.mark.parametrize("constant", [slice(0, 1), slice(-3, None), slice(None)])
def test_constant_series_still_reconcile(estimator, constant):
    S = build_hierarchy("spread", 6).weights
    errors = correlated_errors(len(S))
    errors[constant] = 0
    curve = np.arange(6.0)[None]
    np.testing.assert_allclose(mint(S, estimator(errors), curve @ S.T), curve, atol=1e-6)


def test_a_singular_covariance_still_reconciles():
    S = build_hierarchy("spread", 6).weights
    errors, curve = S @ correlated_errors(6), np.arange(6.0)[None]
    np.testing.assert_allclose(mint(S, errors @ errors.T, curve @ S.T), curve, atol=1e-5)
