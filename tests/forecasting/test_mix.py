"""The weights of a mix, and the use of a member's own band, on simulated errors."""

import numpy as np
import pytest
from scipy.optimize import minimize

from thief.evaluation.uncertainty import PERCENTILES, band_measures
from thief.forecasting.mix import _best_weights, learnt_weights
from thief.forecasting.scenarios import ErrorScenarios, quantiles


def with_errors(sizes, days=200, seed=0):
    """Prices, and a forecast for each size of error."""
    rng = np.random.default_rng(seed)
    prices = rng.normal(80, 30, (days, 24))
    errors = rng.standard_t(4, (days, len(sizes), 24)) + rng.normal(size=(days, len(sizes), 1))
    return prices[:, None] + errors * np.array(sizes)[:, None], prices


def mae_of(weights, forecasts, prices):
    return np.abs(np.einsum("dm,dmp->dp", weights, np.nan_to_num(forecasts)) - prices)[20:].mean()


@pytest.mark.parametrize("seed", range(5))
def test_the_best_weights_are_those_of_a_general_solver(seed):
    errors = np.random.default_rng(seed).normal(size=(4, 6)) + np.arange(6)
    products, total = errors @ errors.T, {"type": "eq", "fun": lambda weights: weights.sum() - 1}
    slow = minimize(lambda w: w @ products @ w, np.full(4, 0.25), bounds=[(0, 1)] * 4, constraints=total, tol=1e-12)
    np.testing.assert_allclose(_best_weights(products), slow.x, atol=1e-4)


@pytest.mark.parametrize(
    ("sizes", "at_most"), [([10, 1000], 1.005), ([10, 1], 0.101), ([10, 10], 0.8), ([10, 0], 1e-3)]
)
def test_a_useless_member_does_no_harm_and_an_excellent_one_takes_over(sizes, at_most):
    forecasts, prices = with_errors(sizes)
    weights = learnt_weights(forecasts, prices, 1)
    assert (weights >= 0).all() and np.allclose(weights.sum(axis=1), 1)
    assert mae_of(weights, forecasts, prices) <= at_most * np.abs(forecasts[:, 0] - prices)[20:].mean()


@pytest.mark.parametrize("days_since_prices", [1, 4])
def test_a_day_uses_no_price_that_is_not_out(days_since_prices):
    forecasts, prices = with_errors([10, 8, 12], days=60)
    later = prices.copy()
    later[41 - days_since_prices :] += 30
    honest, changed = (learnt_weights(forecasts, each, days_since_prices) for each in (prices, later))
    assert np.array_equal(honest[:41], changed[:41]) and not np.allclose(honest[41], changed[41])


def test_a_member_counts_only_on_its_days_and_once_it_has_errors():
    forecasts, prices = with_errors([10, 1, 5], days=60)
    forecasts[:30, 1] = forecasts[50, 1] = prices[45] = np.nan
    weights = learnt_weights(forecasts, prices, 1)
    assert not weights[:37, 1].any() and weights[37, 1] > 0.8 and weights[50, 1] == 0 and weights[50, 2] > 0.6


def pinball(errors, bands, lead=1):
    scenarios = ErrorScenarios(errors, np.full(errors.shape, 80.0), lead, bands)
    days = range(60, len(errors))
    return np.mean([band_measures(quantiles(scenarios.on(day), PERCENTILES), errors[day])[0] for day in days])


def test_an_own_band_is_used_only_where_it_scores_better():
    rng = np.random.default_rng(0)
    true_sizes, noise = np.exp(rng.normal(2, 0.8, (2, 200, 2, 1))) * np.ones(24)
    draws = rng.laplace(size=(200, 24))
    errors = draws * np.where(draws < 0, true_sizes[:, 0], true_sizes[:, 1])
    true_sizes[100] = np.nan
    without = pinball(errors, None)
    assert pinball(errors, true_sizes) < 0.95 * without and pinball(errors, noise) < 1.005 * without


def test_an_own_band_is_judged_on_no_error_that_is_not_out():
    rng = np.random.default_rng(1)
    bands = np.exp(rng.normal(2, 0.8, (80, 2, 24)))
    errors, forecasts = rng.laplace(size=(80, 24)) * bands.mean(axis=1), np.full((80, 24), 80.0)
    whole, known = (
        ErrorScenarios(errors, forecasts, 3, bands),
        ErrorScenarios(errors[:58], forecasts[:61], 3, bands[:61]),
    )
    np.testing.assert_allclose(whole.on(60), known.on(60))
