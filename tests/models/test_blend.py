from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import random_panel
from thief.artifacts.chunks import unpack_errors
from thief.backtest.tasks import plan_tasks, run_task
from thief.covariance import schafer_strimmer
from thief.errors import InputError
from thief.hierarchy import build_hierarchy
from thief.models import load_model
from thief.models.blend import RECIPE
from thief.reconcile import mint

QUICK = RECIPE | {"trees": RECIPE["trees"] | {"rounds": 10}}


def reconciled(name, settings, panel):
    series = build_hierarchy("combined", panel.periods)
    chunks = map(run_task, plan_tasks(load_model(name, settings), panel, series, 60))
    return np.vstack([mint(series.weights, schafer_strimmer(unpack_errors([c], c.names)), c.forecasts) for c in chunks])


def test_a_blend_is_the_weighted_mean_of_its_members_reconciled_curves():
    panel, arx, trees = random_panel(horizon=5, periods=6), {"refit_every": 3}, {"rounds": 10, "refit_every": 3}
    members = {"arx": arx | {"weight": 3}, "trees": trees}
    expected = 0.75 * reconciled("arx", arx, panel) + 0.25 * reconciled("trees", trees, panel)
    np.testing.assert_allclose(reconciled("blend", {"members": members, "refit_every": 3}, panel), expected, atol=1e-6)


def test_a_member_refits_between_the_blends_refits():
    panel, series = random_panel(horizon=4, periods=6), build_hierarchy("block", 6)
    alone, blended = (
        np.vstack([run_task(task).forecasts for task in plan_tasks(model, panel, series, 60)])
        for model in (load_model("arx", {}), load_model("blend", {"members": {"arx": {}}}))
    )
    np.testing.assert_allclose(blended, alone)


def test_trees_learn_what_the_supply_curve_cannot_know():
    panel = random_panel(horizon=10)
    outage = np.random.default_rng(1).random(panel.price.shape) < 0.3
    panel = replace(panel, price=panel.price + 100 * outage)
    blind, told = (
        np.abs(reconciled("trees", {"rounds": 60}, days) - panel.price[-10:]).mean()
        for days in (panel, replace(panel, extra={"outage": outage * 1.0}))
    )
    assert told < blind / 2


@pytest.mark.parametrize(
    "change",
    [
        lambda panel: replace(panel, daily={}),
        lambda panel: replace(panel, curves={"load_forecast": panel.curves["load_forecast"]}),
        lambda panel: replace(panel, curves={}, daily={}, price=panel.price - 100),
        lambda panel: replace(panel, price=np.zeros_like(panel.price)),
        lambda panel: replace(panel, daily={"ttf": np.where(np.arange(len(panel)) < 7, np.nan, panel.daily["ttf"])}),
    ],
)
def test_the_recipe_works_with_whatever_a_market_has(change):
    panel = change(random_panel(horizon=6))
    errors = reconciled("blend", {"members": QUICK}, panel) - panel.price[-6:]
    assert np.abs(errors).mean() <= 1.2 * panel.price.std() + 1e-6


@pytest.mark.parametrize(
    ("members", "message"),
    [({"arx": {"weight": 0}}, r"members\.arx\.weight"), ({"arx": {"rigde": 1}}, "Did you mean 'ridge'")],
)
def test_a_members_mistake_is_named(members, message):
    with pytest.raises(InputError, match=message):
        load_model("blend", {"members": members})
