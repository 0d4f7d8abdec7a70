"""A live forecast's downloads: every input in a thread of its own, until a deadline."""

from collections.abc import Sequence
from datetime import timedelta
from threading import Thread

from thief.console import say
from thief.errors import InputError
from thief.market.providers import store
from thief.market.providers.base import DownloadError, Halt
from thief.market.providers.deadline import DEADLINE, Deadline
from thief.market.providers.keys import hide_keys

# An older gap is most likely there for good.
_GAPS_RETRIED = timedelta(weeks=4)
# One bad chunk must not cost the others, and a provider that is down must not use up the time.
_FAILURES_IN_A_ROW = 2
_QUIET_SECONDS = 3


class _Download(Thread):
    """A daemon, as a server that sends a byte now and then outlasts any timeout."""

    def __init__(self, shelf: store.Shelf, deadline: Deadline) -> None:
        super().__init__(daemon=True)
        self.shelf, self.deadline = shelf, deadline
        self.error: Exception | None = None

    def _catch_up(self) -> None:
        shelf, failures = self.shelf, 0
        recent = [chunk for chunk in shelf.gappy() if chunk.last + _GAPS_RETRIED >= store.today()]
        if chunks := sorted(shelf.needed() + recent, key=lambda chunk: chunk.first, reverse=True):
            shelf.provider.check_access()
        for chunk in chunks:
            self.deadline.check(shelf.provider.title)
            try:
                shelf.fetch(chunk)
                failures = 0
            except DownloadError as error:
                self.error, failures = self.error or error, failures + 1
                if isinstance(error, Halt) or failures == _FAILURES_IN_A_ROW:
                    return

    def run(self) -> None:
        DEADLINE.set(self.deadline)
        try:
            self._catch_up()
        except Exception as error:
            self.error = error

    def fault(self) -> str | None:
        title, alive = self.shelf.provider.title, self.is_alive()
        error = self.error or (self.deadline.missed_by(title) if alive else None)
        if isinstance(error, DownloadError):
            return error.cause
        if isinstance(error, InputError):
            raise error
        return None if error is None else f"{title} failed with {hide_keys(repr(error))[:200]}."


def race(shelves: Sequence[store.Shelf], deadline: Deadline) -> dict[str, str]:
    """Fill the shelves, newest chunk first. Returns why each column that failed or ran out of time did."""
    downloads = {shelf.column: _Download(shelf, deadline) for shelf in shelves}
    quiet = Deadline(min(_QUIET_SECONDS, deadline.left()))
    try:
        for download in downloads.values():
            download.start()
        for download in downloads.values():
            download.join(quiet.left())
        if deadline.left() >= 1 and (slow := [column for column, download in downloads.items() if download.is_alive()]):
            say(f"Downloading {', '.join(slow)}, for at most {deadline.left():.0f} s more")
        for download in downloads.values():
            download.join(deadline.left())
    finally:
        deadline.close()
    return {column: fault for column, download in downloads.items() if (fault := download.fault())}
