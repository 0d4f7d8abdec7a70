"""What lets a released program set one column of a panel in place."""

from typing import Any


class WritingThrough(dict[str, Any]):
    """A panel's columns of one kind. One that is set here is set in the panel, as when it held this very dict."""

    def __init__(self, own: Any, columns: dict[str, Any] | None = None, prefix: str = "") -> None:
        super().__init__(own)
        self._columns, self._prefix = {} if columns is None else columns, prefix

    def __setitem__(self, name: str, values: Any) -> None:
        super().__setitem__(name, values)
        self._columns[self._prefix + name] = values

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return dict, (dict(self),)
