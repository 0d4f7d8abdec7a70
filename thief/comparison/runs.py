"""A run's settings and daily results, from the workspace or from a commit, a branch or a DVC experiment."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML, YAMLError

from thief.artifacts import paths
from thief.artifacts.files import read_table
from thief.artifacts.lock import LOCK, cached_files, settings_not_run
from thief.params import PARAMS_FILE
from thief.support.errors import InputError
from thief.support.git import git

WORKSPACE = "workspace"
_TABLES = ("errors", "trades", "accuracy")


@dataclass(frozen=True)
class Run:
    """commit: None for the workspace."""

    name: str
    commit: str | None
    is_experiment: bool = False

    def _read(self, path: Path) -> str:
        if self.commit is None and path.is_file():
            return path.read_text(encoding="utf-8-sig")
        if self.commit and not (shown := git("show", f"{self.commit}:./{path.as_posix()}")).returncode:
            return shown.stdout
        remedy = "Run this in a project's folder." if path == PARAMS_FILE else "Run `dvc repro` there, and commit."
        raise InputError(f"{self.name}: has no {path}. {remedy}")

    def settings(self) -> dict[str, Any]:
        """params.yaml as it is written, as it may be from any release."""
        try:
            return dict(YAML(typ="safe", pure=True).load(self._read(PARAMS_FILE)))
        except (YAMLError, TypeError) as error:
            cause = getattr(error, "problem", error)
            raise InputError(f"{self.name}: {PARAMS_FILE} is not valid YAML: {cause}.") from None

    def settings_not_run(self) -> list[str]:
        return settings_not_run(self._read(LOCK).encode(), self.settings())

    def market_marks(self) -> dict[str, str]:
        """'simulated', or a currency other than EUR, for the markets that have either."""
        marks = {}
        for market, models in json.loads(self._read(paths.METRICS)).items():
            entry = next(entry for methods in models.values() for entry in methods.values())
            marks[market] = "simulated" if entry.get("simulated") else entry.get("currency", "")
        return marks

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of data/evaluation that a comparison needs."""
        if self.commit is None:
            return {name: read_table(paths.EVALUATION / f"{name}.parquet") for name in _TABLES}
        stored = cached_files(self._read(LOCK).encode(), paths.EVALUATION)
        files = {name: stored.get(f"{name}.parquet") for name in _TABLES}
        found = {name: read_table(file) for name, file in files.items() if file and file.is_file()}
        if len(found) < len(files):
            pull = f"dvc fetch --all-commits {paths.EVALUATION.as_posix()}"
            raise InputError(
                f"{self.name}: its {paths.EVALUATION} is not on this machine, and must be pulled first. Run "
                f"`{f'dvc exp pull origin {self.name}' if self.is_experiment else pull}`."
            )
        return found


def _commit(revision: str) -> str:
    return git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}").stdout.strip()


def _experiments(name: str) -> list[str]:
    """The commits of the experiments so named. DVC files each under its baseline, and today's come first."""
    lines = git("for-each-ref", "--format=%(refname) %(objectname)", "refs/exps").stdout.splitlines()
    named = {ref: commit for ref, commit in map(str.split, lines) if ref.rpartition("/")[2] == name}
    head = _commit("HEAD")
    current = named.get(f"refs/exps/{head[:2]}/{head[2:]}/{name}")
    return [current] if current else list(named.values())


def find_run(name: str) -> Run:
    if name == WORKSPACE:
        return Run(name, None)
    if commit := _commit(name):
        return Run(name, commit)
    if len(experiments := _experiments(name)) > 1:
        hashes = " or ".join(commit[:7] for commit in experiments)
        raise InputError(f"{name}: several experiments have this name. Give the commit of one: {hashes}.")
    # A new clone has the other branches only under the name of its remote.
    if commit := next(iter(experiments), "") or _commit(f"origin/{name}"):
        return Run(name, commit, is_experiment=bool(experiments))
    raise InputError(
        f"{name}: is no commit, branch, tag or experiment here. `git log` and `dvc exp list --all-commits` list them."
    )
