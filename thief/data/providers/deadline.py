"""What the threads of a live download share: the time left, the right to write, and each provider's pace."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event, Lock
from time import monotonic

from thief.data.providers.base import Halt, OutOfTime
from thief.data.providers.pace import Pace


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.seconds, self._end = seconds, monotonic() + seconds
        self._writing = Lock()
        self._paces: dict[str, Pace] = {}
        self._parts: list[Deadline] = []

    def part(self, share: float) -> "Deadline":
        """A share of the time left. It keeps the same paces, and is closed with this one."""
        part = Deadline(share * self.left())
        part.seconds, part._paces = self.seconds if share == 1 else round(part.seconds), self._paces
        self._parts.append(part)
        return part

    def left(self) -> float:
        return max(0, self._end - monotonic())

    def overrun(self, title: str) -> str:
        return f"{title} did not finish within {round(self.seconds, 1):g} s"

    def missed_by(self, title: str) -> Halt:
        return OutOfTime(f"{self.overrun(title)}.", "Run again: finished downloads are kept.")

    def check(self, title: str) -> float:
        """The seconds left, if there are any."""
        if not (left := self.left()):
            raise self.missed_by(title)
        return left

    def pace(self, title: str) -> Pace:
        return self._paces.setdefault(title, Pace())

    @contextmanager
    def writing(self, title: str) -> Iterator[None]:
        with self._writing:
            self.check(title)
            yield

    def close(self) -> None:
        """Let a write that has begun finish, and allow no other."""
        self._end = min(self._end, monotonic())
        for part in self._parts:
            part.close()
        with self._writing:
            pass


# Set in each live thread, so that a provider needs to know nothing of it.
DEADLINE: ContextVar[Deadline | None] = ContextVar("deadline", default=None)
# Set once nobody waits for this thread's chunk any more.
GIVEN_UP: ContextVar[Event | None] = ContextVar("given_up", default=None)
# Where requests wait for their turn, that of the thread with the highest goes first.
URGENCY: ContextVar[float] = ContextVar("urgency", default=0)
