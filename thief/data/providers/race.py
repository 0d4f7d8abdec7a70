"""A live forecast's download of one input from one provider: newest first, until a deadline."""

from contextlib import closing
from threading import Thread

from thief.data.providers import store
from thief.data.providers.base import DownloadError, Halt, OutOfTime, RateLimited
from thief.data.providers.deadline import DEADLINE, Deadline
from thief.data.providers.fetching import fetch_all
from thief.data.providers.keys import hide_keys
from thief.support.errors import InputError

# One bad chunk must not cost the others, and a provider that is down must not use up the time.
_FAILURES_IN_A_ROW = 2
_REMEDY = "Run again, or with a longer --wait: the next run goes on where this one stopped."


class _Download(Thread):
    """A daemon, as a server that sends a byte now and then outlasts any timeout."""

    def __init__(self, shelf: store.Shelf, deadline: Deadline) -> None:
        super().__init__(daemon=True)
        self.shelf, self.deadline = shelf, deadline
        self.error: Exception | None = None

    def _catch_up(self) -> None:
        shelf, failures = self.shelf, 0
        recent = [chunk for chunk in shelf.gappy() if chunk.last + store.GAPS_RETRIED >= store.today()]
        if not (chunks := sorted(shelf.needed() + recent, key=lambda chunk: chunk.first, reverse=True)):
            return
        shelf.provider.check_access()
        self.deadline.check(shelf.provider.title)
        with closing(fetch_all(shelf.fetch, chunks, shelf.provider, shelf.column)) as results:
            for _, error in results:
                self.error, failures = self.error or error, failures + 1 if error else 0
                passing = isinstance(error, DownloadError) and not isinstance(error, Halt)
                if error and (not passing or failures == _FAILURES_IN_A_ROW):
                    return

    def run(self) -> None:
        DEADLINE.set(self.deadline)
        try:
            self._catch_up()
        except Exception as error:
            self.error = error


def _with_remedy(error: OutOfTime, shelf: store.Shelf, *, had_time: bool) -> OutOfTime:
    """More time helps where the provider was answering, or was never asked. It does not where it hangs."""
    not_its_fault = isinstance(error, RateLimited) or not had_time
    if shelf.lacks_history() and (not_its_fault or not shelf.is_empty()):
        return OutOfTime(f"{error.cause} The first download was cut short. {_REMEDY}")
    return OutOfTime(f"{error.cause} {_REMEDY}") if not_its_fault else error


def race(shelf: store.Shelf, deadline: Deadline) -> DownloadError | None:
    """Fill the shelf. Returns why that failed or ran out of time, if it did."""
    download, title = _Download(shelf, deadline), shelf.provider.title
    had_time = deadline.left() > 0
    try:
        download.start()
        # In short turns, as Ctrl-C in the main thread closes the deadline early.
        while download.is_alive() and deadline.left():
            download.join(min(deadline.left(), 0.2))
    finally:
        deadline.close()
    error = download.error or (deadline.missed_by(title) if download.is_alive() else None)
    if isinstance(error, OutOfTime):
        return _with_remedy(error, shelf, had_time=had_time)
    if error is None or isinstance(error, DownloadError):
        return error
    if isinstance(error, InputError):
        raise error
    return DownloadError(f"{title} failed with {hide_keys(repr(error))[:200]}.")
