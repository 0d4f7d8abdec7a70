"""One W a refit, as the float32 upper triangle, in an .npz archive that is written and read one at a time."""

import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np

from thief.artifacts.files import FORMAT_VERSION, atomic, check_version, reading
from thief.market.leads import stored_prefix
from thief.support.arrays import Array

Refits = Iterable[tuple[date, Array]]


@cache
def _triangle(size: int) -> tuple[Array, Array]:
    """Where the triangle's cells lie in the flat matrix, and where the matrix's cells lie in the triangle."""
    rows, columns = np.triu_indices(size)
    places = np.empty((size, size), dtype=np.intp)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return rows * size + columns, places


def pack_covariance(W: Array) -> Array:
    return W.take(_triangle(len(W))[0]).astype(np.float32)


def unpack_covariance(packed: Array) -> Array:
    size = int(np.sqrt(2 * len(packed)))
    return packed.astype(float).take(_triangle(size)[1])


def write_covariances(
    path: Path,
    names: Sequence[str],
    refits: Refits,
    further: Iterable[tuple[int, Refits]] = (),
    intensities: Sequence[float] = (),
) -> None:
    """Write each refit day's packed W, whose rows are the series `names`. further: other leads, with theirs.

    intensities: the shrinkage of each of `refits`. It is read after them, so it may fill as they are made.
    """
    with atomic(path) as partial, zipfile.ZipFile(partial, "w") as archive:

        def add(name: str, values: Array) -> None:
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, values)

        add("format_version", np.array(FORMAT_VERSION))
        add("names", np.array(names))
        for lead, own in chain([(1, refits)], further):
            for day, packed in own:
                add(f"{stored_prefix(lead)}{day}", packed)
        add("intensities", np.array(intensities, dtype=float))


def read_index(path: Path, lead: int = 1) -> tuple[list[str], list[date]]:
    """The series' names and the refit days."""
    with reading(path, zipfile.BadZipFile, ValueError, KeyError, EOFError), np.load(path) as archive:
        check_version(path, int(archive["format_version"]))
        prefix = stored_prefix(lead)
        keys = [key.removeprefix(prefix) for key in archive if key.startswith(prefix)]
        return archive["names"].tolist(), [date.fromisoformat(key) for key in keys if key[0].isdigit()]


def read_covariances(path: Path, days: Iterable[date], lead: int = 1) -> Iterator[Array]:
    """The packed W of each of these refit days."""
    with reading(path, zipfile.BadZipFile, ValueError, KeyError, EOFError), np.load(path) as archive:
        for day in days:
            yield archive[f"{stored_prefix(lead)}{day}"]


def read_intensities(path: Path) -> Array:
    """The shrinkage at each refit for the next day. It is NaN without shrinkage, and empty from earlier releases."""
    with reading(path, zipfile.BadZipFile, ValueError, KeyError, EOFError), np.load(path) as archive:
        return np.asarray(archive.get("intensities", []), dtype=float)
