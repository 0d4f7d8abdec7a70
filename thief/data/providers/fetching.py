"""Fetching many chunks: side by side where the provider allows it, and with word of how long it takes."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from contextvars import copy_context
from queue import Empty, SimpleQueue
from threading import Event, Thread
from time import monotonic

from thief.data.providers.base import Chunk, Provider
from thief.data.providers.deadline import DEADLINE, GIVEN_UP
from thief.support.console import say

# The first goes alone for so long, so that a wrong token or a ban costs one request.
_ALONE_SECONDS = 2
_WORTH_A_WORD_CHUNKS, _WORTH_A_WORD_SECONDS = 10, 60


def _say_how_long(provider: Provider, column: str, left: int, seconds_each: float) -> None:
    seconds = left * max(provider.least_seconds(column), seconds_each / provider.side_by_side)
    if left >= _WORTH_A_WORD_CHUNKS or seconds >= _WORTH_A_WORD_SECONDS:
        length = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} minutes"
        cut = (deadline := DEADLINE.get()) and seconds > deadline.left()
        rest = ". This run fetches the newest data, and the next run continues with the rest" if cut else ""
        say(f"{provider.title}: {left} more downloads of {column} will take about {length}{rest}.")


def fetch_all(
    fetch: Callable[[Chunk], None], chunks: Sequence[Chunk], provider: Provider, column: str
) -> Generator[tuple[Chunk, Exception | None], None, None]:
    """Each chunk as it ends, with its failure. None is begun until the last result has been taken."""
    waiting, ended, first_done = deque(chunks), SimpleQueue[tuple[Chunk, Exception | None]](), Event()
    running, started, given_up = 0, monotonic(), Event()

    def work(chunk: Chunk) -> None:
        GIVEN_UP.set(given_up)
        try:
            fetch(chunk)
            ended.put((chunk, None))
        except Exception as error:
            ended.put((chunk, error))
        first_done.set()

    def begin(at_once: int) -> None:
        nonlocal running
        while waiting and running < at_once:
            # Daemons, so that neither Ctrl-C nor a deadline waits for a slow answer.
            Thread(target=copy_context().run, args=(work, waiting.popleft()), daemon=True).start()
            running += 1

    begin(1)
    if waiting and not first_done.wait(_ALONE_SECONDS):
        begin(provider.side_by_side)
    told = False
    with suppress(GeneratorExit):
        while running:
            chunk, error = ended.get()
            running -= 1
            if not error and not told:
                _say_how_long(provider, column, len(waiting) + running, monotonic() - started)
                told = True
            yield chunk, error
            begin(1 if error else provider.side_by_side)
    # After an early stop, chunks that are nearly there are still saved.
    given_up.set()
    with suppress(Empty):
        for _ in range(running):
            ended.get(timeout=_ALONE_SECONDS)
