"""Energy-Charts' few requests: shared with the neighbours, spent only on what is needed, and never wasted."""

import json
import threading
import time
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from tests.data.providers.markets import RAW, expected
from thief.data.providers import energy_charts, session, store
from thief.data.providers.pace import NO_LIMIT, Pace, RateLimit, forget_paces
from thief.data.sources.load import load_market
from thief.data.sources.neighbours import with_neighbours
from thief.params import MarketParams
from thief.support.errors import InputError

NEIGHBOURS = ["be", "es", "nl", "pl"]
# The first days of a chunk, which keeps the answers short.
FIRST, TODAY = date(2025, 9, 23), "2025-09-25"
USED_UP = (429, b"", ("Retry-After", "600"))


@pytest.fixture(autouse=True)
def morning(set_time):
    set_time(f"{TODAY} 11:30")


def live(zone="FR", neighbours=(), first=FIRST, **settings):
    common = {"timezone": "Europe/Paris", "source": "energy_charts"}
    markets = {name: MarketParams(zone=name, **common) for name in neighbours}
    markets["m"] = MarketParams(zone=zone, as_of="11:30", neighbours=list(neighbours), **common | settings)
    last = date(2025, 10, 5)
    data = load_market("m", markets["m"], RAW, first, last, wait=60)
    return with_neighbours(data, "m", markets, RAW.parent, first, last, wait=60)


def forecasts_asked(server):
    queries = [query for query in server.asked("energy_charts") if "country" in query]
    return [(query["country"], query["production_type"]) for query in queries]


def allow(server, monkeypatch, forecasts):
    """Answer so many requests for forecasts, and refuse the rest for longer than a run waits."""
    tokens = iter(range(forecasts))

    def energy_charts(path, query):
        refused = path != ["price"] and next(tokens, None) is None
        return USED_UP if refused else type(server).energy_charts(server, path, query)

    monkeypatch.setattr(server, "energy_charts", energy_charts)
    forget_paces()


def assert_wind_and_solar_reach(table, day):
    values = table["res_forecast"][:day]
    np.testing.assert_allclose(values, expected("res_forecast", values.index))


def test_a_market_and_four_neighbours_keep_within_the_published_limit(server, monkeypatch):
    server.seconds_each = 0.08
    limits = {path: RateLimit(0.12, limit.burst) for path, limit in energy_charts._LIMITS.items()}
    monkeypatch.setattr(energy_charts, "_LIMITS", limits)
    monkeypatch.setattr(energy_charts, "_URL", f"{server.url}/energy_charts")
    monkeypatch.setattr(energy_charts, "_PAUSE", 0.04)
    monkeypatch.setattr(session, "sleep", time.sleep)
    data = live(neighbours=NEIGHBOURS)
    asked = forecasts_asked(server)
    assert not server.refused and not data.faults
    assert len(asked) == 20 and {country for country, _ in asked[:4]} == {"fr"}
    for neighbour in data.neighbours.values():
        assert_wind_and_solar_reach(neighbour.table, TODAY)


def test_a_refusal_to_the_market_holds_its_neighbours_back_too(server, monkeypatch):
    allow(server, monkeypatch, 3)
    faults = live(neighbours=["nl"]).faults
    assert "because of its rate limit" in faults["nl:res_forecast"] and "--wait" in faults["nl:res_forecast"]
    assert {country for country, _ in forecasts_asked(server)} == {"fr"}


def test_a_later_run_goes_on_with_the_part_that_was_refused(server, monkeypatch):
    allow(server, monkeypatch, 3)
    data = live()
    assert "res_forecast" not in data.table or "load_forecast" not in data.table
    (fault,) = data.faults.values()
    assert "no time left" in fault and "first download was cut short. Run again" in fault

    allow(server, monkeypatch, 1)
    server.requests.clear()
    data = live()
    assert len(server.requests) == 1 and not data.faults
    assert_wind_and_solar_reach(data.table, TODAY)


def test_the_part_that_has_waited_longest_goes_first(server, monkeypatch, set_time):
    live()
    for day in ("2025-09-26", "2025-09-27"):
        set_time(f"{day} 11:30")
        allow(server, monkeypatch, 3)
        data = live()
    assert_wind_and_solar_reach(data.table, "2025-09-26")


def test_the_most_urgent_of_the_waiting_requests_gets_the_turn():
    pace, all_waiting, served = Pace(), threading.Barrier(3), {}

    def request(urgency):
        def wait_until(moment):
            served[urgency] = moment
            if not moment:
                all_waiting.wait()
            return moment

        # The pause after each turn is its urgency, so the moments show the order.
        pace.take_turn(urgency, urgency, NO_LIMIT, wait_until)

    threads = [threading.Thread(target=request, args=[urgency]) for urgency in (1, 100, 10)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert served == {100: 0, 10: 100, 1: 110}


def test_an_evening_run_leaves_only_prices_and_load_for_the_morning(server, set_time):
    set_time(f"{TODAY} 19:00")
    live()
    server.requests.clear()
    set_time("2025-09-26 11:30")
    assert_wind_and_solar_reach(live().table, "2025-09-26")
    assert forecasts_asked(server) == [("fr", "load")] and len(server.requests) == 2


def test_tomorrows_prices_are_always_asked_for_again(server, set_time):
    set_time(f"{TODAY} 13:05")
    server.constant = {"2025-09-26"}
    live()
    server.constant = set()
    assert live().table["price"]["2025-09-26"].abs().sum() > 0


def test_a_400_for_offshore_wind_loses_nothing_and_is_not_asked_for_daily(server, set_time):
    server.landlocked = {"cz"}
    for day in (TODAY, "2025-09-26"):
        set_time(f"{day} 11:30")
        data = live("CZ")
    values = data.table["res_forecast"][:"2025-09-26"]
    np.testing.assert_allclose(values, np.add(expected("B16", values.index), expected("B19", values.index)))
    assert not data.faults and forecasts_asked(server).count(("cz", "wind_offshore")) == 1


def test_a_400_for_offshore_wind_that_was_there_is_a_fault(server, set_time):
    live()
    server.landlocked = {"fr"}
    set_time("2025-09-26 11:30")
    data = live()
    assert "has lost" in data.faults["res_forecast"] and data.table["res_forecast"]["2025-09-26"].isna().all()
    assert_wind_and_solar_reach(data.table, TODAY)


def test_chunks_that_an_earlier_release_saved_still_open(server):
    before = live()
    for path in Path(store.DOWNLOADS).rglob("download.json"):
        record = json.loads(path.read_text())
        del record["answered"], record["unanswered"]
        path.write_text(json.dumps(record))
    server.down = {"energy_charts"}
    assert live().table.equals(before.table)


def test_irish_prices_are_not_asked_of_energy_charts(server, monkeypatch):
    monkeypatch.delenv("ENTSOE_API_KEY")
    with pytest.raises(InputError, match=r"has no prices for IE-SEM\. With a token in ENTSOE_API_KEY"):
        live("IE-SEM", source=["energy_charts", "entsoe"])
    assert not any("bzn" in query for query in server.asked("energy_charts"))
