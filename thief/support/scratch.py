"""Arrays that are kept between runs only to save time. They are safe to delete, and to write from two runs at once."""

import os
import secrets
import time
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from thief.support.fingerprint import fingerprint

_UNUSED_SECONDS = 3 * 86_400


@cache
def code_digest(module: str) -> bytes:
    """For an entry's name: the fingerprint of the module that makes it."""
    return str(fingerprint([module])).encode()


def recall(path: Path) -> dict[str, Any] | None:
    """The arrays in an entry, or None if it is missing or damaged."""
    with suppress(OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
        os.utime(path)
        with path.open("rb") as file, np.load(file) as archive:
            return dict(archive)
    return None


def keep(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write an entry if the disk allows, and drop those beside it that have not been used for days."""
    partial = path.with_name(f"{secrets.token_hex(8)}.npz")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            np.savez(partial, **arrays)
            os.replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)
        for other in path.parent.iterdir():
            if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                other.unlink()
