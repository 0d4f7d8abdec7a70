"""A researcher's own ideas, from custom/ and params.yaml alone, and the results compared and exported."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from tests.helpers import ROOT, SHARED
from tests.project import Project
from thief.data.sources.simulated import simulate
from thief.project.create import create_project

pytestmark = pytest.mark.slow
MANUAL = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
TEST = {"window": 182, "start": "2025-05-01", "end": "2025-06-30"}


def put_data(project, market):
    """The real market's where it is at hand."""
    if (SHARED / "data" / market).is_dir():
        shutil.copytree(SHARED / "data" / market, project.folder / "data/raw" / market, dirs_exist_ok=True)
    else:
        simulate(1, 60, drift=30).table["2023-01-01":].to_csv(project.folder / "data/raw" / market / "market.csv")


def metrics(project):
    return json.loads((project.folder / "reports/metrics.json").read_text())["de"]["arx"]


def table(project, name):
    return pd.read_csv(project.folder / f"reports/tables/{name}.csv")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """With the manual's functions."""
    create_project(folder := tmp_path_factory.mktemp("research") / "project", for_paper=True)
    put_data(project := Project(folder), "de")
    (folder / "custom/ideas.py").write_text("\n\n".join(re.findall(r"(?s)```python\n(.*?)```", MANUAL)))
    project.set({"markets": ["de"], "models": ["arx"], "backtest.de": TEST, "report.trading_day.de": "2025-06-16"})
    project.set({"hierarchies": ["spread", "steps"], "hierarchy.steps": {"weights": "custom.ideas.steps"}})
    project.set({"evaluate.metrics": {"peak": "custom.ideas.peak", "absolute": "thief.evaluation.accuracy.mae"}})
    project.run("dvc", "remote", "add", "-d", "team", str(folder.with_name("remote")))
    project.commit()
    project.first_commit = project.run("git", "rev-parse", "HEAD").stdout[:12]
    project.repro()
    project.commit()
    return project


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy(tmp_path / "project")


def test_an_own_hierarchy_and_metric_are_scored_tested_and_reported(finished):
    scores = metrics(finished)
    assert scores["steps"]["absolute"] == scores["steps"]["mae"] < scores["base"]["mae"] != scores["base"]["peak"]
    assert ("ARX Steps THieF", "ARX Spread THieF") in table(finished, "significance").set_index(
        ["Forecast", "Rival"]
    ).index
    page = (finished.folder / "reports/index.html").read_text(encoding="utf-8")
    for words in ["spread-thief 0.", finished.first_commit, "schafer_strimmer", "market.csv", "to 2025-06-30"]:
        assert words in page
    assert "custom.ideas.peak" in page and "95% interval of the change" in page and "not committed" not in page
    assert table(finished, "estimators")["Shrinkage: mean"].between(0.01, 0.5).all()


def test_variants_fit_no_model_and_an_edit_reruns_only_what_uses_it(project):
    (project.folder / "custom/w.py").write_text("from custom.ideas import diagonal")
    variants = {
        "mine": {"like": "spread", "estimator": "custom.w.diagonal"},
        "ours": {"like": "spread", "estimator": "variance"},
        "shrunk": {"like": "spread", "shrinkage": 1},
        "halfway": {"like": "steps", "method": "custom.ideas.halfway"},
    }
    project.set({f"hierarchy.{name}": keys for name, keys in variants.items()})
    project.set({"hierarchies": ["spread", "steps", *variants]})
    added = {f"{stage}@de-arx-{name}" for stage in ("covariances", "reconcile") for name in variants}
    assert project.repro() == added | {"package", "features@de", "evaluate", "report"}
    maes = {name: scores.get("mae") for name, scores in metrics(project).items()}
    assert maes["mine"] == maes["ours"] == maes["shrunk"] != maes["spread"]
    assert maes["halfway"] not in (maes["steps"], maes["base"])
    assert table(project, "estimators").set_index("Forecast").loc["ARX Shrunk THieF", "Least"] == 1

    forecast = ["forecast", "--date", "2025-06-16", "--band-days", "0", "--format", "csv", "--no-record"]
    for name in ("mine", "halfway", "base"):
        (project.folder / "day.csv").write_text(project.run("thief", *forecast, "--hierarchy", name).stdout)
        path = "forecasts/de/arx/hours" if name == "base" else f"reconciled/de/arx/{name}"
        stored = pd.read_parquet(project.folder / f"data/{path}.parquet")
        day = stored.set_index(stored.columns[0]).loc["2025-06-16"].to_numpy().ravel()
        np.testing.assert_allclose(pd.read_csv(project.folder / "day.csv")["forecast"], day, atol=0.01)

    (project.folder / "custom/unused.py").write_text("x = 1")
    (project.folder / "custom/w.py").write_text("def diagonal(errors):\n    return errors")
    failed = project.run("dvc", "repro", check=False)
    assert set(re.findall(r"Running stage '(.+)'", failed.stdout)) == {"package", "covariances@de-arx-mine"}
    assert "hierarchy.mine.estimator: custom.w.diagonal returned shape (300, 182)" in failed.stderr
    assert "Traceback" not in failed.stderr


def test_a_new_clone_makes_the_same_files_and_leaves_git_clean(project):
    put_data(clone := project.clone(), "de")
    assert "report" in clone.repro()
    assert clone.run("git", "status", "--porcelain").stdout == ""


def test_commits_branches_and_experiments_are_compared_also_from_a_clone(project):
    project.run("git", "branch", "first")
    project.run("dvc", "push")
    project.run("dvc", "exp", "run", "-n", "plain", "-S", "covariance.estimator=identity")
    expected = pd.read_parquet(project.folder / "data/evaluation/accuracy.parquet").query("method == 'spread'")
    shown = project.run("thief", "compare", "first", "plain").stdout
    assert max(map(len, shown.splitlines())) <= 80 and "The same in both: arx base." in shown
    assert "covariance.estimator: schafer_strimmer → identity" in shown and "de: 61 shared days" in shown
    assert re.search(rf"arx spread\n  MAE +[\d.]+ +{expected['mae'].iloc[0]:.2f} +\+[\d.]+  yes, p ", shown)
    assert re.search(r"Profit, η=1 +[\d,]+ +[\d,]+ +[+-][\d,]+  (yes|no), -?[\d,]+ to -?[\d,]+", shown)

    project.set({"backtest.de.start": "2025-06-01"})
    assert "before a change of backtest" in project.run("thief", "compare", "first").stderr
    project.repro()
    project.commit()
    project.run("dvc", "push")
    (clone := project.clone()).run("dvc", "pull")
    refused = clone.run("thief", "compare", "first", "HEAD", check=False)
    assert refused.returncode == 1 and "must be pulled first" in refused.stderr
    clone.run(*re.search(r"Run `(.+)`", refused.stderr)[1].split())
    assert "de: 30 shared days, 2025-06-01 to 2025-06-30" in clone.run("thief", "compare", "first", "HEAD").stdout

    project.run("dvc", "exp", "push", str(clone.folder), "plain")
    clone.run("git", "remote", "set-url", "origin", str(project.folder))
    clone.run("dvc", "exp", "pull", "origin", "plain")
    assert clone.run("thief", "compare", "first", "plain").stdout == shown
    assert "is no commit, branch" in clone.run("thief", "compare", "nothing", check=False).stderr


def test_an_export_holds_what_was_scored(project):
    project.run("thief", "export", "--day", "2025-05-11", "--figures", "svg")
    project.run("thief", "export", "other", "--format", "parquet")
    forecasts, losses = (pd.read_csv(project.folder / f"export/{name}.csv") for name in ("forecasts", "losses"))
    errors = (forecasts["forecast"] - forecasts["price"]).abs()[forecasts["method"] == "steps"]
    assert len(errors) == 61 * 24 and round(errors.mean(), 4) == metrics(project)["steps"]["mae"]
    assert losses.query("method == 'steps'")["mae"].mean() == pytest.approx(errors.mean())
    np.testing.assert_allclose(pd.read_parquet(project.folder / "other/forecasts.parquet")["price"], forecasts["price"])
    assert "Sunday 2025-05-11" in (project.folder / "export/figures/trading_day.svg").read_text(encoding="utf-8")
    assert (project.folder / "other/figures/trading_day.pdf").read_bytes().startswith(b"%PDF")
    for name in ("accuracy.tex", "paper_profits.csv"):
        assert len({(project.folder / top / "tables" / name).read_bytes() for top in ("export", "reports")}) == 1

    assert "not a scored day" in project.run("thief", "export", "--day", "2024-01-01", check=False).stderr
    project.set({"covariance.estimator": "variance"})
    assert "covariance changed after the last run" in project.run("thief", "export", check=False).stderr


def test_the_papers_study_gives_its_tables_for_all_models_together(tmp_path):
    Project(tmp_path).run("thief", "init", "--paper", "study")
    project, days = Project(tmp_path / "study"), {"window": 40, "start": "2023-07-01", "end": "2023-07-03"}
    for market in ("de", "es"):
        put_data(project, market)
    project.set({"backtest": {"de": days, "es": days}, "model.narx.members": 1})
    project.repro()
    errors, profits = table(project, "paper_errors"), table(project, "paper_profits")
    assert errors.shape == (2 * 2 * 3, 3 + 8) and list(errors["Forecast"][:3]) == [
        "Base",
        "Block THieF",
        "Spread THieF",
    ]
    assert list(profits) == ["η", "Forecast", "DE ARX", "DE NARX", "ES ARX", "ES NARX"]
    assert list(profits["Forecast"][:6]) == [
        "Base (hours)",
        "Base (spreads)",
        "Block THieF",
        "Spread THieF",
        "Oracle",
        "Naive",
    ]
    assert len(profits) == 6 + 5 + 5 and profits["DE ARX"][3] == pytest.approx(
        metrics(project)["spread"]["profit"]["eta_100"]
    )
