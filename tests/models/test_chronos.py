"""Chronos-2 with its real weights, on simulated data. The first run downloads them from Hugging Face."""

import json
import shutil
from datetime import date

import numpy as np
import pytest

from tests.project import Project
from thief.data.sources.simulated import simulate
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import hours
from thief.known.cut import known_panel
from thief.models import chronos, load_model
from thief.params import MarketParams
from thief.support.errors import InputError


def forecasts(resolution=60, lead=1, **settings):
    """The panel of two days, and their forecasts with their bands."""
    market, days = MarketParams(timezone="Europe/Berlin", resolution=resolution), (date(2025, 11, 4), date(2025, 11, 5))
    panel, _ = known_panel(simulate(1, resolution), "m", market, start=days[0], end=days[1], window=28, lead=lead)
    model = load_model("chronos", settings)
    model.prepare()
    tasks = plan_tasks(model, panel, model.series_for(hours(market.periods)), 28)
    return panel, np.vstack([run_task(task).forecasts for task in tasks]).reshape(2, 3, -1)


@pytest.mark.slow
@pytest.mark.parametrize(("resolution", "lead"), [(60, 1), (15, 1), (60, 7)])
def test_a_batch_gives_what_the_library_gives_for_each_day_alone(resolution, lead):
    from chronos import Chronos2Pipeline

    panel, found = forecasts(resolution, lead, context=336)
    past = {name: panel.published(name, values)[: -1 - lead].ravel()[-336:] for name, values in panel.curves.items()}
    future = {name: values[-2] for name, values in panel.curves.items()} if lead == 1 else {}
    task = {"target": panel.price[: -1 - lead].ravel()[-336:], "past_covariates": past, "future_covariates": future}
    pipeline = Chronos2Pipeline.from_pretrained(chronos._folder("amazon/chronos-2"))
    (direct,), _ = pipeline.predict_quantiles([task], lead * panel.periods, [0.1, 0.5, 0.9])
    low, median, high = direct[0, -panel.periods :].numpy().T
    np.testing.assert_allclose(found[0], [median, median - low, high - median], atol=0.01)
    assert lead > 1 or np.abs(found[:, 0] - panel.price[-2:]).mean() < np.abs(np.diff(panel.price[-3:], axis=0)).mean()


@pytest.mark.slow
def test_a_folder_is_known_by_its_content_and_a_damaged_one_is_named(tmp_path):
    shutil.copytree(chronos._folder("amazon/chronos-2"), folder := tmp_path / "weights")
    model = load_model("chronos", {"checkpoint": str(folder)})
    whole = model.identity()
    assert model.revision().startswith("sha256:") and str(folder) not in whole
    (folder / "model.safetensors").write_bytes(b"cut off")
    assert model.identity() != whole
    with pytest.raises(InputError, match="weights: Chronos cannot load it"):
        model.prepare()


@pytest.mark.slow
def test_a_project_mixes_it_in_on_two_workers_and_records_its_revision(tmp_path):
    models = {"blend": {"members": {"arx": {}}, "mix_with": ["chronos"]}, "chronos": {"context": 96, "inputs": []}}
    project = Project.create(tmp_path, {"models": ["blend"], "model": models, "run.workers": 2})
    project.repro()
    revision = load_model("chronos", {}).revision()
    assert f"# weights: {revision}\n" in (tmp_path / "versions.txt").read_text() and len(revision.split("@")[1]) == 40
    content = json.loads(project.run("thief", "forecast", "--date", "2025-06-17", "--format", "json").stdout)
    assert f"chronos has the weights {revision}." in content["notes"]


def test_without_weights_or_a_network_a_backtest_gets_one_message_and_a_morning_its_bid(tmp_path):
    models = {"blend": {"members": {"arx": {}}, "mix_with": ["chronos"]}, "chronos": {}}
    project = Project.create(tmp_path, {"models": ["blend"], "model": models})
    project.env |= {"HF_HUB_CACHE": str(tmp_path / "empty"), "HF_ENDPOINT": project.env["SMARD_ENDPOINT_URL"]}
    refused = project.run("python", "-m", "thief.project.run", "package", check=False)
    assert refused.returncode == 1 and refused.stderr.startswith("error: Chronos has no weights: amazon/chronos-2 is")
    assert len(refused.stderr.splitlines()) == 1
    assert (
        "goes without chronos: Chronos has no weights"
        in project.run("thief", "forecast", "--date", "2025-06-17").stdout
    )
