"""Tasks as plain bytes, with the project's `custom/` folder, so that a cluster needs no copy of it."""

import atexit
import importlib
import pickle
import shutil
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from thief.forecasting.tasks import Task

CUSTOM = "custom"
Code = dict[str, bytes]

_lock = threading.Lock()
_installed: list[tuple[Code, str]] = []


class Parcel(NamedTuple):
    """A scheduler opens what it is sent, and would fail on a class that it cannot import. It leaves bytes alone."""

    code: Code
    tasks: bytes


def custom_code() -> Code:
    """The files of `custom/` by their paths, if a model has imported it."""
    folders = [Path(folder) for folder in getattr(sys.modules.get(CUSTOM), "__path__", [])]
    return {
        path.relative_to(folder.parent).as_posix(): path.read_bytes()
        for folder in folders[:1]
        for path in sorted(folder.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }


def pack(tasks: Sequence[Task], code: Code) -> Parcel:
    return Parcel(code, pickle.dumps(tasks, pickle.HIGHEST_PROTOCOL))


def _install(code: Code) -> None:
    folder = tempfile.mkdtemp(prefix="thief-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, content in code.items():
        (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    if _installed:
        sys.path.remove(_installed.pop()[1])
    for module in [name for name in sys.modules if name.partition(".")[0] == CUSTOM]:
        del sys.modules[module]
    sys.path.insert(0, folder)
    importlib.invalidate_caches()
    # Now, before any other folder of that name can get in front.
    importlib.import_module(CUSTOM)
    _installed.append((code, folder))


def unpack(parcel: Parcel) -> list[Task]:
    """On a worker, which may have run an earlier version of the code."""
    with _lock:
        if parcel.code and not (_installed and _installed[0][0] == parcel.code):
            _install(parcel.code)
        return list(pickle.loads(parcel.tasks))
