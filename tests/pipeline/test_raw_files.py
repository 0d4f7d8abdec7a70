"""Raw files that are shared as the manual says arrive in a clone, and stay in both."""

import re

import pytest

from tests.helpers import ROOT
from tests.project import Project
from tests.released.test_names import RELEASES, unpack_release
from thief.project.create import create_project

FILES = {"prices.csv": b"time,price\r\n", "2025/load.csv": b"time,load\n"}


def raw_files(project):
    folder = project.folder / "data/raw/de"
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.csv")}


def add_raw_files(project):
    for name, content in FILES.items():
        (path := project.folder / "data/raw/de" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    project.run("dvc", "remote", "add", "-d", "team", str(project.folder.with_name("remote")))
    project.commit()
    (command,) = re.findall(r"`([^`]*dvc add data/raw/de)`", (ROOT / "docs/pipeline.md").read_text(encoding="utf-8"))
    project.run("sh", "-c", command)
    project.commit()


def assert_they_arrive_and_stay(project):
    project.run("dvc", "push")
    project.run("dvc", "checkout", "--allow-missing")
    assert raw_files(project) == FILES
    clone = project.clone()
    clone.run("dvc", "pull", "--allow-missing")
    assert raw_files(clone) == FILES
    assert ".csv" not in clone.run("git", "ls-files", "data").stdout


def test_in_a_new_project(tmp_path):
    create_project(tmp_path / "project")
    add_raw_files(project := Project(tmp_path / "project"))
    assert_they_arrive_and_stay(project)


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_an_earlier_project_warns_until_it_is_upgraded_and_gets_deleted_files_back(tmp_path, release):
    (project := Project(tmp_path / "project")).folder.mkdir()
    (tmp_path / "code").mkdir()
    project.run("env", f"PYTHONPATH={unpack_release(tmp_path / 'code', release)}", "thief", "init", ".")
    assert "`dvc checkout` deletes them" in project.run("dvc", "repro", "package").stderr
    add_raw_files(project)
    assert "hides data/raw/de.dvc" in project.run("thief", "series").stderr
    project.run("dvc", "checkout", "--allow-missing")
    assert raw_files(project) == {}

    assert "+/data/?*" in project.run("thief", "upgrade").stdout
    assert "warning" not in project.run("dvc", "repro", "package").stderr + project.run("thief", "series").stderr
    project.run("dvc", "checkout", "--allow-missing")
    project.commit()
    assert_they_arrive_and_stay(project)
