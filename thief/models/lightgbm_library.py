"""LightGBM's own interface, loaded without scikit-learn."""

import sys
import threading
from functools import cache
from importlib import import_module
from importlib.abc import MetaPathFinder
from types import ModuleType

from thief.support.errors import InputError

_loading = threading.Lock()


class _HideScikitLearn(MetaPathFinder):
    """It makes scikit-learn look uninstalled to the thread that created it."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def find_spec(self, name: str, *_: object) -> None:  # type: ignore[override]
        if name == "sklearn" and threading.get_ident() == self._thread:
            raise ModuleNotFoundError(name=name)


def _private_copy() -> ModuleType:
    """The library for us alone. A later `import lightgbm` gets a whole one, whose `LGBMRegressor` works."""
    hiding = _HideScikitLearn()
    sys.meta_path.insert(0, hiding)
    try:
        return import_module("lightgbm")
    finally:
        sys.meta_path.remove(hiding)
        for name in list(sys.modules):
            if name.partition(".")[0] == "lightgbm":
                del sys.modules[name]


@cache
def load_lightgbm() -> ModuleType:
    """The library. By itself it would import scikit-learn, which takes an eighth of a daily forecast's time."""
    with _loading:
        try:
            if "sklearn" in sys.modules or "lightgbm" in sys.modules:
                return import_module("lightgbm")
            return _private_copy()
        except OSError:
            raise InputError(
                "LightGBM cannot load OpenMP. Install it with `brew install libomp` on macOS, or as libgomp on Linux."
            ) from None
