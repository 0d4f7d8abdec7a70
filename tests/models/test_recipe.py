"""The default members of `blend`."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from tests.helpers import cut, random_panel
from thief.data.sources.simulated import simulate
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import build_hierarchy, hours
from thief.models import load_model, mixer
from thief.models.blend import DEFAULT_MEMBERS
from thief.models.inputs import recent_weeks
from thief.models.inputs.curve import robust_price_unit
from thief.models.inputs.supply_curve import implied_prices
from thief.models.linear import ridge_fits
from thief.released.forecasts import RECIPE


def chunk(panel, window=60, **settings):
    series = build_hierarchy("block", panel.periods)
    return run_task(plan_tasks(load_model("blend", settings), panel, series, window)[0])


def test_the_networks_gradients_are_those_of_its_loss():
    rng = np.random.default_rng(0)
    weights = {name: w + rng.normal(0, 0.1, w.shape) for name, w in mixer.initial_weights(rng, 4, 3, 5).items()}
    X, target, trace = rng.normal(size=(4, 6, 3)), rng.normal(size=(4, 6)), []

    def loss(changed):
        errors = mixer.forward(weights | changed, X) - target
        return np.abs(errors).mean() + np.abs(errors - errors.mean(axis=0)).mean()

    found = mixer.gradients(weights, X, trace, mixer.loss_slope(mixer.forward(weights, X, trace) - target))
    for name, values in weights.items():
        step = 1e-7 * rng.normal(size=values.shape)
        expected = (loss({name: values + step}) - loss({name: values - step})) / 2
        assert np.sum(found[name] * step) == pytest.approx(expected, rel=1e-4, abs=1e-14), name


def test_the_ridge_fits_are_scikit_learns():
    rng = np.random.default_rng(0)
    design, target, weights = rng.normal(size=(2, 5, 50)), rng.normal(size=(2, 40)), rng.dirichlet(np.ones(40))
    for X, y, fit in zip(design.mT, target, ridge_fits(design, target, weights, np.full(5, 0.3)), strict=True):
        X = X / np.sqrt(weights @ X[:40] ** 2 + 1e-3)
        np.testing.assert_allclose(fit, Ridge(0.3, fit_intercept=False).fit(X[:40], y, weights).predict(X))


def test_the_gaussian_process_covariance_follows_its_definition():
    rng = np.random.default_rng(0)
    residual, slopes, types = rng.normal(size=(3, 6)), rng.normal(size=(2, 3, 6)), np.array([0, 6, 0])

    def literal(a, b):
        days, hours_apart = abs(a[0] - b[0]), 4 * (a[1] - b[1])

        def similar(width):
            return np.exp(-0.5 * (24 / np.pi * np.sin(np.pi * hours_apart / 24) / width) ** 2)

        apart = (residual[a] - residual[b]) ** 2 + 0.18 * (residual[a[0]].mean() - residual[b[0]].mean()) ** 2
        supply = np.exp(-days / 50) * (0.9 / (1 + apart / 3.8) + 0.13 * similar(1.5) / (1 + apart / 1.1))
        shape = (0.1 + 0.016 * (types[a[0]] == types[b[0]])) * similar(1.75) + 0.04 * (hours_apart == 0)
        passing = 0.07 * np.exp(-days / 0.8) * similar(1.1) + 0.1 * np.exp(-days / 11)
        passing += 0.11 * np.exp(-abs(24 * (a[0] - b[0]) + hours_apart) / 11)
        return supply + shape + passing + slopes[:, *a] @ slopes[:, *b] + (a == b) * 0.08 * (1 + (2 - a[0]) / 7)

    expected = [[literal(a, b) for b in np.ndindex(3, 6)] for a in np.ndindex(3, 6)]
    np.testing.assert_allclose(recent_weeks.covariance(residual, slopes, types), expected, atol=1e-5)


@pytest.mark.parametrize("name", DEFAULT_MEMBERS)
def test_on_the_simulated_market_lear_comes_near_the_supply_curve_and_other_members_beat_it(name):
    days = {"start": date(2024, 5, 1), "end": date(2024, 5, 28), "window": 250, "max_gap_days": 7}
    panel, _ = cut(simulate(3, 60, drift=30), **days)
    settings = {key: value for key, value in DEFAULT_MEMBERS[name].items() if key not in ("weight", "periods_only")}
    curves = load_model(name, settings).predict_window(panel, hours(24), 250)[:, 250:].T
    ours, implied = (np.abs(c - panel.price[-28:]).mean() for c in (curves, implied_prices(panel).mean(axis=0)[-28:]))
    assert ours < (1.5 if name == "lear" else 1) * implied


@pytest.mark.parametrize(
    "change",
    [
        lambda panel: replace(panel, curves={}, daily={}, price=panel.price - 100),
        lambda panel: replace(panel, price=np.zeros_like(panel.price)),
        lambda panel: replace(panel, daily={"ttf": np.where(np.arange(len(panel)) < 7, np.nan, panel.daily["ttf"])}),
        lambda panel: replace(panel, extra={"flag": 1.0 * (np.arange(len(panel))[:, None] + 0 * panel.price > 68)}),
        lambda panel: replace(panel, solar=np.full_like(panel.price, np.nan)),
        lambda panel: random_panel(days_to_forecast=3, periods=96),
    ],
)
def test_the_recipe_works_with_whatever_a_market_has(change):
    panel = change(random_panel(days_to_forecast=3))
    errors = chunk(panel).forecasts[:, -panel.periods :] - panel.price[-3:]
    assert np.abs(errors).mean() <= 1.2 * panel.price.std() + 1e-3


def test_a_column_that_steps_after_flat_weeks_does_no_harm():
    panel = random_panel(days_to_forecast=3)
    capacity = np.where(np.arange(len(panel))[:, None] + 0 * panel.price > 67, 40300, 41234.7)
    plain, told = (
        np.abs(chunk(days).forecasts[:, -24:] - panel.price[-3:]).mean()
        for days in (panel, replace(panel, extra={"load": capacity}))
    )
    assert told < 1.2 * plain


def test_solar_counts_apart_from_wind():
    panel = random_panel(window=150, days_to_forecast=10, periods=6)
    solar = np.random.default_rng(1).uniform(0, 30, panel.price.shape)
    panel = replace(panel, price=panel.price - 2 * solar)
    together, apart = (
        np.abs(chunk(days, 150).forecasts[:, -6:] - panel.price[-10:]).mean()
        for days in (panel, replace(panel, solar=solar))
    )
    assert apart < 0.8 * together


def test_joint_errors_are_the_whole_blends_at_todays_variation():
    panel, members = random_panel(periods=6), {"linear": {"weight": 3}, "gaussian_process": {}}
    errors = {
        name: (found := chunk(panel, members=own, joint_errors=name == "joint")).codes * found.step[:, None]
        for name, own in {
            "joint": members | {"arx": {"periods_only": True}},
            **{name: {name: {}} for name in members},
        }.items()
    }
    unit = robust_price_unit(panel)[:, 0]
    expected = (0.75 * errors["linear"] + 0.25 * errors["gaussian_process"]) * unit[60] / unit[:60]
    sizes = expected[-6:].std(axis=0)
    expected *= 2 * np.median(sizes) / (sizes + np.median(sizes))
    np.testing.assert_allclose(errors["joint"], expected, atol=0.01)


def test_a_member_can_forecast_the_periods_only():
    panel = random_panel(days_to_forecast=3, periods=6)
    whole, part = (chunk(panel, members={"arx": {"periods_only": only}}).forecasts for only in (False, True))
    np.testing.assert_allclose(part, whole[:, -6:] @ build_hierarchy("block", 6).weights.T)
    assert not np.allclose(part, whole)


def test_the_released_recipe_reads_nothing_new():
    panel, members = random_panel(periods=6), RECIPE | {"trees": {"weight": 0.5, "rounds": 5}}
    columns = ("residual_load", "residual_load_yesterday", "price_yesterday")
    richer = replace(panel, solar=panel.price, early=panel.price, neighbours={f"n:{c}": panel.price for c in columns})
    np.testing.assert_equal(*(vars(chunk(days, members=members)) for days in (panel, richer)))


@pytest.mark.parametrize("name", ["lightgbm", "network"])
def test_a_member_does_not_amplify_rounding(name):
    panel = random_panel(window=120, days_to_forecast=3)
    noise = 1 + 1e-14 * np.random.default_rng(1).normal(size=panel.price.shape)
    moved = replace(panel, price=panel.price * noise, curves={key: c * noise for key, c in panel.curves.items()})
    first, second = (load_model(name, {}).predict_window(days, hours(24), 120) for days in (panel, moved))
    np.testing.assert_allclose(first, second, atol=1e-6)
