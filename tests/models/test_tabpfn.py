import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.tabpfn_weights import write_checkpoint
from tests.helpers import random_panel
from tests.project import Project
from thief.artifacts import paths
from thief.artifacts.tables import read_panel
from thief.forecasting.tasks import plan_tasks
from thief.hierarchy import hours
from thief.models.inputs.series import build_inputs
from thief.models.tabpfn import TabPFN
from thief.support.errors import InputError

tabpfn = pytest.importorskip("tabpfn")
INPUTS = build_inputs(random_panel(window=42, days_to_forecast=3), hours(24)[:2], 42)


@pytest.fixture(scope="module")
def checkpoint(tmp_path_factory):
    return write_checkpoint(tmp_path_factory.mktemp("weights") / "tiny-v2.ckpt")


def direct(checkpoint, inputs, index, estimators, context=slice(None)):
    X = np.column_stack([inputs.continuous(index), inputs.weekday])
    regressor = tabpfn.TabPFNRegressor(
        model_path=checkpoint,
        n_estimators=estimators,
        categorical_features_indices=[X.shape[1] - 1],
        device="cpu",
        random_state=0,
    )
    return regressor.fit(X[: inputs.window][context], inputs.target[index][context]).predict(X)


def test_a_batch_agrees_with_one_direct_call_a_series(checkpoint):
    expected = [direct(checkpoint, INPUTS, index, 8) for index in range(2)]
    assert np.std(expected, axis=1).min() > 0.05
    np.testing.assert_allclose(TabPFN(checkpoint=checkpoint).fit_predict(INPUTS), expected, atol=1e-3)


def test_cross_fitting_holds_out_whole_weeks(checkpoint):
    found = TabPFN(checkpoint=checkpoint, estimators=2, errors="cross_fitted", folds=2).fit_predict(INPUTS[:1])[0]
    expected = direct(checkpoint, INPUTS, 0, 2)
    even = np.tile(np.repeat([True, False], 7), 3)
    for held in (even, ~even):
        expected[:42][held] = direct(checkpoint, INPUTS, 0, 2, ~held)[:42][held]
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_no_row_depends_on_a_later_one(checkpoint):
    # The network looks for constant columns over all rows, so make one that varies only on the last.
    before = replace(INPUTS, shared=np.vstack([INPUTS.shared, np.ones(INPUTS.rows)]))
    after = replace(before, history=before.history.copy(), own=before.own.copy(), shared=before.shared.copy())
    for values in (after.history, after.own, after.shared):
        values[..., -1] += 1000
    model = TabPFN(checkpoint=checkpoint, estimators=4)
    first, second = model.fit_predict(before), model.fit_predict(after)
    np.testing.assert_array_equal(first[:, :-1], second[:, :-1])
    assert (first[:, -1] != second[:, -1]).all()


def test_new_weights_at_the_same_path_change_the_identity(tmp_path):
    model = TabPFN(checkpoint=write_checkpoint(tmp_path / "v2.ckpt"))
    before = model.identity()
    write_checkpoint(tmp_path / "v2.ckpt", seed=1)
    assert model.identity() != before


def test_what_is_missing_comes_with_its_remedy(checkpoint, tmp_path, monkeypatch):
    monkeypatch.setattr("tabpfn.model_loading.get_cache_dir", lambda: tmp_path)
    with pytest.raises(InputError, match=r"not there\. Download"):
        TabPFN().prepare()
    (tmp_path / "tabpfn-v2-regressor.ckpt").write_bytes(Path(checkpoint).read_bytes()[:999])
    with pytest.raises(InputError, match=r"cannot load it.*Download"):
        TabPFN().prepare()
    with pytest.raises(InputError, match=r"run\.device"):
        TabPFN(checkpoint=checkpoint).on("cuda:99").prepare()
    monkeypatch.setitem(sys.modules, "tabpfn", None)
    with pytest.raises(InputError, match=r"pip install.*\[tabpfn\]"):
        TabPFN().prepare()


@pytest.mark.slow
def test_dvc_repro_agrees_with_a_direct_call(checkpoint, tmp_path):
    settings = {
        "models": ["tabpfn"],
        "hierarchies": ["block"],
        "model.tabpfn": {"checkpoint": checkpoint, "estimators": 1, "batch": 12},
        "backtest.demo": {"window": 42, "start": "2025-03-01", "end": "2025-03-01"},
        "run.workers": 1,
    }
    project = Project.create(tmp_path / "project", settings)
    project.repro("reconcile@demo-tabpfn-block")
    reconciled = pd.read_parquet(project.folder / "data/reconciled/demo/tabpfn/block.parquet")
    assert np.isfinite(reconciled["forecast"]).sum() == 24

    task = plan_tasks(TabPFN(), read_panel(project.folder / paths.panel("demo")), hours(24), 42)[0]
    inputs = build_inputs(task.panel, task.series, 42)
    base = pd.read_parquet(project.folder / paths.forecasts("demo", "tabpfn", "hours"))
    assert base[inputs.names[3]].item() == pytest.approx(direct(checkpoint, inputs, 3, 1)[-1], abs=1e-3)
