import json

import pandas as pd
import pytest
from ruamel.yaml import YAML

from tests.project import Project

LAST = {"evaluate", "report"}
RECONCILE = {"reconcile@demo-arx-spread"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("dvc") / "project")
    project.repro()
    project.commit()
    return project


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy(tmp_path / "project")


def test_public_outputs(finished):
    curve = pd.read_parquet(finished.folder / "data/reconciled/demo/arx/spread.parquet")
    assert list(curve) == ["time", "forecast"]
    assert list(curve["time"]) == list(pd.date_range("2025-03-01", "2025-03-12 23:00", freq="h"))
    metrics = json.loads((finished.folder / "reports/metrics.json").read_text())["demo"]
    assert set(metrics) == {"arx", "naive", "oracle"}
    assert set(metrics["arx"]) == {"base", "base_spreads", "spread"}
    assert metrics["arx"]["spread"]["simulated"] is True
    assert "simulated" in (finished.folder / "reports/index.html").read_text().lower()


def test_editing_reconciliation_reruns_it_and_what_follows(project):
    with (project.folder / "thief/reconcile.py").open("a") as code:
        code.write('\nMETHODS["mint"] = lambda *arguments: mint(*arguments) + 1\n')
    assert project.repro() == RECONCILE | LAST
    project.set({"reconcile.method": "bottom_up"})
    assert project.repro() == RECONCILE | LAST


def test_a_new_estimator_refits_no_model_and_the_diffs_are_readable(project):
    project.set({"covariance.estimator": "ledoit_wolf"})
    assert project.repro() == {"covariances@demo-arx-spread"} | RECONCILE | LAST
    changed = project.run("dvc", "metrics", "diff").stdout
    assert "demo.arx.spread.mae" in changed and "demo.arx.base.mae" not in changed
    row = project.run("dvc", "params", "diff").stdout.splitlines()[1].split()
    assert row == ["params.yaml", "covariance.estimator", "schafer_strimmer", "ledoit_wolf"]
    plots = project.run("dvc", "plots", "diff", "--json").stdout
    assert "errors" not in json.loads(plots)
    assert all(word in plots for word in ("HEAD", "workspace", "spread"))


def test_a_new_battery_cost_reruns_only_the_last_two_and_workers_rerun_nothing(project):
    project.set({"battery.cost": 10, "run.workers": 1})
    assert project.repro() == LAST


def test_adding_a_market_or_a_model_leaves_the_others_cached(project):
    project.set(
        {
            "markets": ["demo", "other"],
            "market.other": {"timezone": "Europe/Madrid", "source": "simulated", "seed": 2},
            "backtest.other": {"window": 40, "start": "2025-01-01", "end": "2025-01-02"},
            "models": ["arx", "weekly"],
            "model.weekly": {"kind": "arx", "refit_every": 7},
        }
    )
    added = {"reconcile@other-arx-spread", "reconcile@demo-weekly-spread"}
    executed = project.repro(*added, *RECONCILE)
    assert added | {"fetch@other"} <= executed
    assert all("other" in stage or "weekly" in stage for stage in executed)


def test_a_clone_pulls_and_executes_nothing(project, tmp_path):
    project.run("dvc", "remote", "add", "-d", "shared", str(tmp_path / "remote"))
    project.commit()
    project.run("dvc", "push")
    project.run("git", "clone", "-q", ".", str(tmp_path / "clone"))
    clone = Project(tmp_path / "clone")
    clone.run("dvc", "pull")
    assert clone.repro() == set()
    assert (clone.folder / "reports/index.html").read_bytes() == (project.folder / "reports/index.html").read_bytes()


def test_an_experiment_shows_its_setting_and_its_metrics(project):
    project.run("dvc", "exp", "run", "-n", "cheap", "-S", "battery.cost=0.000001")
    rows = project.run("dvc", "exp", "show", "--csv").stdout
    (project.folder / "rows.csv").write_text(rows)
    table = pd.read_csv(project.folder / "rows.csv").set_index("Experiment")
    assert table.loc["cheap", "battery.cost"] == 1e-6
    profit = table["demo.oracle.base.profit.eta_100"]
    assert profit["cheap"] > profit.min()


def test_two_runs_give_identical_artifacts(finished, tmp_path):
    again = Project.create(tmp_path / "again", {"run.workers": 1})
    again.repro()

    def outputs(project):
        stages = YAML(typ="safe").load(project.folder / "dvc.lock")["stages"]
        return {out["path"]: out["md5"] for stage in stages.values() for out in stage["outs"]}

    assert outputs(again) == outputs(finished)
