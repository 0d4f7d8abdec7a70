"""`thief upgrade` on the files of each release, with and without a user's edits."""

from pathlib import Path

import pytest

from tests.helpers import ROOT
from tests.project import Project
from tests.released.test_names import RELEASES, unpack_release
from thief.commands.upgrade import upgrade
from thief.params import read_yaml
from thief.project import routine
from thief.support.errors import InputError

FILES = ["dvc.yaml", ".gitignore", ".dvcignore", ".gitattributes"]
OWN_STAGE = "  notes:  # for the desk\n    cmd: python notes.py\n    deps: [data/evaluation]\n"


@pytest.fixture(scope="module", params=RELEASES)
def made(request, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("project"))
    code = unpack_release(tmp_path_factory.mktemp("code"), request.param)
    project.run("env", f"PYTHONPATH={code}", "thief", "init", ".")
    return project


@pytest.fixture(autouse=True)
def inside(made, tmp_path, monkeypatch):
    monkeypatch.chdir(made.copy(tmp_path / "project").folder)


def texts(folder=Path()):
    return {name: (folder / name).read_text() for name in FILES if (folder / name).exists()}


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))


def test_untouched_files_become_todays_once_and_not_in_a_dry_run(capsys):
    before = texts()
    upgrade(dry_run=True)
    assert texts() == before and "+/data/?*" in capsys.readouterr().out
    upgrade()
    assert texts() == texts(ROOT)
    upgrade()
    assert "up to date" in capsys.readouterr().err


def test_the_users_edits_stay(capsys):
    edit("dvc.yaml", "plots:\n", f"{OWN_STAGE}plots:\n")
    edit("dvc.yaml", "cmd: python -m thief.project.run evaluate", "cmd: nice python -m thief.project.run evaluate")
    edit(".gitignore", "/dist/\n", "*.xlsx\n")
    Path(".gitignore").write_bytes(
        b"\xef\xbb\xbf" + Path(".gitignore").read_bytes().replace(b"\n", b"\r\n") + b"# caf\xe9"
    )
    upgrade()
    stages, todays = read_yaml(Path("dvc.yaml"))["stages"], read_yaml(ROOT / "dvc.yaml")["stages"]
    assert OWN_STAGE in Path("dvc.yaml").read_text() and stages.pop("notes")
    assert stages["evaluate"].pop("cmd") == f"nice {todays['evaluate'].pop('cmd')}"
    for stage in (*stages.values(), *todays.values()):
        stage["deps"] = sorted(stage.get("deps", []))
    assert stages == todays
    expected = (ROOT / ".gitignore").read_bytes().replace(b"/dist/\n", b"*.xlsx\n") + b"# caf\xe9\n"
    assert Path(".gitignore").read_bytes() == expected
    upgrade()
    assert "up to date" in capsys.readouterr().err


def test_a_clash_is_named_and_leaves_that_file_as_it_is():
    edit("dvc.yaml", "  folder:\n", "  folder:\n    desc: Ours\n")
    before = texts()
    with pytest.raises(InputError, match=r"dvc.yaml: left as it is.*\n  stages.folder: you have .*Ours"):
        upgrade()
    assert texts() == texts(ROOT) | {"dvc.yaml": before["dvc.yaml"]}


@pytest.fixture
def script():
    if not Path(routine.SCRIPT).exists():
        pytest.skip("this release had no routine")
    return Path(routine.SCRIPT)


def test_the_routine_becomes_todays_with_the_users_edits(script, made, capsys):
    options = ("orders.csv --quiet", "orders.csv --require load --quiet")
    address = ("# MAILTO=desk@example.com", "MAILTO=us@example.com")
    edit(script, *options)
    edit(routine.CRONTAB, *address)
    script.chmod(0o755)
    upgrade()
    assert "crontab -e" in capsys.readouterr().err and script.stat().st_mode & 0o100
    todays = {name: content.decode() for name, content in routine.routine_files(made.folder, "demo").items()}
    assert script.read_text() == todays.pop(routine.SCRIPT).replace(*options)
    assert Path(routine.CRONTAB).read_text() == todays.pop(routine.CRONTAB).replace(*address)
    assert {name: Path(name).read_text() for name in todays} == todays
    upgrade()
    assert "up to date" in capsys.readouterr().err


def test_a_clash_in_the_script_leaves_the_whole_routine_as_it_is(script):
    edit(script, "-mmin +720", "-mmin +600")
    before = {path: path.read_text() for path in script.parent.iterdir()}
    with pytest.raises(InputError, match=r"daily.sh: left as it is.*\n  you have .*-mmin \+600"):
        upgrade()
    assert {path: path.read_text() for path in script.parent.iterdir()} == before
