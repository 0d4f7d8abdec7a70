import json
import shutil

import pandas as pd
import pytest
from ruamel.yaml import YAML

from tests.project import Project, executed_by
from thief.data.sources.simulated import simulate

# The first stage always runs.
LAST = {"package", "evaluate", "report"}
RECONCILE = {"reconcile@demo-arx-spread"}


def locked(project):
    return YAML(typ="safe").load(project.folder / "dvc.lock")["stages"]


def stored_once(project, *folders):
    def inodes(*folders):
        files = (path for folder in folders for path in (project.folder / folder).rglob("*") if path.is_file())
        return {path.stat().st_ino for path in files if path.stat().st_size > 10_000}

    return len(inodes(*folders)) > 10 and inodes(*folders) <= inodes(".dvc/cache")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("dvc") / "project")
    project.first_run = project.run("dvc", "repro")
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


def test_the_first_run_prints_no_warning(finished):
    printed = (finished.first_run.stdout + finished.first_run.stderr).splitlines()
    # In so few days even the Oracle may earn nothing, which is worth its warning.
    assert [line for line in printed if "warning" in line.lower() and "Oracle" not in line] == []


def test_every_output_is_stored_once_also_after_a_refit_to_the_same_bytes(project):
    shutil.rmtree(project.folder / ".thief")
    with (project.folder / "thief/models/arx.py").open("a") as code:
        code.write("UNUSED = 1\n")
    assert "in 12 of 12 refits" in project.run("dvc", "repro", "base_forecasts").stderr
    assert stored_once(project, "data/errors", ".thief")


def test_a_first_run_stores_every_output_once(finished):
    assert stored_once(finished, "data", ".thief")


def test_a_comment_reruns_nothing(project):
    for name in ("models/arx", "support/errors", "data/readers/cells", "params/battery"):
        with (project.folder / f"thief/{name}.py").open("a") as code:
            code.write("# An edit\n")
    (project.folder / "custom/.#mine.py").symlink_to("someone@host.1234")
    assert project.repro() == {"package"}
    assert project.run("git", "status", "--porcelain", "dvc.lock", "reports", "versions.txt").stdout == ""


@pytest.mark.slow
def test_editing_reconciliation_reruns_it_and_what_follows(project):
    with (project.folder / "thief/reconcile.py").open("a") as code:
        code.write('\nMETHODS["mint"] = lambda *arguments: mint(*arguments) + 1\n')
    assert project.repro() == RECONCILE | LAST
    project.set({"reconcile.method": "bottom_up"})
    assert set(json.loads(project.run("dvc", "status", "--json").stdout)) == RECONCILE | {"package"}


@pytest.mark.slow
def test_orders_rerun_no_model_and_are_scored_from_the_first_day(project):
    project.set({"battery.orders": {"groups": 2, "blocks": 5}, "battery.real.step_mw": 0.1})
    assert project.repro() == LAST
    metrics = json.loads((project.folder / "reports/metrics.json").read_text())["demo"]
    assert all(set(metrics[model]["base"]["orders"]) == {"profit", "roc"} for model in ("arx", "naive", "oracle"))
    # These twelve days have scenarios from the training days only.
    forecast = metrics["arx"]["spread"]
    assert 0 < forecast["orders"]["roc"] < forecast["real_battery"]["roc"]
    assert len(pd.read_csv(project.folder / "reports/tables/orders.csv")) == 4


@pytest.mark.slow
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


@pytest.mark.slow
def test_adding_a_market_and_a_model_leaves_the_others_cached_and_dropping_them_leaves_nothing(project):
    project.set(
        {
            "markets": ["demo", "other"],
            "market.other": {"timezone": "Europe/Madrid", "source": "simulated", "seed": 2},
            "backtest.other": {"window": 40, "start": "2025-01-01", "end": "2025-01-02"},
            "models": ["arx", "weekly"],
            "model.weekly": {"kind": "arx", "refit_every": 7},
        }
    )
    added = {"features@other", "base_forecasts@demo-weekly"}
    executed = project.repro(*added, *RECONCILE)
    assert executed == added | {"package", "fetch@other"}

    project.set({"markets": ["demo"], "models": ["arx"]})
    (own := project.folder / "data/market/other/mine.parquet").write_bytes(pd.DataFrame({"a": [1]}).to_parquet())
    before = locked(project)["evaluate"]["deps"]
    project.repro("evaluate")
    assert own.exists() and not (project.folder / "data/forecasts/demo/weekly").exists()
    # The same hashes as before the two were added, which are those that a clone finds.
    assert locked(project)["evaluate"]["deps"] == before


@pytest.mark.slow
def test_a_clone_with_crlf_line_ends_pulls_executes_nothing_and_fits_only_new_days(project, tmp_path):
    (project.folder / "site.csv").write_bytes(b"time,max_charge_mw\r\n2025-03-02 12:00,0\r\n2025-03-02 13:00,0\r\n")
    project.set({"battery.site": "site.csv"})
    assert project.repro() == LAST
    project.run("dvc", "remote", "add", "-d", "shared", str(tmp_path / "remote"))
    project.commit()
    project.run("dvc", "push")
    clone = project.clone("-c", "core.autocrlf=true")
    clone.run("dvc", "pull")
    assert clone.repro() == {"package"}
    assert (clone.folder / "reports/index.html").read_bytes() == (project.folder / "reports/index.html").read_bytes()

    clone.run("dvc", "unprotect", "reports/index.html")
    assert (clone.folder / "reports/index.html").stat().st_nlink == 1
    # The same versions are installed already, so pip needs no index.
    clone.run("python", "-m", "pip", "install", "--dry-run", "--no-index", "-c", "versions.txt", "numba", "pandas")

    clone.set({"backtest.demo.end": "2025-03-19"})
    assert "in 7 of 19 refits" in clone.run("dvc", "repro", "base_forecasts").stderr
    old, new = (pd.read_parquet(p.folder / "data/forecasts/demo/arx/hours.parquet") for p in (project, clone))
    pd.testing.assert_frame_equal(new[:12], old, check_exact=True)


@pytest.mark.slow
def test_an_experiment_reruns_the_least_and_shows_its_setting_and_its_metrics(project):
    run = project.run("dvc", "exp", "run", "-n", "cheap", "-S", "battery.cost=0.000001", "-S", "run.workers=1")
    assert executed_by(run) == LAST
    rows = project.run("dvc", "exp", "show", "--csv").stdout
    (project.folder / "rows.csv").write_text(rows)
    table = pd.read_csv(project.folder / "rows.csv").set_index("Experiment")
    assert table.loc["cheap", "battery.cost"] == 1e-6
    profit = table["demo.oracle.base.profit.eta_100"]
    assert profit["cheap"] > profit.min()


@pytest.mark.slow
def test_experiments_use_the_workspaces_raw_files_and_fits_and_keep_the_files_out_of_git(project):
    simulate(5, 60).table["2024-12-01":"2025-03-31"].to_csv(project.folder / "data/raw/demo/secret.csv")
    assert "Files: secret.csv" in project.run("dvc", "exp", "run", "--temp", "fetch").stderr
    project.run("dvc", "exp", "run", "base_forecasts")
    longer = project.run("dvc", "exp", "run", "--temp", "-S", "backtest.demo.end='2025-03-14'", "base_forecasts")
    assert "Files: secret.csv" in longer.stderr and "in 2 of 14 refits" in longer.stderr
    project.commit()
    in_git = project.run("git", "rev-list", "--all", "--objects").stdout
    assert "data/raw/demo/.gitkeep" in project.run("git", "ls-files").stdout and "secret" not in in_git
    assert project.run("git", "for-each-ref", "refs/exps").stdout.count("\n") >= 2


@pytest.mark.slow
def test_two_runs_give_identical_artifacts(finished, tmp_path):
    again = Project.create(tmp_path / "again", {"run.workers": 1})
    again.repro()

    def outputs(project):
        return {out["path"]: out["md5"] for stage in locked(project).values() for out in stage["outs"]}

    assert outputs(again) == outputs(finished)


@pytest.mark.slow
def test_a_neighbours_new_data_reruns_only_the_markets_that_use_it(project):
    project.set(
        {
            "markets": ["demo", "other"],
            "market.other": {"timezone": "Europe/Madrid", "source": "simulated", "neighbours": ["near"]},
            "market.near": {"timezone": "Europe/Paris"},
            "backtest.other": {"window": 40, "start": "2025-01-01", "end": "2025-01-02"},
        }
    )
    (file := project.folder / "data/raw/near/market.csv").parent.mkdir()
    for last in ("2024-12-20", "2025-01-02"):
        simulate(2, 60).table["2024-12-01":last].to_csv(file)
        assert project.repro("features@demo", "features@other") == {"package", "fetch@other", "features@other"}
    assert pd.read_parquet(project.folder / "data/features/other/panel.parquet").iloc[-1].notna().all()
