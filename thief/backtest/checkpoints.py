"""Finished tasks on disk, at most one for each refit day and batch of series."""

from collections.abc import Mapping
from pathlib import Path

from thief.artifacts.chunks import Chunk, read_chunk, write_chunk
from thief.artifacts.files import link, remove, write_json
from thief.backtest.earlier import KEYS_FILE, cached_twin
from thief.support.errors import InputError


class Checkpoints:
    """`keys` gives each task's name the hash of what it depends on. Files are named `<key>.<name>`."""

    def __init__(self, folder: Path, keys: Mapping[str, str]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._keys = keys
        self._paths = {name: folder / f"{key}.{name}" for name, key in keys.items()}
        current = set(self._paths.values())
        # Stale files go only once they are replaced, so a run started by mistake destroys little.
        self._stale: dict[str, list[Path]] = {}
        for path in folder.iterdir():
            if path.suffix == ".partial":
                remove(path)
            elif path not in current:
                self._stale.setdefault(path.name.partition(".")[2], []).append(path)

    @property
    def complete(self) -> bool:
        return all(path.exists() for path in self._paths.values())

    def adopt(self, fits: Mapping[str, Path]) -> None:
        """Take what is missing from these files, which are given by key."""
        for name, path in self._paths.items():
            if not path.exists() and (found := fits.get(self._keys[name])) and found.is_file():
                link(found, path)

    def load(self, name: str) -> Chunk | None:
        path = self._paths[name]
        if not path.exists():
            return None
        try:
            return read_chunk(path)
        except InputError:
            path.unlink()
            return None

    def save(self, name: str, chunk: Chunk) -> None:
        write_chunk(self._paths[name], chunk)
        # After an edit that changed no result, DVC keeps its own copy, and this would be a second.
        if twin := cached_twin(self._paths[name]):
            remove(self._paths[name])
            link(twin, self._paths[name])
        for path in self._stale.pop(name, []):
            remove(path)

    def export(self, folder: Path) -> None:
        """Put every chunk in `folder`, as links where the disk allows, and drop what is stale."""
        folder.mkdir()
        for name, path in self._paths.items():
            link(path, folder / name)
        write_json(folder / KEYS_FILE, {"keys": self._keys})
        for stale in self._stale.values():
            for path in stale:
                remove(path)
