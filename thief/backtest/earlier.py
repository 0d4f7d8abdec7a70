"""Fits that an earlier run left outside this machine's checkpoints: in the stage's output, or in DVC's cache.

DVC deletes a stage's outputs before it runs. But dvc.lock still names them, and after `dvc pull` the cache has them.
"""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from ruamel.yaml import YAMLError

from thief.artifacts.files import read_json
from thief.artifacts.lock import LOCK, cached, cached_files
from thief.support.errors import InputError

# In a folder of chunks: the hash of what each depends on.
KEYS_FILE = "keys.json"


def cached_twin(path: Path) -> Path | None:
    """The file with the same bytes in DVC's cache."""
    with suppress(OSError):
        if Path(".dvc").is_dir():
            content = path.read_bytes()
            twin = cached(hashlib.md5(content, usedforsecurity=False).hexdigest())
            return twin if twin.read_bytes() == content else None
    return None


def _versions(folder: Path) -> Iterator[Mapping[str, Path]]:
    """The files of each version of the folder that can be found, by name."""
    if folder.is_dir():
        yield {path.name: path for path in folder.iterdir()}
    # Whatever is missing or unreadable here only costs a refit.
    with suppress(OSError, ValueError, KeyError, TypeError, YAMLError):
        yield cached_files(LOCK.read_bytes(), folder)


def earlier_fits(errors_folder: Path) -> dict[str, Path]:
    """Chunk files by their keys. They may be missing or damaged."""
    found: dict[str, Path] = {}
    for files in _versions(errors_folder):
        with suppress(InputError, KeyError):
            found |= {key: files[name] for name, key in read_json(files[KEYS_FILE])["keys"].items() if name in files}
    return found
