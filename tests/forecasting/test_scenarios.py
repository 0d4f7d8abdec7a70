import numpy as np
import pytest

from thief.forecasting.scenarios import BAND, ErrorScenarios, quantiles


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


def evening_spikes_that_end(seed):
    """Errors are large in the evenings of one season, and wherever the forecast is high."""
    rng = np.random.default_rng(seed)
    forecasts = 50 + 60 * (rng.random((500, 1)) < 0.2) * (np.arange(24) // 6 == 1)
    sizes = forecasts / 25 * np.where((np.arange(500)[:, None] // 100 == 3) & (np.arange(24) >= 18), 8, 1)
    return sizes * rng.normal(size=(500, 24)), forecasts


@pytest.mark.parametrize("day", [28, 29, 35, 70])
def test_a_days_own_widths_use_only_earlier_errors(day):
    errors, forecasts = evening_spikes_that_end(0)
    whole, known = ErrorScenarios(errors, forecasts), ErrorScenarios(errors[:day], forecasts[: day + 1])
    np.testing.assert_allclose(whole.on(day), known.on(day))
    np.testing.assert_allclose(whole.along(day, forecasts[0]), whole.on(day) @ forecasts[0])


@pytest.mark.parametrize("seed", range(2))
def test_each_periods_width_follows_its_own_error(seed):
    errors, forecasts = evening_spikes_that_end(seed)
    scenarios = ErrorScenarios(errors, forecasts)
    low, high = np.stack([quantiles(scenarios.on(day), BAND) for day in range(200, 500)], axis=1)
    widths, high_days = high - low, forecasts[200:, 8] > 50
    assert widths[150:200, 21].mean() > 3 * widths[150:200, 2].mean()
    assert widths[260:, 21].mean() < 1.5 * widths[260:, 2].mean()
    assert widths[high_days, 8].mean() > 1.5 * widths[~high_days, 8].mean()
    covered = (low <= errors[200:]) & (errors[200:] <= high)
    np.testing.assert_allclose(covered.reshape(-1, 4, 6).mean(axis=(0, 2)), 0.9, atol=0.05)


def test_a_perfect_forecast_has_bands_of_no_width():
    assert not ErrorScenarios(np.zeros((60, 24)), np.ones((61, 24))).on(60).any()


@pytest.mark.parametrize("lead", [1, 2, 7])
def test_at_a_lead_scenarios_know_only_errors_that_are_so_much_older(lead):
    rng = np.random.default_rng(lead)
    errors, forecasts, day = rng.normal(0, 10, (80, 24)), rng.normal(60, 20, (80, 24)), 60

    def scenarios(first_changed):
        changed = np.vstack([errors[:first_changed], 9 * errors[first_changed:]])
        return ErrorScenarios(changed, forecasts, lead).on(day)

    live = ErrorScenarios(errors[: day - lead + 1], forecasts[: day + 1], lead).on(day)
    np.testing.assert_allclose(scenarios(day - lead + 1), live)
    assert not np.allclose(scenarios(day - lead), live)
