"""The tree shows the method, and its imports point one way."""

from graphlib import TopologicalSorter

import pytest

from tests.helpers import ROOT
from tests.pipeline.test_dependencies import modules_named_in, source_of
from thief.released.paths import current_home, current_path

PACKAGE = ROOT / "thief"
# Each may import only those in earlier rows.
LAYERS = [
    {"support"},
    {"hierarchy", "covariance", "reconcile"},
    {"params"},
    {"market"},
    {"known"},
    {"artifacts"},
    {"data", "models"},
    {"forecasting", "auction"},
    {"assets"},
    {"bidding"},
    {"settlement"},
    {"backtest", "evaluation"},
    {"report", "comparison", "own"},
    {"record", "project", "api"},
    {"commands"},
    {"released"},
]
# These import nothing of ours but each other, so anything may read them.
TABLES = {
    PACKAGE / "released/paths.py",
    PACKAGE / "released/panel.py",
    PACKAGE / "market/columns.py",
    PACKAGE / "market/exchanges.py",
    PACKAGE / "market/reserves.py",
}


def imported_by(path):
    """The files that a file imports, at once or lazily. A name in a table such as `MODELS` is no import."""
    text = path.read_text(encoding="utf-8")
    names = [name for name in modules_named_in(path) if name.startswith("thief.") and f'"{name}:' not in text]
    return {source_of(name) or source_of(name.rpartition(".")[0]) for name in names} - {None, *TABLES}


def layer_of(path):
    part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
    return next(number for number, layer in enumerate(LAYERS) if part in layer), part


def upward_imports(imports):
    pairs = {(layer_of(path), layer_of(other)) for path, others in imports.items() for other in others}
    return [(own[1], other[1]) for own, other in pairs if own != other and other[0] >= own[0]]


@pytest.fixture(scope="module")
def imports():
    return {path: imported_by(path) for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py"}


def test_the_method_stands_alone_at_the_top():
    assert {path.stem for path in PACKAGE.glob("*.py")} == {"__init__", "hierarchy", "covariance", "reconcile"}


def test_folders_import_only_those_below_them(imports):
    assert upward_imports(imports) == []
    assert upward_imports({PACKAGE / "market/clock.py": {PACKAGE / "bidding/bid.py"}}) == [("market", "bidding")]


def test_no_files_import_each_other(imports):
    assert len(list(TopologicalSorter(imports).static_order())) >= len(imports)


def is_old(name):
    return current_path(name) != name or current_home(*name.rpartition(".")[::2])


def test_our_own_code_uses_no_old_path():
    files = [path for top in ("thief", "stages", "benchmarks") for path in (ROOT / top).rglob("*.py")]
    assert [(path, name) for path in files for name in modules_named_in(path) if is_old(name)] == []
