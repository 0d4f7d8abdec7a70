from dataclasses import replace

import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingRegressor

from tests.helpers import random_panel
from thief.artifacts.chunks import unpack_errors
from thief.backtest.fingerprint import task_keys
from thief.covariance import schafer_strimmer
from thief.forecasting.tasks import plan_tasks, plan_tasks_by_group, run_task
from thief.forecasting.workers import run_locally
from thief.hierarchy import blocks, build_hierarchy, hours, spreads
from thief.models import load_model
from thief.models.base import Forecaster
from thief.models.blend import DEFAULT_MEMBERS, Blend
from thief.reconcile import mint
from thief.released.forecasts import RECIPE
from thief.support.errors import InputError

QUICK = RECIPE | {"trees": RECIPE["trees"] | {"rounds": 10}}


def reconciled(name, settings, panel):
    series = build_hierarchy("combined", panel.periods)
    chunks = map(run_task, plan_tasks(load_model(name, settings), panel, series, 60))
    return np.vstack([mint(series.weights, schafer_strimmer(unpack_errors([c], c.names)), c.forecasts) for c in chunks])


def test_a_blend_is_the_weighted_mean_of_its_members_reconciled_curves():
    panel, arx, trees = (
        random_panel(days_to_forecast=5, periods=6),
        {"refit_every": 3},
        {"rounds": 10, "refit_every": 3},
    )
    members = {"arx": arx | {"weight": 3}, "trees": trees}
    expected = 0.75 * reconciled("arx", arx, panel) + 0.25 * reconciled("trees", trees, panel)
    np.testing.assert_allclose(reconciled("blend", {"members": members, "refit_every": 3}, panel), expected, atol=1e-6)


def test_a_member_refits_between_the_blends_refits():
    panel, series = random_panel(days_to_forecast=4, periods=6), build_hierarchy("block", 6)
    alone, blended = (
        np.vstack([run_task(task).forecasts for task in plan_tasks(model, panel, series, 60)])
        for model in (load_model("arx", {}), load_model("blend", {"members": {"arx": {}}}))
    )
    np.testing.assert_allclose(blended, alone)


def test_spelling_out_a_default_changes_nothing():
    members = DEFAULT_MEMBERS | {"lightgbm": DEFAULT_MEMBERS["lightgbm"] | {"rounds": 200}}
    assert Blend(members=members).identity() == Blend(early_price=True).identity() == Blend().identity()


@pytest.mark.parametrize(
    ("members", "on"),
    [
        (DEFAULT_MEMBERS | {"lightgbm": {"rounds": 7}}, True),
        (DEFAULT_MEMBERS | {"arx": {}}, True),
        ({"small": {"kind": "network", "width": 8}}, True),
        (RECIPE, False),
        (QUICK, False),
    ],
)
def test_editing_the_members_of_either_recipe_keeps_the_rest_of_it(members, on):
    switches = ["early_price", "joint_errors", "hours_first"]
    blend = Blend(members=members)
    assert blend.identity() == Blend(members=members, **dict.fromkeys(switches, on)).identity()
    assert all(blend.identity() != Blend(members=members, **{switch: not on}).identity() for switch in switches)


@pytest.mark.parametrize("periods_only", [False, True])
def test_the_fits_of_a_blend_inside_a_blend_are_keyed_on_the_early_price(periods_only):
    inner = {"kind": "blend", "members": {"arx": {}}, "early_price": True, "periods_only": periods_only}
    outer, panel = Blend(members={"inner": inner}), random_panel()
    tasks = [plan_tasks(outer, replace(panel, early=panel.price + shift), hours(24), 60)[0] for shift in (1, 9)]
    assert not np.array_equal(*(run_task(task).forecasts for task in tasks))
    assert len(set(task_keys(tasks, "same code"))) == 2


def test_trees_learn_what_the_supply_curve_cannot_know():
    panel = random_panel(days_to_forecast=10)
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
    panel = change(random_panel(days_to_forecast=6))
    errors = reconciled("blend", {"members": QUICK}, panel) - panel.price[-6:]
    assert np.abs(errors).mean() <= 1.2 * panel.price.std() + 1e-6


@pytest.mark.parametrize(
    ("members", "message"),
    [({"arx": {"weight": 0}}, r"members\.arx\.weight"), ({"arx": {"rigde": 1}}, "Did you mean 'ridge'")],
)
def test_a_members_mistake_is_named(members, message):
    with pytest.raises(InputError, match=message):
        load_model("blend", {"members": members})


def test_the_groups_of_a_refit_share_one_fit_of_the_trees(monkeypatch):
    panel, model, fits = random_panel(days_to_forecast=3, periods=6), load_model("blend", {"members": QUICK}), []
    tasks = [own[0] for own in plan_tasks_by_group(model, panel, [hours(6), blocks(6), spreads(6)], 60)]
    apart = [run_task(task) for task in tasks]
    fit = HistGradientBoostingRegressor.fit
    monkeypatch.setattr(HistGradientBoostingRegressor, "fit", lambda *given: fits.append(1) or fit(*given))
    together = [done.chunk for done in run_locally(tasks, 1)]
    assert len(fits) == 1
    np.testing.assert_equal(list(map(vars, together)), list(map(vars, apart)))


def test_a_subclass_with_its_own_predict_window_is_not_passed_by():
    class Doubled(Blend):
        def predict_window(self, panel, series, window):
            return 2 * super().predict_window(panel, series, window)

    panel = random_panel(periods=6)
    plain, doubled = (
        run_task(plan_tasks(kind(members={"arx": {}}), panel, hours(6), 60)[0]) for kind in (Blend, Doubled)
    )
    np.testing.assert_array_equal(doubled.forecasts, 2 * plain.forecasts)


def test_a_coherent_model_of_ones_own_is_fitted_once_for_all_groups():
    calls, panel = [], random_panel(periods=6)

    class Yesterday(Forecaster):
        @property
        def coherent(self):
            return True

        def predict_window(self, panel, series, window):
            calls.append(series.names)
            return series.weights @ panel.price[6:-1].T

    _, of_spreads = Yesterday().predict_groups(panel, [blocks(6), spreads(6)], 60)
    assert len(calls) == 1
    np.testing.assert_allclose(of_spreads[0, -1], panel.price[-2, 5] - panel.price[-2, 0])
