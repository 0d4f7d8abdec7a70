"""HTTP with timeouts, a polite rate and bounded retries. Its errors never quote a URL, which may hold a token."""

import re
from collections.abc import Callable, Mapping
from email.utils import parsedate_to_datetime
from math import inf
from time import monotonic, sleep, time
from typing import Any, TypeVar

import requests

from thief.data.providers.base import DownloadError, Halt, OutOfTime, RateLimited
from thief.data.providers.deadline import DEADLINE, GIVEN_UP, URGENCY
from thief.data.providers.pace import NO_LIMIT, Pace, RateLimit, pace_of
from thief.support.console import say

T = TypeVar("T")

TIMEOUTS = (4, 60)  # seconds to connect, and between bytes
ATTEMPTS = 5
# A host that has never answered is most likely out of reach.
ATTEMPTS_UNREACHED = 2
LONGEST_WAIT = 660  # ENTSO-E bans for ten minutes
_PASSING = {408, 429, 500, 502, 503, 504, 599}
_ADVICE = "Check the network or run again later: finished downloads are kept."
_PAGE = re.compile(rb"<!doctype|<html", re.IGNORECASE)


def retry_after(response: requests.Response) -> float:
    header = response.headers.get("Retry-After", "")
    if header.strip().isdecimal():
        return float(header)
    try:
        return parsedate_to_datetime(header).timestamp() - time()
    except ValueError:
        return 0


class Session:
    def __init__(
        self,
        title: str,
        pause: float,
        patience: Callable[[requests.Response], float] = retry_after,
        *,
        silence: float | None = None,
        slowest_pause: float = 0,
        lane: str = "",
        limit: RateLimit = NO_LIMIT,
    ) -> None:
        """pause: the least seconds between the starts of two requests. patience: the wait that a refusal asks for.

        silence: the seconds that an answer may take, if more than usual.
        slowest_pause: after a refusal, its wait becomes the pause, up to this.
        lane: an address with a limit of its own, whose pace the whole process shares. limit: the published one.
        """
        self.title, self.pause, self._patience = title, pause, patience
        self._silence, self._slowest_pause, self._lane = silence, slowest_pause, lane
        self._limit = limit
        self._http = requests.Session()
        self._http.headers["User-Agent"] = "spread-thief"
        self._pace = Pace()
        self._reached = False

    def _shared_pace(self) -> Pace:
        if self._lane:
            return pace_of(self._lane)
        return deadline.pace(self.title) if (deadline := DEADLINE.get()) else self._pace

    def _hold_back(self, wait: float) -> None:
        """For every thread: a request during a ban may prolong it."""
        self._shared_pace().hold_back(monotonic() + wait, min(wait, self._slowest_pause), self._limit)

    def _wait_until(self, moment: float) -> float:
        deadline, wait = DEADLINE.get(), max(0, moment - monotonic())
        if deadline and wait >= deadline.check(self.title):
            if self._limit != NO_LIMIT or self._shared_pace().least_pause:
                raise RateLimited(f"{deadline.overrun(self.title)}, because of its rate limit.", _ADVICE)
            raise deadline.missed_by(self.title)
        sleep(wait)
        return monotonic()

    def _send(self, url: str, params: Mapping[str, Any] | None) -> requests.Response:
        self._shared_pace().take_turn(URGENCY.get(), self.pause, self._limit, self._wait_until)
        deadline, silence = DEADLINE.get(), self._silence or TIMEOUTS[1]
        left = deadline.check(self.title) if deadline else inf
        try:
            response = self._http.get(url, params=params, timeout=(min(TIMEOUTS[0], left), min(silence, left)))
        finally:
            if deadline:
                deadline.check(self.title)
        self._reached = True
        return response

    def page(self, url: str, params: Mapping[str, Any]) -> bytes:
        """One try for a web page that would only save work. Empty if it fails."""
        try:
            response = self._send(url, params)
        except requests.RequestException:
            return b""
        return response.content if response.ok else b""

    def get(
        self,
        url: str,
        parse: Callable[[bytes], T],
        params: Mapping[str, Any] | None = None,
        refusal: Callable[[requests.Response], bool] = lambda response: response.status_code == 404,
    ) -> T | None:
        """The parsed answer, or None where `refusal` takes an error status to mean "no such data".

        `parse` raises ValueError at a broken answer, which is then asked for again.
        """
        deadline = DEADLINE.get()
        for attempt in range(1, ATTEMPTS + 1):
            wait, limit, asked = 2.0 ** (attempt - 1), ATTEMPTS, 0.0
            try:
                response = self._send(url, params)
            except requests.exceptions.ChunkedEncodingError:
                fault = "cut the connection"
            except requests.exceptions.SSLError:
                fault, limit = "has a certificate that cannot be verified (see REQUESTS_CA_BUNDLE)", ATTEMPTS_UNREACHED
            except requests.RequestException as error:
                fault = "timed out" if isinstance(error, requests.Timeout) else "cannot be reached"
                limit = ATTEMPTS if self._reached else ATTEMPTS_UNREACHED
            else:
                fault = f"answered HTTP {response.status_code}"
                if response.status_code in _PASSING:
                    wait = max(wait, asked := self._patience(response))
                elif not response.ok:
                    if refusal(response):
                        return None
                    raise DownloadError(f"{self.title} {fault}.", "Check its address and any proxy.")
                elif _PAGE.search(response.content[:500]):
                    fault = "sent a web page instead of data"
                else:
                    try:
                        return parse(response.content)
                    except ValueError:
                        fault = "sent data that cannot be read"
            if wait > LONGEST_WAIT:
                raise Halt(f"{self.title} {fault} and asks for a wait of {wait / 60:.0f} minutes.", _ADVICE)
            if attempt >= limit or ((given_up := GIVEN_UP.get()) and given_up.is_set()):
                break
            if not deadline:
                say(f"{self.title} {fault}; trying again in {wait:.0f} s")
            elif wait >= deadline.left():
                self._hold_back(asked)
                kind = RateLimited if asked > 0 else OutOfTime
                raise kind(f"{self.title} {fault}, with no time left to try again.", _ADVICE)
            if asked > 0:
                self._hold_back(wait)
            else:
                sleep(wait)
        raise DownloadError(f"{self.title} {fault}.", _ADVICE)
