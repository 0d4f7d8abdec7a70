"""Atomic, versioned Parquet and JSON files."""

import json
import os
import secrets
import shutil
import stat
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from thief.support.errors import InputError
from thief.support.urls import Url

FORMAT_VERSION = 1
_VERSION_KEY = b"thief_format_version"


def remove(path: Path) -> None:
    """A file or folder, if it is there. Links into DVC's cache are read-only, which on Windows would prevent it."""
    if os.name == "nt":
        for file in [path, *path.rglob("*")] if path.exists() else []:
            file.chmod(file.stat().st_mode | stat.S_IWRITE)
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a path to write a file or folder at. It becomes `path` only if the block finishes."""
    if isinstance(path, Url):
        with TemporaryDirectory() as folder:
            yield (draft := Path(folder, path.name))
            path.write_bytes(draft.read_bytes())
        return
    partial = path.with_name(f"{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        remove(partial)
        yield partial
        if path.is_dir():
            remove(path)
        os.replace(partial, path)
    except OSError as error:
        # The user knows of no draft.
        if error.errno and (not error.filename or str(error.filename).startswith(str(partial))):
            raise type(error)(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        with suppress(OSError):
            remove(partial)


def link(source: Path, path: Path) -> None:
    """Give a file a second name, or copy it where the disk has no links."""
    try:
        os.link(source, path)
    except OSError:
        with atomic(path) as partial:
            shutil.copyfile(source, partial)


def is_artifact(path: Path) -> bool:
    """Whether a Parquet, .npz or JSON file carries our format version."""
    with suppress(pa.ArrowException, zipfile.BadZipFile, OSError):
        if path.suffix == ".npz":
            with zipfile.ZipFile(path) as archive:
                return "format_version.npy" in archive.namelist()
        if path.suffix == ".json":
            return b'"format_version"' in path.read_bytes()
        return _VERSION_KEY in (pq.read_schema(path).metadata or {})
    return False


def check_version(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: format version {version} is from a newer release. Upgrade spread-thief.")


def distrust(path: Path) -> None:
    """DVC's cache may hold a link to a damaged file. DVC checks it, and drops it, only if it is not read-only."""
    with suppress(OSError):
        path.chmod(path.stat().st_mode | stat.S_IWUSR)


@contextmanager
def reading(path: Path, *damage: type[Exception]) -> Iterator[None]:
    """Report a missing artifact, or one whose reader raises `damage`, with the remedy."""
    if not path.exists():
        raise InputError(f"{path}: not found. Run `dvc repro` or `dvc pull` to make it.")
    try:
        yield
    except InputError:
        raise
    except damage as error:
        distrust(path)
        raise InputError(f"{path}: damaged ({error}). Run `dvc repro --force` to make it again.") from None


def write_table(path: Path, frame: pd.DataFrame) -> None:
    """Write the columns of `frame`, without its index."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    with atomic(path) as partial:
        pq.write_table(table.replace_schema_metadata({_VERSION_KEY: str(FORMAT_VERSION)}), partial)


def read_table(path: Path, wanted: Callable[[str], bool] | None = None) -> pd.DataFrame:
    """All of its columns, or those whose names are `wanted`."""
    with reading(path, pa.ArrowException, OSError), pq.ParquetFile(path) as file:
        table = file.read(list(filter(wanted, file.schema_arrow.names)) if wanted else None)
    check_version(path, int((table.schema.metadata or {}).get(_VERSION_KEY, FORMAT_VERSION)))
    return table.to_pandas()


def write_text(path: Path, text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    versioned = {"format_version": FORMAT_VERSION, **content}
    write_text(path, json.dumps(versioned, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    with reading(path, ValueError, KeyError):
        content = json.loads(path.read_text(encoding="utf-8"))
        check_version(path, content.pop("format_version"))
    return content


def write_whole(texts: Mapping[Path, str]) -> None:
    """Write all the files in full under other names first, so that a failure leaves the old ones as they were.

    A store takes each file whole, one after the other.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, text in texts.items():
            if isinstance(path, Url):
                path.write_bytes(text.encode())
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{target.name}.{secrets.token_hex(4)}.partial")
            with drafts[target].open("w", encoding="utf-8", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink(missing_ok=True)
