import numpy as np
import pytest

from thief.scenarios import BAND, ErrorScenarios, quantiles


@pytest.mark.parametrize("count", [1, 2, 28, 365])
def test_quantiles_are_numpys(count):
    values, levels = np.random.default_rng(count).normal(size=(count, 5)), np.arange(101) / 100
    np.testing.assert_allclose(quantiles(values, levels), np.quantile(values, levels, axis=0, method="weibull"))


def test_scenarios_follow_their_definition():
    errors = np.random.default_rng(0).standard_t(3, (400, 6))
    fast, standard, volatility, widening = ErrorScenarios(errors), [], np.abs(errors[:28]).mean(), 1
    for day, error in enumerate(errors):
        if day >= 28:
            expected = widening * volatility * np.array(standard[-365:])
            np.testing.assert_allclose(fast.on(day), expected)
            low, high = np.quantile(expected, [0.05, 0.95], axis=0, method="weibull")
            widening *= np.exp(0.05 * (np.mean((error < low) | (error > high)) - 0.1))
        standard.append(error / volatility)
        volatility += (1 - 0.5 ** (1 / 7)) * (np.abs(error).mean() - volatility)


@pytest.mark.parametrize("day", [28, 29, 70])
def test_a_days_scenarios_use_only_earlier_errors(day):
    errors = np.random.default_rng(0).normal(size=(100, 24))
    np.testing.assert_array_equal(ErrorScenarios(errors).on(day), ErrorScenarios(errors[:day]).on(day))


@pytest.mark.parametrize("seed", range(3))
def test_the_band_holds_through_a_crisis(seed):
    rng = np.random.default_rng(seed)
    errors = np.repeat([1, 6, 2], 365)[:, None] * (rng.standard_t(4, (1095, 24)) + rng.normal(0.5, 1, (1095, 1)))
    scenarios = ErrorScenarios(errors)
    low, high = np.stack([quantiles(scenarios.on(day), BAND) for day in range(365, 1095)], axis=1)
    covered = ((low <= errors[365:]) & (errors[365:] <= high)).reshape(2, -1).mean(axis=1)
    np.testing.assert_allclose(covered, 0.9, atol=0.02)
