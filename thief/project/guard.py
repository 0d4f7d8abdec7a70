"""Failing a stage whose settings, code or files change under it.

DVC notes a stage's inputs when the stage ends. It would store the old result under the new inputs, and call it current.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from thief.artifacts import paths
from thief.artifacts.lock import setting_at
from thief.params import PARAMS_FILE, load_params, read_yaml
from thief.project.stamps import stamp_makers
from thief.support.errors import InputError
from thief.support.folders import content_digest

# Lines of a model's stamp. It need not describe itself alike in each process, and its classes are part of its code.
_UNCHECKED = {"model", "classes"}
_AGAIN = "Run `dvc repro` again. It reuses the finished fits that still hold."


def _listed(definition: Mapping[str, Any], key: str, arguments: Mapping[str, Any]) -> list[str]:
    """A stage's `deps` or `params` in dvc.yaml, with its market, model and hierarchy filled in."""
    names = (name for name in definition.get(key) or [] if isinstance(name, str))
    return [re.sub(r"\$\{item\.(\w+)\}", lambda found: str(arguments.get(found[1])), name) for name in names]


def _state(keys: list[str], dependencies: list[Path]) -> dict[str, object]:
    """What a user may edit. The other dependencies are outputs of stages, which DVC locks."""
    values = read_yaml(PARAMS_FILE)
    edited = [path for path in dependencies if path.is_relative_to(paths.RAW) or not path.is_relative_to(paths.DATA)]
    settings = {f"{PARAMS_FILE}: {key}": setting_at(values, key) for key in keys}
    return settings | {str(path): content_digest(path) for path in edited}


def _check_stamps(dependencies: list[Path]) -> None:
    for path in dependencies:
        if path.is_relative_to(paths.STAMPS):
            make = stamp_makers(load_params()).get(path)
            stored = path.read_text(encoding="utf-8").splitlines()
            now = make().splitlines() if make else []
            if changed := sorted({line.partition(" ")[0] for line in set(stored) ^ set(now)} - _UNCHECKED):
                raise InputError(f"{path}: this stage's {' and '.join(changed)} changed after the run began. {_AGAIN}")


@contextmanager
def unchanged_inputs(stage: str, arguments: Mapping[str, Any]) -> Iterator[None]:
    """Around a stage that DVC runs."""
    definition = read_yaml(paths.PIPELINE).get("stages", {}).get(stage, {})
    keys = _listed(definition, "params", arguments)
    dependencies = list(map(Path, _listed(definition, "deps", arguments)))
    before = _state(keys, dependencies)
    _check_stamps(dependencies)
    yield
    for name, value in _state(keys, dependencies).items():
        if value != before[name]:
            raise InputError(f"{name}: changed while the stage {stage} ran, so its result is not kept. {_AGAIN}")
    _check_stamps(dependencies)
