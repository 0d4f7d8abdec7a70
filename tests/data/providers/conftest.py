from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from tests.data.providers.server import CET, Providers
from thief.data.providers import session
from thief.support import now


@pytest.fixture(autouse=True)
def waits(monkeypatch, tmp_path):
    """The seconds that would have been slept, in an empty project folder on a fixed day."""
    waits = []
    monkeypatch.setattr(session, "sleep", waits.append)
    monkeypatch.setattr(now, "now", lambda: datetime(2026, 1, 14, 10, 30, tzinfo=UTC))
    monkeypatch.chdir(tmp_path)
    return waits


@pytest.fixture
def server(monkeypatch):
    with Providers().serving(monkeypatch) as server:
        yield server


@pytest.fixture
def set_time(server, monkeypatch):
    """Sets the time, given in CET, for the providers and for the code under test."""

    def set_time(text):
        server.now = datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(CET))
        monkeypatch.setattr(now, "now", lambda: server.now.astimezone(UTC))

    return set_time
