"""A user's own functions and classes: finding them by name, calling them, and checking what they return."""

import sys
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

import numpy as np

from thief.support.arrays import Array
from thief.support.errors import InputError, NotInstalled, choose, suggest

# What a setting holds: the name of one of ours, a dotted name such as `custom.ideas.steps`, or in Python the function.
Named = str | Callable[..., Any]


def _cause(error: BaseException, package: str) -> str:
    """With the last line of the user's own code that it passed."""
    places = [
        f" ({Path(frame.f_code.co_filename).name}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] == package
    ]
    return f"{type(error).__name__}: {' '.join(str(error).split()).rstrip('.')}{places[-1] if places else ''}"


def import_named(module: str) -> ModuleType:
    """The module of a dotted name in the settings."""
    package = module.partition(".")[0]
    # Only `python -m` puts the project's folder on the path. It goes first, as a checkout has a `custom` too.
    if package == "custom" and str(Path.cwd()) not in sys.path:
        sys.path.insert(0, str(Path.cwd()))
    try:
        return resolve_name(f"{module}:")
    except Exception as error:  # Importing runs the user's code.
        is_library = isinstance(error, ModuleNotFoundError) and not str(error.name).startswith("custom")
        kind = NotInstalled if is_library else InputError
        cause = _cause(error, package)
        raise kind(f"cannot import {module}: {cause}. Correct it, or install what is missing.") from None


@dataclass(frozen=True)
class OwnFunction:
    """A function that `setting` names. Any fault of it is one error that says which it is.

    verb: "has" where a value stands in for the function.
    """

    named: Named
    setting: str
    verb: str = "returned"

    @property
    def name(self) -> str:
        if isinstance(self.named, str):
            return self.named
        return getattr(self.named, "__qualname__", type(self.named).__name__)

    def fault(self, cause: str) -> InputError:
        return InputError(self.setting, f": {self.name} {cause}")

    def find(self) -> Callable[..., Any]:
        """It is looked up anew in each process, as not every function can be pickled."""
        if callable(self.named):
            return self.named
        module, _, name = self.named.rpartition(".")
        if not all(part.isidentifier() for part in (*module.split("."), name)):
            raise self.fault("is not a module and a function. Write it like custom.ideas.steps.")
        try:
            imported = import_named(module)
        except InputError as error:
            raise type(error)(self.setting, f": {error}") from None
        if not callable(found := getattr(imported, name, None)):
            own = [key for key, value in vars(imported).items() if getattr(value, "__module__", None) == module]
            raise InputError(self.setting, f": {module} has no function '{name}'. {suggest(name, own)}")
        return found

    def __call__(self, *arguments: Any) -> Any:
        """The function gets copies of arrays, so that it may change them."""
        function = self.find()
        try:
            return function(*(each.copy() if isinstance(each, np.ndarray) else each for each in arguments))
        except Exception as error:
            package = str(getattr(function, "__module__", "")).partition(".")[0]
            raise self.fault(f"failed with {_cause(error, package)}.") from error

    def numbers(self, result: Any, shape: tuple[int, ...], wanted: str) -> Array:
        """What it returned, as finite numbers of that shape. wanted: the shape in words."""
        try:
            values = np.asarray(result)
            is_numeric = result is not None and values.dtype.kind in "biufO"
            values = values.astype(float) if is_numeric else values
        except (TypeError, ValueError):
            is_numeric = False
        if not is_numeric:
            raise self.fault(f"{self.verb} {type(result).__name__}, not real numbers. Give {wanted}.")
        if values.shape != shape:
            raise self.fault(f"{self.verb} shape {values.shape}, not {shape}. Give {wanted}.")
        if not (finite := np.isfinite(values)).all():
            place = f" at {tuple(np.argwhere(~finite)[0].tolist())}" if shape else ""
            raise self.fault(f"{self.verb} {values[~finite][0]}{place}. Give finite numbers.")
        return values


def own_function(named: Named, ours: Mapping[str, Any], setting: str) -> OwnFunction | None:
    """None if `named` is the name of one of `ours`."""
    if isinstance(named, str) and "." not in named:
        choose(ours, named, setting)
        return None
    if not isinstance(named, str) and not callable(named):
        raise InputError(setting, f": should be a name or a function, not {type(named).__name__}.")
    function = OwnFunction(named, setting)
    function.find()
    return function


def modules_of(*named: Named | None) -> list[str]:
    """The modules in which these dotted names stand."""
    return [name.rpartition(".")[0] for name in named if isinstance(name, str) and "." in name]
