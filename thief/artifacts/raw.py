"""The user's raw files, for `dvc exp run --temp` and `--queue`, whose folder has only what git and DVC track."""

import hashlib
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from thief.artifacts import paths
from thief.support.errors import InputError


def _visible_files(folder: Path) -> list[Path]:
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(file for file in files if not any(part.startswith(".") for part in file.parts))


def raw_digest(market: str) -> str:
    """Of the names and contents of the market's files."""
    folder, digest = paths.raw(market), hashlib.sha256()
    for name in sorted(file.as_posix() for file in _visible_files(folder)):
        digest.update(os.fsencode(name) + hashlib.sha256((folder / name).read_bytes()).digest())
    return digest.hexdigest()


def _left_behind(market: str) -> list[Path]:
    home = paths.workspace() / paths.raw(market)
    # What `dvc add` tracks is the experiment's own version.
    if paths.workspace() == Path() or paths.raw(market).with_name(f"{market}.dvc").exists():
        return []
    return [path for file in _visible_files(home) if not (path := paths.raw(market) / file).exists()]


def borrow_raw_files(market: str) -> None:
    for path in _left_behind(market):
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(paths.workspace() / path, path)


def check_raw_files(market: str, neighbours: Sequence[str] = ()) -> None:
    """DVC skips the stages that would borrow them if dvc.lock is older than the market's first file."""
    if missing := [path for name in (market, *neighbours) for path in _left_behind(name)]:
        raise InputError(
            f"{missing[0]}: this experiment has not read the file, because dvc.lock does not list it yet. Run `dvc "
            f"repro fetch@{market}` in the workspace, and then the experiment again."
        )
