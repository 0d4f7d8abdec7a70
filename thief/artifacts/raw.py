"""The user's raw files, for `dvc exp run --temp` and `--queue`, whose folder has only what git and DVC track."""

import shutil
from pathlib import Path

from thief.artifacts import paths
from thief.errors import InputError


def _left_behind(market: str) -> list[Path]:
    home = paths.workspace() / paths.raw(market)
    # What `dvc add` tracks is the experiment's own version.
    if paths.workspace() == Path() or paths.raw(market).with_name(f"{market}.dvc").exists():
        return []
    files = (path.relative_to(home) for path in home.rglob("*") if path.is_file())
    visible = (file for file in files if not any(part.startswith(".") for part in file.parts))
    return sorted(paths.raw(market) / file for file in visible if not (paths.raw(market) / file).exists())


def borrow_raw_files(market: str) -> None:
    for path in _left_behind(market):
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(paths.workspace() / path, path)


def check_raw_files(market: str) -> None:
    """DVC skips the stages that would borrow them if dvc.lock is older than the market's first file."""
    if missing := _left_behind(market):
        raise InputError(
            f"{missing[0]}: this experiment has not read it, as dvc.lock does not know of it. "
            f"Run `dvc repro fetch@{market}` in the workspace, and then the experiment again."
        )
