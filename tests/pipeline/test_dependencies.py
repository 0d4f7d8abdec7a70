"""A stage's stamp holds the code that it imports, lazily too, and dvc.yaml lists the settings that it reads."""

import ast
import re
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from tests.helpers import ROOT
from thief.models import MODELS
from thief.params import Params, load_params
from thief.project.source import STAGES as SECTIONS
from thief.project.stamps import stamp_makers

STAGES = YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"]
STAMPED = sorted(STAGES.keys() - {"package"})
# No edit of these can change a result.
SUPPORT = ["arrays", "console", "cores", "errors", "fingerprint", "functions", "now", "pool", "settings"]
WITHOUT_EFFECT = {
    ROOT / f"thief/{name}.py" for name in ["artifacts/files", "released/paths", *(f"support/{n}" for n in SUPPORT)]
}
# What a stage reads of these sections is written into its stamp.
IN_THE_STAMP = {"evaluate": {"evaluate"}, "report": {"evaluate", "report"}}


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


def code_used_by(name):
    """With ARX as the only model."""
    found, waiting = set(), [ROOT / "stages" / f"{name}.py"]
    # The battery's schema takes the limits on orders from this table.
    waiting += [ROOT / "thief/market/exchanges.py"] * ("battery" in SECTIONS[name])
    while waiting:
        path = waiting.pop()
        if path in found or path.is_relative_to(ROOT / "thief/params") or path in WITHOUT_EFFECT:
            continue
        found.add(path)
        modules = [module for module in modules_named_in(path) if module.startswith("thief.")]
        if path == ROOT / "thief/models/__init__.py":
            table = [name.partition(":")[0] for kind, name in MODELS.items() if kind != "arx"]
            modules = [module for module in modules if module not in table]
        imported = [module.rpartition(".")[0] for module in modules if f'"{module}:' not in path.read_text("utf-8")]
        waiting += filter(None, map(source_of, modules + imported))
    return found


def stamp_of(name):
    """Its path in dvc.yaml, for the demo's ARX."""
    (path,) = (path for path in STAGES[name]["deps"] if path.startswith("data/stamps/"))
    for key, value in {"market": "demo", "model": "arx", "hierarchy": "spread"}.items():
        path = path.replace(f"${{item.{key}}}", value)
    return Path(path)


@pytest.mark.parametrize("name", STAMPED)
def test_a_stamp_holds_exactly_the_imported_code(name, monkeypatch):
    make, read, read_bytes = stamp_makers(load_params(ROOT / "params.yaml"))[stamp_of(name)], set(), Path.read_bytes
    make()
    monkeypatch.setattr(Path, "read_bytes", lambda path: read.add(path) or read_bytes(path))
    make()
    sources = {path for path in read if path.suffix == ".py" and not path.is_relative_to(ROOT / "thief/params")}
    assert sources == code_used_by(name)


@pytest.mark.parametrize("name", STAMPED)
def test_a_stage_lists_the_sections_that_it_reads(name):
    code = "".join(path.read_text(encoding="utf-8") for path in code_used_by(name))
    read = set(re.findall(rf"\bparams\.({'|'.join(Params.model_fields)})\b", code))
    listed = {key.partition(".")[0] for key in STAGES[name]["params"]}
    assert read - {"run"} <= listed | IN_THE_STAMP.get(name, set())
