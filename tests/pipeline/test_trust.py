"""Nothing is lost and nothing is stale, whatever happens around `dvc repro`."""

import json
import os
import shutil
import subprocess

import pytest

from tests.data.providers.server import Providers
from tests.project import Project, executed_by
from tests.support.test_fingerprint import install
from thief.data.sources.simulated import simulate

pytestmark = pytest.mark.slow
AFTER_THE_FITS = {"covariances@demo-mine-spread", "reconcile@demo-mine-spread", "evaluate", "report"}
# It runs `meanwhile.sh`, if there is one, as a user might while it fits.
MODEL = """
import os
import helper
from thief.models.arx import ARX

class Mine(ARX):
    def fit_predict(self, inputs):
        if os.path.exists("meanwhile.sh"):
            os.system("sh meanwhile.sh; rm meanwhile.sh")
        return super().fit_predict(inputs)
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """On raw files, with a model that imports a library, and pushed."""
    home = tmp_path_factory.mktemp("trust")
    settings = {"models": ["mine"], "model.mine": {"class": "custom.mine.Mine"}, "run.workers": 1}
    project = Project.create(home / "project", settings | {"market.demo.source": "smard", "market.demo.zone": "DE-LU"})
    (project.folder / "custom/mine.py").write_text(MODEL)
    simulate(5, 60).table["2024-12-01":"2025-03-31"].to_csv(project.folder / "data/raw/demo/market.csv")
    with_helper(project, "1.0").run("dvc", "remote", "add", "-d", "team", str(home / "remote"))
    project.repro()
    project.commit()
    project.run("dvc", "push")
    return project


def with_helper(project, version):
    install(folder := project.folder.with_name("site-packages"), "helper", version)
    project.env["PYTHONPATH"] = str(folder)
    return project


@pytest.fixture
def project(finished, tmp_path):
    return with_helper(finished.copy(tmp_path / "project"), "1.0")


def mae(project):
    return json.loads((project.folder / "reports/metrics.json").read_text())["demo"]["mine"]["spread"]["mae"]


def market_data(project):
    return {path.name: path.read_bytes() for path in (project.folder / "data/market/demo").iterdir()}


def test_a_colleague_without_raw_files_provider_or_the_models_library_can_reconcile_anew(project):
    colleague = project.clone()
    colleague.run("dvc", "pull")
    colleague.set({"covariance.estimator": "variance"})
    result = colleague.run("dvc", "repro")
    assert executed_by(result) == {"package", "fetch@demo"} | AFTER_THE_FITS
    assert "made with the files of data/raw/demo, which this machine lacks" in result.stderr
    assert "mine cannot run here" in result.stderr
    assert market_data(colleague) == market_data(project) and mae(colleague) != mae(project)


def test_an_edit_that_imports_a_missing_library_is_an_error(project):
    (project.folder / "custom/mine.py").write_text(f"import numpyy\n{MODEL}")
    failed = project.run("dvc", "repro", check=False)
    assert failed.returncode and "No module named 'numpyy' (mine.py, line 1)" in failed.stderr


def test_a_failed_fetch_keeps_the_market_data(project):
    before = market_data(project)
    (project.folder / "data/raw/demo/more.csv").write_text("time,price\n2025-01-01 00:00,many\n")
    assert "more.csv" in project.run("dvc", "repro", check=False).stderr
    assert market_data(project) == before
    (project.folder / "data/raw/demo/more.csv").unlink()
    assert project.repro() == {"package"}


def test_an_upgraded_library_refits_and_is_recorded(project):
    result = with_helper(project, "2.0").run("dvc", "repro")
    assert "in 12 of 12 refits" in result.stderr and "fetch@demo" not in executed_by(result)
    assert "+helper==2.0" in project.run("git", "diff", "versions.txt").stdout


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("sed -i 's/custom.mine.Mine/&, ridge: 500/' params.yaml", "params.yaml: model.mine: changed while the stage"),
        ("echo 'MORE = 1' >> custom/mine.py", "this stage's code changed after the run began"),
        # No part of the fit depends on it, but the next stage's stamp is written already.
        ("sed -i 's/schafer_strimmer/variance/' params.yaml", "covariances/spread: this stage's settings changed"),
    ],
)
def test_an_edit_during_a_run_fails_the_stage_that_it_concerns(project, edit, cause):
    project.set({"backtest.demo.end": "2025-03-13"})
    (project.folder / "meanwhile.sh").write_text(edit)
    failed = project.run("dvc", "repro", "covariances", check=False)
    assert failed.returncode and cause in failed.stderr
    assert "covariances@demo-mine-spread" in project.repro("covariances")


def test_a_raw_file_that_is_replaced_while_fetch_runs_fails_it(project):
    replace = "import os; os.system('sed -i 2d data/raw/demo/market.csv')"
    with (project.folder / "stages/fetch.py").open("r+") as script:
        text = script.read().replace("    write_origin(", f"    {replace}\n    write_origin(")
        script.seek(0)
        script.write(text)
    assert "data/raw/demo: changed while the stage fetch ran" in project.run("dvc", "repro", check=False).stderr


def test_a_token_that_is_set_later_fetches_again_and_is_stored_nowhere(project, monkeypatch):
    shutil.rmtree(project.folder / "data/raw/demo")
    project.set({"market.demo.as_of": "11:30"})
    with Providers().serving(monkeypatch) as providers:
        token = os.environ["ENTSOE_API_KEY"]
        project.env |= {name: value for name, value in os.environ.items() if name.endswith("_ENDPOINT_URL")}
        assert "fetch@demo" in project.repro("fetch") and not providers.asked("entsoe")
        project.env["ENTSOE_API_KEY"] = token
        assert "fetch@demo" in project.repro("fetch") and providers.asked("entsoe")
        with_token = market_data(project)
        del project.env["ENTSOE_API_KEY"]
        assert "ENTSOE_API_KEY, which this machine lacks" in project.run("dvc", "repro", "fetch").stderr
    assert market_data(project) == with_token
    assert subprocess.run(["grep", "-rlF", token, "."], cwd=project.folder, capture_output=True).stdout == b""


def test_the_advice_on_a_damaged_file_works_though_the_cache_has_it_too(project):
    before, path = mae(project), project.folder / "data/reconciled/demo/mine/spread.parquet"
    # A copy of the project has no links, so the file is linked to the cache again first.
    project.run("dvc", "checkout", "--relink")
    assert path.stat().st_nlink > 1
    path.chmod(0o644)
    os.truncate(path, 100)
    path.chmod(0o444)
    project.set({"battery.cost": 20})
    assert "Run `dvc repro --force`" in project.run("dvc", "repro", check=False).stderr
    project.repro("--force")
    assert mae(project) == before


@pytest.mark.parametrize("name", ["arx(v2)", "arx;touch MARK"])
def test_a_name_that_a_shell_would_act_on_is_refused_first(project, name):
    project.set({"models": [name], "model": {name: {"kind": "arx"}}})
    result = project.run("dvc", "repro", check=False)
    assert executed_by(result) == {"package"} and "error: params.yaml: models" in result.stderr
    assert not (project.folder / "MARK").exists()


def test_a_linked_folder_is_read_and_watched_and_a_broken_link_is_named(project, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "circle").symlink_to(elsewhere)
    (project.folder / "data/raw/demo/linked").symlink_to(elsewhere)
    for close in (30, 31):
        (elsewhere / "ttf.csv").write_text(f"date,ttf\n2024-12-01,{close}\n")
        assert "ttf.csv" in project.run("dvc", "repro", "fetch").stderr
    (elsewhere / "ttf.csv").unlink()
    (project.folder / "data/raw/demo/wind.csv").symlink_to(tmp_path / "gone.csv")
    forecast = ["thief", "forecast", "--quiet", "--date", "2025-03-12", "--band-days", "0"]
    for command in (forecast, ["dvc", "repro", "fetch"]):
        stderr = project.run(*command, check=False).stderr
        assert stderr.count("warning: data/raw/demo/wind.csv: is a link to") == 1, stderr
