"""The installed wheel, and the projects that it makes."""

import errno
import json
import os
import re
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT
from tests.project import SMALL, Project
from tests.wheel import install_wheel, run
from thief.project.create import create_project
from thief.support.errors import InputError


def test_the_wheel_makes_a_project_that_runs_and_notices_an_upgrade(tmp_path):
    python, site = install_wheel(tmp_path)
    project = Project(tmp_path / "my project")
    project.env["PATH"] = f"{python.parent}{os.pathsep}{project.env['PATH']}"
    run(python.with_name("thief"), "init", project.folder)
    project.set(SMALL)
    first = project.repro()
    assert json.loads((project.folder / "reports/metrics.json").read_text())["demo"]["arx"]["spread"]["mae"] > 0
    assert not list(project.folder.glob("stages")) and "report" in first
    project.commit()
    assert not re.search(r"parquet|\.thief", project.run("git", "ls-files").stdout)
    assert project.repro() == {"package"}
    assert "Expected profit" in project.run("thief", "forecast", "--market", "demo").stdout

    with (site / "thief/reconcile.py").open("a") as code:
        code.write("LATER_RELEASE = True\n")
    assert project.repro() == {"package", "reconcile@demo-arx-spread"}
    pins = set(
        (ROOT / "constraints.txt")
        .read_text()
        .lower()
        .replace("_", "-")
        .replace(".yaml", "-yaml")
        .replace(";", " ")
        .split()
    )
    recorded = project.run("git", "show", "HEAD:versions.txt").stdout.splitlines()[1:]
    assert {"dvc", "numpy", "numba"} < {pin.partition("==")[0] for pin in recorded} and set(recorded) <= pins


def test_init_keeps_the_users_files(tmp_path):
    (tmp_path / "params.yaml").write_text("mine")
    (tmp_path / ".gitignore").symlink_to(tmp_path / "elsewhere")
    assert {path.name for path in create_project(tmp_path)} == {"params.yaml", ".gitignore"}
    assert (tmp_path / "params.yaml").read_text() == "mine" and not (tmp_path / "elsewhere").exists()
    assert (tmp_path / "dvc.yaml").is_file() and (tmp_path / ".git").is_dir()


def test_init_writes_nothing_where_a_file_is_in_the_way(tmp_path):
    (tmp_path / "data").write_text("mine")
    with pytest.raises(InputError, match="data: a file stands where"):
        create_project(tmp_path)
    assert os.listdir(tmp_path) == ["data"]


def test_init_inside_a_repository_uses_it_unless_it_ignores_the_folder(tmp_path):
    (outer := Project(tmp_path / "company")).folder.mkdir()
    outer.run("git", "init", "-q")
    (outer.folder / ".gitignore").write_text("/scratch/\n")
    for name in ("teams/battery", "scratch/battery"):
        create_project(outer.folder / name)
    assert [path.parent.parent.name for path in outer.folder.glob("*/*/.git")] == ["scratch"]
    outer.commit()
    assert Project(outer.clone().folder / "teams/battery").repro("fetch") == {"package", "fetch@demo"}


def test_init_on_a_full_disk_leaves_whole_files_or_none(tmp_path, monkeypatch):
    def full(path, content):
        path.write_text("")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match=r"No space.*params\.yaml"):
        patch.setattr(Path, "write_bytes", full)
        create_project(tmp_path)
    assert os.listdir(tmp_path) == []
    assert create_project(tmp_path) == []


def test_help_loads_no_numerical_library():
    code = "import sys, thief.commands.cli; print(*sys.modules)"
    assert not {"numpy", "pandas", "pydantic", "dvc"} & set(run(sys.executable, "-c", code).split())
