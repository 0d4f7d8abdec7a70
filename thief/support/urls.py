"""A file in a store, such as s3://bucket/orders.csv, as a path that the commands use like any other."""

import errno
import io
import os
import re
from pathlib import Path, PosixPath, WindowsPath
from typing import TYPE_CHECKING, Any, Self

from thief.support.errors import InputError

# A path has lost the second slash. One letter is a drive on Windows.
_SCHEME = re.compile(r"([a-z][a-z0-9+]+):/")
_EXTRAS = {"s3": "s3", "gs": "gcs", "gcs": "gcs"}

if TYPE_CHECKING:
    _LocalPath = Path
else:  # Before Python 3.12, Path itself has no subclasses.
    _LocalPath = WindowsPath if os.name == "nt" else PosixPath


class Url(_LocalPath):
    """Its names are a path's, and its reading and writing go through fsspec. A file is always written at once."""

    def __str__(self) -> str:
        return f"{self.parts[0]}//{'/'.join(self.parts[1:])}" if self.parts else ""

    def _in_store(self, verb: str, *arguments: Any) -> Any:
        """Each store raises errors of its own. They become an OSError that names this file."""
        from fsspec.core import url_to_fs

        try:
            store, place = url_to_fs(str(self))
            store.invalidate_cache()
            return getattr(store, verb)(place, *arguments)
        except FileNotFoundError:
            raise FileNotFoundError(errno.ENOENT, "No such file, folder or bucket", str(self)) from None
        except Exception as error:
            cause, extra = str(error).partition("\n")[0].rstrip("."), _EXTRAS.get(self.parts[0][:-1])
            if isinstance(error, ImportError) and extra:
                cause = f"needs the extra `{extra}` of spread-thief, which is not installed"
            raise OSError(errno.EIO, cause or type(error).__name__, str(self)) from None

    def _kind(self) -> str | None:
        try:
            return str(self._in_store("info")["type"])
        except FileNotFoundError:
            return None

    def exists(self, **_: object) -> bool:
        return self._kind() is not None

    def is_file(self, **_: object) -> bool:
        return self._kind() == "file"

    def is_dir(self, **_: object) -> bool:
        return self._kind() == "directory"

    def stat(self, **_: object) -> os.stat_result:
        """Only its size is known."""
        return os.stat_result([0] * 6 + [self._in_store("size")] + [0] * 3)

    def resolve(self, strict: bool = False) -> Self:
        return self

    def mkdir(self, *_: object, **__: object) -> None:
        """Stores have no folders, and a mistyped bucket must not be made."""

    def open(self, *_: object, **__: object) -> io.BytesIO:  # type: ignore[override]
        """For reading bytes."""
        return io.BytesIO(self._in_store("cat_file"))

    def write_bytes(self, data: Any) -> int:
        self._in_store("pipe_file", data)
        return len(data)

    def replace(self, target: Any) -> Any:
        target.write_bytes(self.read_bytes())
        self.unlink()
        return target

    def unlink(self, missing_ok: bool = False) -> None:
        if not missing_ok or self.exists():
            self._in_store("rm_file")


def located(path: Path) -> Path:
    """What the user has written, as a `Url` if it is one of a store, and otherwise as a local path."""
    text = path.as_posix()
    scheme = _SCHEME.match(text)
    if scheme is None:
        return path
    rest = text[scheme.end() :]
    if scheme[1] == "file":
        from urllib.request import url2pathname

        return Path(url2pathname("/" + rest.removeprefix("localhost/")))
    if "?" in rest or re.match(r"[^/]*:[^/]*@", rest):
        raise InputError(
            f"{scheme[0]}/...: a URL must hold no password or token, as messages show it. Give those in the store's "
            "own settings, such as AWS_SECRET_ACCESS_KEY."
        )
    return Url(path)
