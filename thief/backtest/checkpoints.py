"""Finished tasks on disk, at most one for each refit day and batch of series."""

import os
import shutil
import stat
from collections.abc import Mapping
from pathlib import Path

from thief.artifacts.chunks import Chunk, read_chunk, write_chunk
from thief.errors import InputError


class Checkpoints:
    """`keys` gives each task's name the hash of what it depends on. Files are named `<key>.<name>`."""

    def __init__(self, folder: Path, keys: Mapping[str, str]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._paths = {name: folder / f"{key}.{name}" for name, key in keys.items()}
        current = set(self._paths.values())
        # Stale files go only once they are replaced, so a run started by mistake destroys little.
        self._stale: dict[str, list[Path]] = {}
        for path in folder.iterdir():
            if path.suffix == ".partial":
                path.unlink()
            elif path not in current:
                self._stale.setdefault(path.name.partition(".")[2], []).append(path)

    def load(self, name: str) -> Chunk | None:
        path = self._paths[name]
        if not path.exists():
            return None
        try:
            return read_chunk(path)
        except InputError:
            # DVC's cache may hold a link to this file, and trusts it only while it is read-only.
            path.chmod(path.stat().st_mode | stat.S_IWUSR)
            path.unlink()
            return None

    def save(self, name: str, chunk: Chunk) -> None:
        write_chunk(self._paths[name], chunk)
        for path in self._stale.pop(name, []):
            path.unlink()

    def export(self, folder: Path) -> None:
        """Put every chunk in `folder`, as links where the disk allows, and drop what is stale."""
        folder.mkdir()
        for name, path in self._paths.items():
            try:
                os.link(path, folder / name)
            except OSError:
                shutil.copyfile(path, folder / name)
        for stale in self._stale.values():
            for path in stale:
                path.unlink()
