"""From a path to bytes and text: size limits, archives and encodings."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from thief.support.errors import InputError

T = TypeVar("T")

MAX_BYTES = 200_000_000
MAX_CELLS = 40_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class NotData(InputError):
    """A file or sheet that holds nothing like a dated table."""


def meant_as_data(path: Path) -> bool:
    """A file with such a name is never skipped."""
    return re.fullmatch(r"\.(csv|tsv|xls.?|ods|parquet|xml|json|zip|gz|\d+)", path.suffix.lower()) is not None


def check_size(path: Path, size: int, limit: int = MAX_BYTES, unit: str = "bytes") -> None:
    if size > limit:
        raise InputError(f"{path}: holds over {limit:,} {unit}, the limit for one file. Split it, by year for example.")


def contents(path: Path) -> Iterator[tuple[Path, bytes]]:
    """The file, or each member of a zip or gzip archive under a path of its own. A workbook stays whole."""
    check_size(path, path.stat().st_size)
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    check_size(path, len(data))
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
            check_size(path, len(data), unit="bytes unpacked")
            path = path.with_name(path.name.removesuffix(".gz"))
        if not data.startswith(b"PK\x03\x04") or is_office_file(path, data):
            yield path, data
            return
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in sorted(archive.infolist(), key=lambda member: member.filename):
                name = Path(member.filename).name
                if not member.is_dir() and not name.startswith("."):
                    yield path / name, archive.read(member)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be unpacked ({error}). Download or save it again.") from None


def is_office_file(path: Path, data: bytes) -> bool:
    """Also refuses any zip that unpacks past the limit: `zipfile` never reads more than a member declares."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(path, sum(member.file_size for member in archive.infolist()), unit="bytes unpacked")
        return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def decode(data: bytes) -> str:
    """Follow a byte-order mark; otherwise UTF-16 where zeros alternate, UTF-8, or else Windows-1252."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    head = data[:400]
    if not encoding and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").rstrip("\x00\x1a")


def within_memory(path: Path, read: Callable[[], T]) -> T:
    """What `read` gives, or a refusal if this process may not have the memory for that file."""
    with suppress(MemoryError):  # Raised from here, the error would keep all that was read alive.
        return read()
    raise InputError(f"{path}: too large for the memory that is free. Split it, or remove the unused columns.")
