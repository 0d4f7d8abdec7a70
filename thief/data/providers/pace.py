"""Whose request to a provider starts next, and when."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import count
from threading import Condition, Lock

from thief.support import now

# Longer than any wait that a refusal may ask for.
_FORGOTTEN_AFTER = timedelta(minutes=12)


@dataclass(frozen=True)
class RateLimit:
    """A token bucket: `burst` requests at once, and then one every `seconds_each`."""

    seconds_each: float = 0
    burst: int = 1

    @property
    def head_start(self) -> float:
        """The seconds by which a burst runs ahead of the steady rate."""
        return (self.burst - 1) * self.seconds_each


NO_LIMIT = RateLimit()


@dataclass
class Pace:
    """When a provider's next request may start. barred_until and least_pause: what its refusals have asked for."""

    next_start: float = 0.0
    barred_until: float = 0.0
    least_pause: float = 0.0
    lock: Lock = field(default_factory=Lock)

    def __post_init__(self) -> None:
        self._changed = Condition(self.lock)
        self._waiting: set[tuple[float, int]] = set()
        self._arrivals = count()
        self._bucket_full_at = 0.0

    def _opens_at(self) -> float:
        return max(self.next_start, self.barred_until)

    def hold_back(self, until: float, least_pause: float, limit: RateLimit) -> None:
        """After a refusal, which also shows that the bucket is empty."""
        with self._changed:
            self.barred_until = max(self.barred_until, until)
            self.least_pause = max(self.least_pause, least_pause)
            self._bucket_full_at = until + limit.head_start
            self._changed.notify_all()

    def _book(self, moment: float, pause: float, limit: RateLimit) -> None:
        self.next_start, self.barred_until = moment + max(pause, self.least_pause), 0
        if limit != NO_LIMIT:
            self._bucket_full_at = max(self._bucket_full_at, moment) + limit.seconds_each
            self.next_start = max(self.next_start, self._bucket_full_at - limit.head_start)

    def take_turn(self, urgency: float, pause: float, limit: RateLimit, wait_until: Callable[[float], float]) -> None:
        """Return when this request may start. Of those that wait, the most urgent goes first, and then the earliest.

        wait_until: sleeps until a moment and returns the time, or raises if there is no time for that.
        """
        with self._changed:
            ticket = (-urgency, next(self._arrivals))
            self._waiting.add(ticket)
        try:
            while True:
                opens_at = self._opens_at()
                moment = wait_until(opens_at)
                with self._changed:
                    while self._opens_at() == opens_at and min(self._waiting) != ticket:
                        self._changed.wait()
                    # Otherwise another request took this turn, or a ban came during the wait.
                    if self._opens_at() == opens_at:
                        self._book(moment, pause, limit)
                        return
        finally:
            with self._changed:
                self._waiting.remove(ticket)
                self._changed.notify_all()


_BY_ADDRESS: dict[str, tuple[Pace, datetime]] = {}
_BY_ADDRESS_LOCK = Lock()


def pace_of(address: str) -> Pace:
    """The pace that all of this process's downloads from an address share. It starts anew after a long rest."""
    moment = now.now()
    with _BY_ADDRESS_LOCK:
        pace, last_used = _BY_ADDRESS.get(address, (Pace(), moment))
        if abs(moment - last_used) > _FORGOTTEN_AFTER:
            pace = Pace()
        _BY_ADDRESS[address] = pace, moment
    return pace


def forget_paces() -> None:
    """For a stand-in server that starts anew at an address that another had."""
    with _BY_ADDRESS_LOCK:
        _BY_ADDRESS.clear()
