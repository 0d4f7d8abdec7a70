"""A fingerprint changes with whatever may change a result, and with nothing else."""

import importlib
import sys

import pytest

from thief.backtest.fingerprint import code_of, model_fingerprint
from thief.models import load_model
from thief.support import libraries
from thief.support.fingerprint import fingerprint

MODEL = '''"""A model."""
import helper
from . import used

def weight(days):
    """How much."""
    return open("weights.csv"), days * 2  # twice
'''


def install(folder, name, version, requires=()):
    """A library as pip leaves it, in place of any other version."""
    for old in folder.glob(f"{name}-*.dist-info"):
        old.rename(folder / f"{name}-{version}.dist-info")
    (about := folder / f"{name}-{version}.dist-info").mkdir(parents=True, exist_ok=True)
    lines = [f"Name: {name}", f"Version: {version}", *(f"Requires-Dist: {line}" for line in requires)]
    (about / "METADATA").write_text("\n".join(["Metadata-Version: 2.1", *lines, ""]))
    (folder / f"{name}.py").touch()
    importlib.invalidate_caches()


@pytest.fixture
def desk(tmp_path, monkeypatch):
    (package := tmp_path / "desk").mkdir()
    files = {
        "__init__.py": "",
        "model.py": MODEL,
        "used.py": "",
        "unused.py": "",
        "weights.csv": "1\n",
        "notes.txt": "",
    }
    for name, text in files.items():
        (package / name).write_text(text)
    install(tmp_path / "site-packages", "inner", "1.0")
    install(tmp_path / "site-packages", "helper", "1.0", ["inner>=1", "torch; extra == 'gpu'"])
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    monkeypatch.delitem(sys.modules, "desk", raising=False)
    return package


@pytest.mark.parametrize(
    ("name", "text", "matters"),
    [
        ("model.py", MODEL.replace("# twice", "# doubled") + "# More.\n\n", False),
        ("model.py", MODEL.replace("How much.", "Its weight.").replace('"""A model."""', ""), False),
        ("model.py", MODEL.replace('"weights.csv"', "'weights.csv'").replace("\n", "\r\n"), False),
        ("__init__.py", '"""The desk\'s code."""', False),
        ("unused.py", "x = 1", False),
        ("notes.txt", "An idea", False),
        ("weights.csv", "1\r\n", False),
        ("model.py", MODEL.replace("* 2", "* 2.0"), True),
        ("model.py", MODEL.replace("days * 2", "2 * days"), True),
        ("used.py", "x = 1", True),
        ("used.py", "def broken(", True),
        ("__init__.py", "x = 1", True),
        ("weights.csv", "2\n", True),
    ],
)
def test_an_edit(desk, name, text, matters):
    before = fingerprint(["desk.model"])
    (desk / name).write_bytes(text.encode())
    assert (fingerprint(["desk.model"]) != before) == matters


def test_a_file_that_the_settings_name_counts(desk):
    before = fingerprint(["desk.model"], settings='{"file": "desk/notes.txt"}')
    (desk / "notes.txt").write_text("An idea")
    assert fingerprint(["desk.model"], settings='{"file": "desk/notes.txt"}') != before


def test_a_library_counts_with_what_it_requires(desk):
    assert fingerprint(["desk.model"]).libraries == {"helper": "1.0", "inner": "1.0"}
    install(desk.with_name("site-packages"), "inner", "2.0+cpu")
    assert fingerprint(["desk.model"]).libraries == {"helper": "1.0", "inner": "2.0"}


@pytest.mark.parametrize(
    ("name", "settings", "counted"),
    [
        ("arx", {}, set()),
        ("narx", {}, set()),
        ("narx", {"backend": "torch"}, {"torch"}),
        ("ridge", {"class": "sklearn.linear_model.Ridge"}, {"scikit-learn"}),
        ("blend", {}, {"scikit-learn", "lightgbm"}),
    ],
)
def test_a_model_depends_on_its_own_libraries(name, settings, counted, monkeypatch):
    model = load_model(name, settings)
    assert code_of(model).libraries.keys() & {"torch", "scikit-learn", "lightgbm", "pyarrow"} == counted
    before, version_of = model_fingerprint(model), libraries.version_of
    monkeypatch.setattr(libraries, "version_of", lambda name: "99" if name == "scikit-learn" else version_of(name))
    assert (model_fingerprint(model) != before) == ("scikit-learn" in counted)
