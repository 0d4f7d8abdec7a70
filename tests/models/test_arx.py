from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from tests.helpers import random_panel
from thief.hierarchy import build_hierarchy, hours
from thief.models.arx import ARX
from thief.models.arx_kernels import scale_rows
from thief.models.inputs.series import build_inputs


def literal_arx(inputs, index):
    window, X, y = inputs.window, inputs.continuous(index), inputs.target[index]
    mean, sd = X[:window].mean(axis=0), X[:window].std(axis=0, ddof=1)
    mean[:7], sd[:7] = y.mean(), y.std(ddof=1)
    X = np.hstack([np.arcsinh((X - mean) / sd), inputs.dummies.T])
    coefficients = np.linalg.lstsq(X[:window], np.arcsinh((y - mean[0]) / sd[0]))[0]
    return np.sinh(X @ coefficients) * sd[0] + mean[0]


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_a_loop_of_least_squares(seed):
    panel = random_panel(window=60, days_to_forecast=1 + seed, periods=6, seed=seed)
    if seed % 2:
        panel = replace(panel, curves={}, daily={})
    inputs = build_inputs(panel, build_hierarchy("spread", 6), 60)
    expected = [literal_arx(inputs, index) for index in range(len(inputs))]
    np.testing.assert_allclose(ARX().fit_predict(inputs), expected, atol=1e-5)


def test_constant_columns_change_nothing_and_a_constant_series_is_forecast_as_itself():
    panel = random_panel()
    panel.price[:, 3] = 41.7
    padded = replace(panel, daily={**panel.daily, "flat": np.full(len(panel), 0.1)})
    plain, flat = (ARX().fit_predict(build_inputs(p, hours(24), 60)) for p in (panel, padded))
    np.testing.assert_allclose(flat, plain, atol=1e-7)
    np.testing.assert_allclose(flat[3], 41.7)


def literal_variant(inputs, index, days, half_life, ridge, softness):
    window, X, y = inputs.window, inputs.continuous(index), inputs.target[index]
    mean, sd = X[:window].mean(axis=0), X[:window].std(axis=0, ddof=1)
    mean[:7], sd[:7] = y.mean(), y.std(ddof=1)
    X = np.hstack([softness * np.arcsinh((X - mean) / sd / softness), inputs.dummies.T])
    weights = 0.5 ** (np.arange(days, 0, -1) / half_life)
    target = softness * np.arcsinh((y - mean[0]) / sd[0] / softness)
    fit = Ridge(ridge, fit_intercept=False).fit(X[:window][-days:], target[-days:], weights / weights.mean())
    return softness * np.sinh(fit.predict(X) / softness) * sd[0] + mean[0]


def test_weighted_windows_and_ridge_agree_with_scikit_learn():
    settings = {"half_life": 20, "ridge": 3, "softness": 2}
    inputs = build_inputs(random_panel(days_to_forecast=3, periods=4), build_hierarchy("spread", 4), 60)
    expected = [
        np.mean([literal_variant(inputs, index, days, **settings) for days in (35, 60)], axis=0)
        for index in range(len(inputs))
    ]
    np.testing.assert_allclose(ARX(windows=[35, 90], **settings).fit_predict(inputs), expected, atol=1e-5)


def test_the_compiled_transform_is_numpys_over_all_sizes():
    values = np.random.default_rng(0).standard_t(1, (3, 500)) * [[1e-3], [1], [1e6]]
    values[0, -3:] = 1e12, np.nan, np.inf
    scaled, means, sds = scale_rows(values, 7, 400, 2.0)
    expected = np.arcsinh((values - means) / sds)
    np.testing.assert_allclose(sds[:, 0], 2 * values[:, 7:400].std(axis=1, ddof=1))
    np.testing.assert_allclose(scaled, np.where(np.isfinite(values), expected, np.nan), rtol=1e-14, atol=1e-15)
