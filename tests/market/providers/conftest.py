import threading
from datetime import date

import pytest

from tests.market.providers.server import TOKEN, Providers
from thief.market.providers import session, store


@pytest.fixture(autouse=True)
def waits(monkeypatch, tmp_path):
    """The seconds that would have been slept, in an empty project folder on a fixed day."""
    waits = []
    monkeypatch.setattr(session, "sleep", waits.append)
    monkeypatch.setattr(store, "today", lambda: date(2026, 1, 14))
    monkeypatch.chdir(tmp_path)
    return waits


@pytest.fixture
def server(monkeypatch):
    with Providers() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        for provider in ("smard", "entsoe", "omie"):
            monkeypatch.setenv(f"{provider.upper()}_ENDPOINT_URL", f"{server.url}/{provider}")
        monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
        yield server
        server.shutdown()
