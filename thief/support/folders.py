"""The files in a user's folder."""

import hashlib
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from thief.support.console import say

# It names the folder for all that the daily commands write, if that is not the project.
STATE_VARIABLE = "THIEF_STATE"
# Hidden files, and office programs' lock files.
_PASSED_OVER = (".", "~$", "__pycache__")


def entries(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """All that is in a folder and in those below it, which may be links. above: where a link would lead in a circle."""
    if folder.is_dir() and (real := folder.resolve()) not in above:
        for path in sorted(folder.iterdir()):
            if not path.name.startswith(_PASSED_OVER):
                yield path
                yield from entries(path, (*above, real))


def visible_files(folder: Path) -> list[Path]:
    return sorted(path for path in entries(folder) if path.is_file())


@cache
def _warn_once(link: Path, target: Path, project: Path) -> None:
    say(f"warning: {link}: is a link to {target}, which is not there, so its data is missing. Mend or remove it.")


def warn_of_broken_links(folder: Path) -> None:
    for path in [folder, *entries(folder)]:
        if path.is_symlink() and not path.exists():
            _warn_once(path, path.readlink(), Path.cwd())


def content_digest(place: Path) -> str:
    """Of a file, or of the names and contents of a folder's files."""
    digest = hashlib.sha256()
    for file in [place] if place.is_file() else visible_files(place):
        name = file.relative_to(place).as_posix()
        digest.update(os.fsencode(name) + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()
