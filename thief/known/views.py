"""Fields that read and set a panel's columns by kind. A column's name begins with its kind, as in `daily:ttf`."""

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from thief.released.panel import WritingThrough
from thief.support.arrays import Array

T = TypeVar("T")
# The columns that are of no kind. Any other name without a colon is a curve's.
_ALONE = ("price", "scored", "holiday")
# A field's default, which leaves the panel's `columns` as they were given.
_NOT_GIVEN: Any = object()


class Column(Generic[T]):
    """The column of one name, or None without it."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, panel: Any, owner: type) -> T:
        return _NOT_GIVEN if panel is None else panel.columns.get(self._name)

    def __set__(self, panel: Any, values: T) -> None:
        if values is not _NOT_GIVEN:
            others = {name: column for name, column in panel.columns.items() if name != self._name}
            vars(panel)["columns"] = others if values is None else others | {self._name: values}


class Kind:
    """The columns whose names have one prefix, by the rest of their names."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix

    def _holds(self, name: str) -> bool:
        return name.startswith(self._prefix) if self._prefix else ":" not in name and name not in _ALONE

    def __get__(self, panel: Any, owner: type) -> dict[str, Array]:
        if panel is None:
            return _NOT_GIVEN
        own = {name.removeprefix(self._prefix): column for name, column in panel.columns.items() if self._holds(name)}
        return WritingThrough(own, panel.columns, self._prefix)

    def __set__(self, panel: Any, columns: Mapping[str, Array]) -> None:
        if columns is not _NOT_GIVEN:
            others = {name: column for name, column in panel.columns.items() if not self._holds(name)}
            vars(panel)["columns"] = others | {self._prefix + name: column for name, column in columns.items()}
