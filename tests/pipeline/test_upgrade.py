"""A project made and run by each release, with a model of its own and saved downloads, under today's package."""

import json
import os
import pickle
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tests.data.providers.server import Providers
from tests.helpers import ROOT
from tests.project import Project
from tests.released.test_names import RELEASE, SECOND_RELEASE, THIRD_RELEASE, unpack_release
from thief.evaluation.uncertainty import BAND_MEASURES

SETTINGS = {
    "markets": ["de"],
    "models": ["mine"],
    "hierarchies": ["combined"],
    "model.mine": {"class": "custom.mine.Mine", "days": 3, "refit_every": 21, "inputs": "rich"},
    # The window begins after 31 December, which the releases did not count as a holiday.
    "backtest.de": {"window": 52, "start": "2025-03-01", "end": "2025-04-04"},
    "run.workers": 1,
}
GROUPS = ["hours", "blocks", "spreads", "adjusted_spreads", "block_spreads"]
LAST_STAGES = ["covariances de mine combined", "reconcile de mine combined", "evaluate", "report"]
FITS_BY_GROUP = [f"base_forecasts de mine {group}" for group in GROUPS]
STAGES = {
    RELEASE: ["package", "folder de", "fetch de", "features de", *FITS_BY_GROUP, *LAST_STAGES],
    SECOND_RELEASE: ["package", "folder", "fetch de", "features de", "base_forecasts de mine", *LAST_STAGES],
}
STAGES[THIRD_RELEASE] = STAGES[SECOND_RELEASE]
FORECAST = ["forecast", "--market", "de", "--date", "2025-04-04", "--band-days", "0", "--format", "json"]

MODEL = """
from thief.features import WEEKDAYS, Inputs
from thief.models import Model
from thief.models.arx import ARX


class Mine(Model):
    days: int = WEEKDAYS

    def fit_predict(self, inputs: Inputs):
        return (ARX().fit_predict(inputs) + inputs.lags[:, : self.days].mean(axis=1)) / 2
"""
# In one process, which saves the start-ups. `dvc commit` then locks and caches the outputs, as `dvc repro` would.
RUN_STAGES = """
import sys
from thief.project.run import main

for stage in sys.argv[1:]:
    sys.argv[1:] = stage.split()
    try:
        main()
    except SystemExit as exit:
        assert not exit.code, stage
"""
# A program written against the release: every kind of artifact, as plain values.
READ = """
import pickle, sys
from dataclasses import asdict
from pathlib import Path

import thief
from thief.artifacts import chunks, covariances, evaluation, files, market, tables

def read_estimates(path):
    names, days = covariances.read_index(path)
    return {"names": names, "days": days, "W": list(covariances.read_covariances(path, days))}

readers = {
    "data/market/*": lambda path: asdict(market.read_market(path)),
    "data/features/*/panel.parquet": lambda path: asdict(tables.read_panel(path)),
    "data/features/*/notes.json": files.read_json,
    "data/features/*/series/*": lambda path: asdict(tables.read_series(path)),
    "data/forecasts/*/*/*": tables.read_forecasts,
    "data/errors/*/*/*/*.npz": lambda path: asdict(chunks.read_chunk(path)),
    "data/covariances/*/*/*": read_estimates,
    "data/reconciled/*/*/*": tables.read_curve,
    "data/evaluation": lambda path: vars(evaluation.read_evaluation()),
    ".thief/checkpoints/*/*/*/*.npz": lambda path: asdict(chunks.read_chunk(path)),
}
found = {kind: {str(path): read(path) for path in Path().glob(kind)} for kind, read in readers.items()}
Path(sys.argv[1]).write_bytes(pickle.dumps((thief.__file__, found)))
"""


class Noisy(Providers):
    def truth(self, kind, times):
        """The plain values move in step, and a regression on them would amplify any rounding."""
        return super().truth(kind, times) + (times.as_unit("s").asi8 // 3600) ** 2 % (sum(kind.encode()) + 97) / 5


def read_artifacts(project, code):
    project.run("python", "-c", READ, dump := project.folder.with_suffix(".pickle"))
    imported, found = pickle.loads(dump.read_bytes())
    assert Path(imported) == code / "thief/__init__.py"
    return found


def read_metrics(project):
    return json.loads((project.folder / "reports/metrics.json").read_text())


def with_bands_blank(metrics):
    """Their keys stay, but the bands' method has changed since the first release."""
    if not isinstance(metrics, dict):
        return metrics
    return {key: 0 if key in BAND_MEASURES else with_bands_blank(value) for key, value in metrics.items()}


def without_real_battery(metrics):
    """The releases traded the hour that the clocks skip on 2025-03-30, so its totals are compared day by day."""
    if not isinstance(metrics, dict):
        return metrics
    return {key: without_real_battery(value) for key, value in metrics.items() if key != "real_battery"}


def assert_same_trades_on_days_of_24_hours(released, project):
    old = released.artifacts["data/evaluation"]["data/evaluation"]["trades"]
    new = pd.read_parquet(project.folder / "data/evaluation/trades.parquet")
    kept = (old["strategy"] != "real_battery") | (old["date"] != "2025-03-30")
    np.testing.assert_allclose(new.loc[kept, "profit"], old.loc[kept, "profit"], atol=1e-4)
    assert (old.loc[kept, "strategy"] == "real_battery").sum() > 100


def assert_kept(old, new, path="", tolerance=0):
    """All that `old` holds is in `new`, which may hold more keys."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{path}/{key} is gone"
            assert_kept(value, new[key], f"{path}/{key}", tolerance)
    elif isinstance(old, pd.DataFrame):
        pd.testing.assert_frame_equal(new, old, check_exact=not tolerance, rtol=tolerance, atol=tolerance, obj=path)
    elif isinstance(old, list) and old and isinstance(old[0], dict):
        assert len(new) == len(old), path
        assert_kept(dict(enumerate(old)), dict(enumerate(new)), path, tolerance)
    elif np.asarray(old).dtype.kind == "f":
        np.testing.assert_allclose(new, old, rtol=tolerance, atol=tolerance, err_msg=path)
    else:
        np.testing.assert_array_equal(new, old, err_msg=path)


@pytest.fixture(scope="module")
def providers():
    with pytest.MonkeyPatch.context() as monkeypatch, Noisy().serving(monkeypatch) as server:
        yield server


@pytest.fixture(scope="module", params=STAGES)
def released(tmp_path_factory, providers, request):
    """The project's folder, and what the release made of it. After this, no provider answers."""
    release = request.param
    code = unpack_release(tmp_path_factory.mktemp("release"), release)
    providers.down.clear()
    project = Project(tmp_path_factory.mktemp("upgrade") / "project")
    project.folder.mkdir()
    # The project comes first, or the release would take its own custom/ for the project's.
    project.env["PYTHONPATH"] = os.pathsep.join([str(project.folder), str(code)])
    project.run("thief", "init", ".")
    assert (project.folder / "params.yaml").read_bytes() == (code / "params.yaml").read_bytes()
    (project.folder / "custom/mine.py").write_text(MODEL)
    project.set(SETTINGS)
    project.run("python", "-c", RUN_STAGES, *STAGES[release])
    project.run("dvc", "commit", "--force")
    project.commit()
    forecast = json.loads(project.run("thief", *FORECAST).stdout)
    assert providers.asked("smard")
    providers.down.update(["smard", "entsoe", "omie", "open_meteo"])
    artifacts, metrics = read_artifacts(project, code), read_metrics(project)
    return SimpleNamespace(
        release=release, folder=project.folder, artifacts=artifacts, metrics=metrics, forecast=forecast
    )


@pytest.fixture
def project(released, providers, tmp_path):
    providers.requests.clear()
    return Project(released.folder).copy(tmp_path / "project")


def test_every_stored_artifact_opens_with_the_same_values(released, project):
    assert all(released.artifacts.values())
    assert_kept(released.artifacts, read_artifacts(project, ROOT))
    project.run("python", "-m", "thief.project.run", "report")


def test_the_old_pipeline_reruns_from_the_saved_downloads_to_the_same_metrics(released, project, providers):
    executed = project.repro()
    # The new stamp makes all of them stale, so nothing below is left over from the release.
    assert {re.sub("[@-]", " ", stage) for stage in executed} == set(STAGES[released.release])
    assert providers.requests == []
    assert released.metrics["de"]["mine"]["combined"]["mae"] > 0
    assert_same_trades_on_days_of_24_hours(released, project)
    before, after = without_real_battery(released.metrics), read_metrics(project)
    if released.release == RELEASE:
        before, after = with_bands_blank(before), with_bands_blank(after)
    assert_kept(before, after, tolerance=1e-6)
    changed = project.run("git", "status", "--porcelain").stdout.splitlines()
    assert {line[3:] for line in changed} <= {"dvc.lock", "reports/metrics.json"}


@pytest.mark.slow
def test_after_thief_upgrade_it_is_todays_pipeline_with_the_same_metrics(released, project, providers):
    project.run("thief", "upgrade")
    assert (project.folder / "dvc.yaml").read_bytes() == (ROOT / "dvc.yaml").read_bytes()
    assert "warning" not in project.run("dvc", "repro").stderr and providers.requests == []
    before = with_bands_blank(without_real_battery(released.metrics))
    assert_kept(before, with_bands_blank(read_metrics(project)), tolerance=1e-6)
    assert_same_trades_on_days_of_24_hours(released, project)
    assert "mine combined" in project.run("thief", "compare", "HEAD").stdout
    # dvc.lock still has the release's stages, which must not make today's results look old.
    project.set({"market.de.max_gap_days": 6})
    project.repro()
    project.run("thief", "export")


def test_a_forecast_from_the_saved_downloads_is_the_same(released, project, providers):
    forecast = json.loads(project.run("thief", *FORECAST).stdout)
    assert providers.requests == []
    assert_kept(released.forecast, forecast, tolerance=1e-6)
