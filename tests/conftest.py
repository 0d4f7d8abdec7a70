"""No test, and no process that one starts, can reach a provider or see a real token."""

import os
import socket

import pytest

from thief.support import now
from thief.support.cores import collect_garbage_rarely

pytest_plugins = ["tests.s3"]

collect_garbage_rarely()

# Bound and never listening: connections are refused, and nothing else can take the port.
_closed = socket.socket()
_closed.bind(("127.0.0.1", 0))
for _provider in ("SMARD", "ENTSOE", "OMIE", "OPEN_METEO", "ENERGY_CHARTS", "REGELLEISTUNG"):
    os.environ[f"{_provider}_ENDPOINT_URL"] = f"http://127.0.0.1:{_closed.getsockname()[1]}"
for _key in ("ENTSOE_API_KEY", "OPEN_METEO_API_KEY"):
    os.environ.pop(_key, None)
os.environ["no_proxy"] = "127.0.0.1,localhost"


@pytest.fixture
def stopped_clock(monkeypatch):
    """Outputs carry their moment of issue, so two runs are equal only at the same moment."""
    moment = now.now()
    monkeypatch.setattr(now, "now", lambda: moment)


def pytest_collection_modifyitems(items):
    # The slow files go first, so that the workers end together.
    items.sort(key=lambda item: item.path.parent.name != "pipeline")
