"""The real stage is interrupted, or runs on a real Dask cluster on loopback, and gives the same bytes."""

import json
import os
import re
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress

import pandas as pd
import psutil
import pytest

from tests.project import Project

STAGE = ("base_forecasts", "demo", "narx", "hours")
CHUNKS = 30
CUSTOM_MODEL = """
from custom.level import LEVEL
from thief.models import Model

class Mine(Model):
    def fit_predict(self, inputs):
        return 0 * inputs.lags[:, 0] + LEVEL
"""


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def finished_chunks(project):
    return len(list(project.folder.glob(".thief/checkpoints/demo/narx/hours/*.npz")))


def outputs(project):
    data = project.folder / "data"
    files = [path for part in ("errors", "forecasts") for path in (data / part).rglob("*") if path.is_file()]
    return {path.relative_to(data): path.read_bytes() for path in files}


@contextmanager
def started(command, folder, env):
    options = {"stderr": subprocess.PIPE if "python" in command else subprocess.DEVNULL, "text": True}
    # A shell starts background jobs with SIGINT ignored, and children inherit that.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=folder, env=env, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def started_stage(project):
    return started(["python", "-m", f"stages.{STAGE[0]}", *STAGE[1:]], project.folder, project.env)


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    test = {"window": 200, "start": "2025-01-01", "end": f"2025-01-{CHUNKS}"}
    settings = {"models": ["narx"], "model.narx": {"refit_every": 1}, "backtest.demo": test, "run.workers": 2}
    project = Project.create(tmp_path_factory.mktemp("long") / "project", settings)
    project.stage("fetch", "demo")
    project.stage("features", "demo")
    return project


@pytest.fixture(scope="module")
def expected(prepared, tmp_path_factory):
    project = prepared.copy(tmp_path_factory.mktemp("local") / "project")
    project.set({"run.workers": 1})
    assert "estimated time left" in project.stage(*STAGE).stderr
    assert len(outputs(project)) == CHUNKS + 2
    return outputs(project)


@pytest.mark.slow
def test_an_interrupted_and_then_killed_stage_resumes(prepared, expected, tmp_path):
    project = prepared.copy(tmp_path / "project")
    with started_stage(project) as stage:
        wait_until(lambda: finished_chunks(project) >= 5)
        os.killpg(stage.pid, signal.SIGINT)
        assert "Traceback" not in stage.communicate()[1]
    assert stage.returncode and not outputs(project) and not list(project.folder.rglob("*.partial"))

    with started_stage(project) as stage:
        target = finished_chunks(project) + 4
        wait_until(lambda: finished_chunks(project) >= target)
        workers = psutil.Process(stage.pid).children()
        stage.kill()
        wait_until(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    assert not outputs(project)

    left = CHUNKS - finished_chunks(project)
    assert f"{left} of {CHUNKS} chunks to fit" in project.stage(*STAGE).stderr
    assert outputs(project) == expected


@pytest.mark.slow
def test_a_cluster_survives_a_lost_worker_and_is_sent_custom_code(prepared, expected, tmp_path):
    project, contact = prepared.copy(tmp_path / "project"), tmp_path / "scheduler.json"
    (elsewhere := tmp_path / "elsewhere").mkdir()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        scheduler = ["dask", "scheduler", *local, "--port", "0", "--scheduler-file", str(contact)]
        stack.enter_context(started(scheduler, elsewhere, project.env))
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        worker = ["dask", "worker", address, *local, "--nthreads", "1", "--no-nanny"]
        doomed, _ = (stack.enter_context(started(worker, elsewhere, project.env)) for _ in range(2))

        project.set({"run.scheduler": address})
        with started_stage(project) as stage:
            wait_until(lambda: finished_chunks(project) >= 10 or stage.poll() is not None)
            doomed.kill()
            assert finished_chunks(project) < CHUNKS
            log = stage.communicate()[1]
        assert stage.returncode == 0, log
        assert outputs(project) == expected

        project.set({"model.mine": {"class": "custom.mine.Mine", "refit_every": 10}})
        (project.folder / "custom/mine.py").write_text(CUSTOM_MODEL)
        for level in (7, 11):
            (project.folder / "custom/level.py").write_text(f"LEVEL = {level}")
            project.stage("base_forecasts", "demo", "mine", "hours")
            forecasts = pd.read_parquet(project.folder / "data/forecasts/demo/mine/hours.parquet")
            assert (forecasts["h05"] == level).all()

        with (project.folder / "thief/models/scaling.py").open("a") as code:
            code.write("EDITED = 'here, and not on the workers'\n")
        refused = project.stage(*STAGE, check=False)
        assert refused.returncode == 1 and re.search("error: a Dask worker has other model code", refused.stderr)
