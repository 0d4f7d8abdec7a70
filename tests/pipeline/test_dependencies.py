"""A stage's dependencies in dvc.yaml are exactly the code that it imports, lazily too."""

import ast
import re

import pytest
from ruamel.yaml import YAML

from tests.helpers import ROOT

STAGES = YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"]


def source_of(module):
    path = ROOT / module.replace(".", "/")
    return next((file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()), None)


def modules_named_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: use absolute imports"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Constant) and re.fullmatch(r"thief[\w.]+:\w+", str(node.value)):
            yield node.value.split(":")[0]


def code_used_by(script):
    found, waiting = set(), [script]
    while waiting:
        path = waiting.pop()
        if path in found:
            continue
        found.add(path)
        for module in modules_named_in(path):
            parts = module.split(".")
            # The top-level package only names the public interface, and imports it on first use.
            waiting += filter(None, (source_of(".".join(parts[:n])) for n in range(2, len(parts) + 1)))
    return {path for path in found if len(ast.parse(path.read_text(encoding="utf-8")).body) > 1}


def mismatches(name, dependencies):
    used = code_used_by(ROOT / "stages" / f"{name}.py")
    listed = [ROOT / path for path in dependencies if path.startswith(("thief/", "stages/"))]
    missing = [path for path in used if not any(path.is_relative_to(entry) for entry in listed)]
    needless = [entry for entry in listed if not any(path.is_relative_to(entry) for path in used)]
    return [sorted(path.relative_to(ROOT).as_posix() for path in paths) for paths in (missing, needless)]


@pytest.mark.parametrize("name", STAGES)
def test_dependencies_are_the_imported_code(name):
    assert mismatches(name, STAGES[name]["deps"]) == [[], []]


def test_the_check_notices_a_missing_and_a_needless_file():
    swapped = [path.replace("thief/reconcile.py", "thief/covariance.py") for path in STAGES["reconcile"]["deps"]]
    assert mismatches("reconcile", swapped) == [["thief/reconcile.py"], ["thief/covariance.py"]]
