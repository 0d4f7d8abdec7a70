"""The user's raw files, for `dvc exp run --temp` and `--queue`, whose folder has only what git and DVC track."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from thief.artifacts import paths
from thief.support.errors import InputError
from thief.support.folders import content_digest, visible_files, warn_of_broken_links


def raw_digest(market: str) -> str:
    """Of the names and contents of the market's files."""
    return content_digest(paths.raw(market))


def _left_behind(market: str) -> list[Path]:
    home = paths.workspace() / paths.raw(market)
    # What `dvc add` tracks is the experiment's own version.
    if paths.workspace() == Path() or paths.raw(market).with_name(f"{market}.dvc").exists():
        return []
    here = (paths.raw(market) / file.relative_to(home) for file in visible_files(home))
    return [path for path in here if not path.exists()]


def borrow_raw_files(market: str) -> None:
    for path in _left_behind(market):
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(paths.workspace() / path, path)


def make_raw_folder(market: str, neighbours: Sequence[str]) -> None:
    """DVC starts no stage whose dependency is missing."""
    folder = paths.raw(market)
    if not os.path.lexists(folder):
        folder.mkdir(parents=True)
        # Git keeps no empty folder, and a clone needs this one too.
        (folder / ".gitkeep").touch()
    # DVC stops at a broken link, and does not say that it is one.
    warn_of_broken_links(folder)
    for name in (market, *neighbours):
        borrow_raw_files(name)


def check_raw_files(market: str, neighbours: Sequence[str] = ()) -> None:
    """DVC skips the stages that would borrow them if dvc.lock is older than the market's first file."""
    if missing := [path for name in (market, *neighbours) for path in _left_behind(name)]:
        raise InputError(
            f"{missing[0]}: this experiment has not read the file, because dvc.lock does not list it yet. Run `dvc "
            f"repro fetch@{market}` in the workspace, and then the experiment again."
        )
