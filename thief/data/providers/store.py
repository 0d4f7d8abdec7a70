"""Downloads on disk: a folder a chunk, written whole or not at all, and asked for again until it is finished."""

import hashlib
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from filelock import FileLock

from thief.artifacts.files import atomic, read_json, write_json
from thief.artifacts.paths import SCRATCH, state, workspace
from thief.data.providers.base import Chunk, Coverage, DownloadError, LostValues, Provider
from thief.data.providers.deadline import DEADLINE
from thief.data.providers.fetching import fetch_all
from thief.market.columns import RENEWABLES
from thief.support import now
from thief.support.console import progress, say
from thief.support.errors import InputError

# Late values and corrections mostly arrive within this time.
SETTLING = timedelta(days=3)
# A live download does not ask again for an older gap, which is most likely there for good.
GAPS_RETRIED = timedelta(weeks=4)
_LOCK_SECONDS = 5
DOWNLOADS = SCRATCH / "downloads"
_RECORD = "download.json"


@dataclass(frozen=True)
class Record:
    """downloaded: when this content first came. settled: when last asked for, it was not expected to change.

    Where parts are asked for one by one, answered: when each last was. unanswered: those that never were.
    """

    downloaded: str
    settled: bool
    digest: str
    parts: list[str]
    whole: bool
    answered: dict[str, str] = field(default_factory=dict)
    unanswered: list[str] = field(default_factory=list)


def today() -> date:
    return now.now().date()


def has_settled(chunk: Chunk) -> bool:
    return chunk.last + SETTLING < today()


@contextmanager
def undisturbed() -> Iterator[None]:
    """While chunks are replaced or read. Another run may be at the same ones."""
    with ExitStack() as held:
        # A project that cannot be written to needs no lock, and a run that hangs must not hold up a bid.
        with suppress(OSError):
            (scratch := workspace() / state() / SCRATCH).mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(scratch / "downloads.lock", timeout=_LOCK_SECONDS))
        yield


def _digest(folder: Path) -> str:
    files = sorted(path for path in folder.iterdir() if path.name != _RECORD and not path.name.startswith("."))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def read_record(folder: Path) -> Record | None:
    """None for a chunk that is absent or damaged."""
    try:
        record = Record(**read_json(folder / _RECORD))
    except (InputError, TypeError):
        return None
    return record if record.digest == _digest(folder) else None


class Shelf:
    """The chunks of one input over a market's days, and the records of those that are saved."""

    def __init__(
        self, provider: Provider, column: str, first: date, last: date, only: pd.DatetimeIndex | None = None
    ) -> None:
        """only: the days whose chunks are wanted, if not all."""
        bounds = Chunk(first, last).bounds(provider.market.timezone)
        start, end = (time.tz_convert(provider.timezone) for time in bounds)
        published = min((end - pd.Timedelta(seconds=1)).date(), today() + timedelta(2))
        root = workspace() / state() / DOWNLOADS / provider.key / provider.zone / provider.folder_name(column)
        chunks = provider.chunks(start.date(), published)
        if only is not None:
            # The provider's day may reach into the market's next or last.
            spare, days = timedelta(start.hour != 0), only.date
            chunks = [chunk for chunk in chunks if any((chunk.first - spare <= days) & (days <= chunk.last + spare))]
        self.provider, self.column, self.last = provider, column, published
        self._folders = {chunk: root / f"{chunk.first}_{chunk.last}" for chunk in chunks}
        with undisturbed():
            self._records = {chunk: found for chunk, folder in self._folders.items() if (found := read_record(folder))}

    def needed(self) -> list[Chunk]:
        return [chunk for chunk in self._folders if chunk not in self._records or not self._records[chunk].settled]

    def gappy(self) -> list[Chunk]:
        """The settled chunks that lack something. A component is not missed before it starts."""
        found, begun, before = {}, set[str](), None
        for chunk, record in sorted(self._usable().items(), key=lambda item: item[0].first):
            parts = set(record.parts if self.column == RENEWABLES else ())
            if before and parts - begun and record.whole:  # A start on a chunk's very first hour is suspect.
                found[before] = self._records[before]
            if not record.whole or begun - parts:
                found[chunk] = record
            begun, before = begun | parts, chunk
        return [chunk for chunk, record in found.items() if record.settled]

    def _record_of(self, chunk: Chunk, folder: Path, coverage: Coverage, old: Record | None) -> Record:
        """The record of what has just been written to `folder`, unless that is less than was there."""
        provider = self.provider
        if old and len(coverage.parts) < (len(old.parts) if self.column == RENEWABLES else bool(old.parts)):
            raise LostValues(
                f"{provider.title} has lost its {self.column} from {chunk.first}: it sent less than in an earlier "
                "download.",
                "Run again later.",
            )
        digest = _digest(folder)
        downloaded = old.downloaded if old and old.digest == digest else str(today())
        settled = has_settled(chunk) or (coverage.whole and not provider.revises)
        return Record(downloaded, settled, digest, coverage.parts, coverage.whole)

    def _download(self, chunk: Chunk, folder: Path) -> Record:
        coverage = self.provider.save(self.column, chunk, folder)
        return self._record_of(chunk, folder, coverage, self._records.get(chunk))

    def _save(self, chunk: Chunk, write: Callable[[Path], Record]) -> None:
        """Replace a chunk with what `write` puts into an empty folder."""
        deadline = DEADLINE.get()
        # Outside the project, so that a download that outlives its deadline leaves nothing there.
        with TemporaryDirectory(prefix="thief-") as scratch:
            arrived = Path(scratch, "chunk")
            arrived.mkdir()
            record = write(arrived)
            with deadline.writing(self.provider.title) if deadline else nullcontext():
                with undisturbed(), atomic(self._folders[chunk]) as partial:
                    shutil.copytree(arrived, partial, copy_function=shutil.copyfile)
                    write_json(partial / _RECORD, asdict(record))
                self._records[chunk] = record

    def fetch(self, chunk: Chunk) -> None:
        self._save(chunk, lambda folder: self._download(chunk, folder))

    def _usable(self) -> dict[Chunk, Record]:
        """A sum of only those parts that have come so far would be too low."""
        return {chunk: record for chunk, record in self._records.copy().items() if not record.unanswered}

    def is_empty(self) -> bool:
        return not self._records

    def lacks_history(self) -> bool:
        """Whether the oldest chunk has never been downloaded. A live download gets to it last."""
        return bool(self._folders) and next(iter(self._folders)) not in self._usable()

    def contents(self) -> tuple[list[Path], list[str]]:
        """The folders of the saved chunks, and their download dates."""
        usable = self._usable()
        folders = [folder for chunk, folder in self._folders.items() if chunk in usable]
        return folders, [record.downloaded for record in usable.values() if record.parts]


def _first_failure(shelf: Shelf, chunks: list[Chunk]) -> DownloadError | None:
    provider = shelf.provider
    try:
        if chunks:
            provider.check_access()
        with closing(fetch_all(shelf.fetch, chunks, provider, shelf.column)) as results:
            for _, error in progress(results, f"{provider.title} {shelf.column}", len(chunks), "chunk"):
                if error:
                    raise error
    except DownloadError as error:
        return error
    return None


def fill(shelf: Shelf) -> DownloadError | None:
    """Download what is new or unfinished, up to the first failure, which is returned."""
    gappy = shelf.gappy()
    if failure := _first_failure(shelf, shelf.needed()):
        return failure
    # An old gap is most likely there for good, and is no reason to stop someone who is offline.
    if failure := _first_failure(shelf, gappy):
        say(f"warning: {shelf.provider.title} {shelf.column}: using the saved downloads, gaps included. {failure}")
    return None


def update(provider: Provider, column: str, first: date, last: date) -> tuple[list[Path], list[str]]:
    """`fill` a shelf. Returns the folders of the market's days, and their download dates."""
    if failure := fill(shelf := Shelf(provider, column, first, last)):
        raise failure
    return shelf.contents()
