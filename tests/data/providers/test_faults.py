"""Providers that misbehave."""

import logging
import time
import traceback
from email.utils import formatdate

import pandas as pd
import pytest

from tests.data.providers.markets import OMIE, SPAIN, expected, load
from tests.data.providers.server import NO_DATA, PAGE, TOKEN, acknowledgement
from thief.data.providers import session
from thief.support.errors import InputError

ENTSOE = {"source": {"price": "entsoe"}}
each_provider = pytest.mark.parametrize(
    "market", [{"source": {"price": "smard"}}, ENTSOE, OMIE], ids=["smard", "entsoe", "omie"]
)


@each_provider
@pytest.mark.parametrize(
    "fault", [(429, b""), (503, PAGE), "cut", "hang up", (200, PAGE), (200, b'{"a": 1}'), (200, b"MARGINALPDBC;\n20")]
)
def test_a_passing_fault_changes_nothing(server, waits, market, fault):
    server.faults = [fault, None, fault]
    table = load(**market).table
    assert table["price"].tolist() == expected("price", table.index)
    assert 1 in waits


def test_a_silent_server_times_out(server, monkeypatch):
    monkeypatch.setattr(session, "TIMEOUTS", (1, 0.05))
    server.faults = ["silence"] * 2
    with pytest.raises(InputError, match="timed out"):
        load()


@each_provider
@pytest.mark.parametrize(("fault", "cause"), [((503, b""), "HTTP 503"), ((200, PAGE), "web page instead of data")])
def test_retries_back_off_and_end(server, waits, market, fault, cause):
    server.faults = [fault] * 20
    with pytest.raises(InputError, match=cause):
        load(**market)
    assert sum("access-list" not in path for path in server.requests) == 5
    assert [wait for wait in waits if wait >= 1] == [1, 2, 4, 8]


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(server, waits, as_date):
    server.faults = [(429, b"", ("Retry-After", formatdate(time.time() + 600, usegmt=True) if as_date else "600"))]
    load(**ENTSOE)
    assert max(waits) == pytest.approx(600, abs=30)


def test_a_wait_of_hours_is_left_to_the_user(server):
    server.faults = [(429, b"", ("Retry-After", "7200"))]
    with pytest.raises(InputError, match="120 minutes"):
        load()
    assert len(server.requests) == 1


def test_entsoe_is_asked_less_than_400_times_a_minute(server, waits, monkeypatch):
    monkeypatch.setattr(session, "monotonic", lambda: sum(waits))
    load(source="entsoe")
    assert len(waits) == len(server.requests) == 3 and min(waits[1:]) > 60 / 400


@pytest.mark.parametrize("status", [200, 400])
def test_no_data_is_a_gap_that_is_asked_for_again(server, status):
    server.faults = [(status, NO_DATA)]
    missing = load("2024-06-01", "2024-06-30", **ENTSOE).table["price"].isna()
    assert missing.iloc[0] and not missing.iloc[-1]
    assert load("2024-06-01", "2024-06-30", **ENTSOE).table["price"].notna().all()


@pytest.mark.parametrize(("market", "site"), [({}, "smard.de"), (SPAIN, "marginalpdbc")])
def test_without_a_network_the_error_is_quick_and_says_what_to_download(waits, monkeypatch, market, site):
    monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
    with pytest.raises(InputError, match="cannot be reached") as error:
        load(**market)
    for words in (site, "data/raw/m/", "2024-06-04 to 2024-06-06", "load_forecast:", "res_forecast:"):
        assert words in str(error.value)
    assert sum(waits) < 2


def test_a_missing_token_fails_before_any_download(server, monkeypatch):
    monkeypatch.delenv("ENTSOE_API_KEY")
    with pytest.raises(InputError, match="ENTSOE_API_KEY"):
        load(**SPAIN)
    assert server.requests == []


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ((401, PAGE), "refused the token"),
        ((400, acknowledgement(f"Bad query securityToken={TOKEN}")), "Bad query"),
        ((404, TOKEN.encode()), "HTTP 404"),
        ((503, TOKEN.encode()), "HTTP 503"),
        ("hang up", "cannot be reached"),
        ("cut", "cut the connection"),
    ],
)
def test_the_token_is_in_no_error_or_log(server, caplog, capsys, fault, cause):
    server.faults = [fault] * 5
    with caplog.at_level(logging.DEBUG), pytest.raises(InputError, match=cause) as error:
        load(**ENTSOE)
    assert TOKEN in server.requests[0] and "127.0.0.1" in caplog.text
    assert TOKEN not in "".join([*traceback.format_exception(error.value), caplog.text, *capsys.readouterr()])


def test_an_interrupted_download_resumes(server):
    days = ("2024-06-03", "2024-06-23")
    server.faults = [None] * 3 + ["cut"] * 5
    with pytest.raises(InputError):
        load(*days)
    finished = server.requests[1:3]
    server.requests.clear()
    table = load(*days).table
    assert not set(finished) & set(server.requests)
    pd.testing.assert_series_equal(table["price"], pd.Series(expected("price", table.index), table.index, name="price"))
