from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from tests.helpers import random_panel
from tests.models.test_blend import QUICK, reconciled
from thief.hierarchy import hours
from thief.models import load_model
from thief.models.gap import forecast_from_early_price, least_absolute_ridge
from thief.models.inputs.curve import around_supply_curve
from thief.models.inputs.early import around_early_price
from thief.models.inputs.series import build_inputs
from thief.models.inputs.sets import INPUT_SETS

BLEND = {"members": QUICK, "early_price": True}


def with_early(panel, noise=2, missing=slice(0)):
    """The market has a shock that only the early price knows of, which overstates every price by 5."""
    rng = np.random.default_rng(1)
    price = panel.price + rng.normal(0, 15, panel.price.shape)
    early = price + 5 + rng.normal(0, noise, price.shape)
    early[missing] = np.nan
    return replace(panel, price=price, early=early)


@pytest.mark.parametrize("noise", [2, 40])
def test_it_improves_on_a_good_and_on_a_poor_early_price(noise):
    panel = with_early(random_panel(window=150, days_to_forecast=10, periods=6), noise)
    forecast = forecast_from_early_price(panel, 150)[150:]
    assert np.abs(forecast - panel.price[-10:]).mean() < 0.7 * np.abs(panel.early - panel.price)[-10:].mean()


@pytest.mark.parametrize("start", [40, 64, 67])
def test_an_early_price_that_starts_late_is_used_from_its_first_day(start):
    panel = with_early(random_panel(days_to_forecast=4, periods=6), missing=slice(start))
    assert np.abs(reconciled("blend", BLEND, panel) - panel.price[-4:]).mean() < 6


def test_a_day_without_it_is_forecast_as_if_there_were_none():
    panel = with_early(random_panel(days_to_forecast=4, periods=6), missing=slice(-2, -1))
    mixed, plain = (reconciled("blend", BLEND, days) for days in (panel, replace(panel, early=None)))
    np.testing.assert_array_equal(mixed[2], plain[2])
    np.testing.assert_allclose(mixed[[0, 1, 3]], forecast_from_early_price(panel, 60)[[60, 61, 63]], atol=1e-6)


def test_a_blend_of_ones_own_members_and_the_papers_models_ignore_it():
    panel = with_early(random_panel(periods=6))
    for name, settings in {"blend": {"members": QUICK}, "arx": {"inputs": "rich"}}.items():
        np.testing.assert_array_equal(*(reconciled(name, settings, p) for p in (panel, replace(panel, early=None))))
    assert load_model("blend", {}).reads_early_price


def test_reweighting_comes_close_to_the_least_absolute_errors():
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(400, 3)), rng.uniform(0.5, 1, 400)
    target = X @ [0.3, -0.2, 0] + 0.3 * rng.standard_cauchy(400)
    exact = minimize(lambda slopes: weights @ np.abs(target - X @ slopes), np.zeros(3), method="Nelder-Mead").x
    np.testing.assert_allclose(least_absolute_ridge(X, target, weights, 0), exact, atol=0.03)


def test_every_column_has_a_name():
    panel = with_early(random_panel())
    panel = replace(panel, extra={"period": panel.price * 0})
    inputs = build_inputs(panel, hours(24), 60, INPUT_SETS["yesterday"](panel))
    own, shared = dict(zip(inputs.own_names, inputs.own[5], strict=True)), inputs.shared_names
    assert own["res_forecast_yesterday"][3] == panel.curves["res_forecast"][9, 5]
    assert inputs.shared[shared.index("max_price_yesterday"), 3] == panel.price[9].max()
    curve = around_supply_curve(panel)
    assert curve.design().shape[2] == len(curve.columns) == 35 and "extra:period" in curve.columns
    np.testing.assert_allclose(curve.to_prices(np.arcsinh(curve.columns["price_two_days_ago"])), panel.price[5:-2])
    early, _ = around_early_price(panel)
    gap = np.sinh(early.columns["gap_yesterday"]) * early.unit
    np.testing.assert_allclose(gap, (panel.price - panel.early)[6:-1])
