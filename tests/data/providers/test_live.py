"""Downloads for a live forecast, which end in time and lose only what failed."""

import threading
import time
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from tests.data.providers.markets import OMIE, expected, load, put_day
from thief.data.providers import session, smard
from thief.market.auction import real_periods
from thief.market.days import by_day
from thief.params import MarketParams
from thief.record.doubled_hour import with_both_passes
from thief.record.prices import load_prices
from thief.settlement.prices import in_real_periods
from thief.support.errors import InputError

ALL = {"as_of": "11:30", "weather": "open_meteo"}
DAYS = ("2026-01-12", "2026-01-16")


def live(*days, wait=30, **settings):
    return load(*days or DAYS, wait=wait, **ALL | settings)


def saved():
    return {path: path.stat().st_mtime_ns for path in Path(".thief").rglob("*")}


def test_a_live_download_equals_a_backtests(server):
    data = live()
    Path(".thief").rename("first")
    strict = load(*DAYS, **ALL)
    assert data.table.equals(strict.table) and data.weather.equals(strict.weather)
    assert (data.source, data.notes, data.faults) == (strict.source, strict.notes, {})


@pytest.mark.parametrize("source", ["smard", "entsoe"])
def test_each_input_arrives_at_its_time(set_time, source):
    # A Sunday, so that tomorrow opens a new week
    for count, moment in enumerate(["07:00", "10:30", "11:30", "14:00", "19:00"]):
        set_time(f"2026-02-15 {moment}")
        data = live("2026-02-15", "2026-02-17", source=source)
        out = ["load_forecast", "early_price", "price", "res_forecast"][:count]
        assert not data.faults and data.table.count().to_dict() == {
            name: 24 + 24 * (name in out) for name in data.table
        }


@pytest.mark.parametrize(("provider", "lost"), [("entsoe", "early_price"), ("open_meteo", "weather")])
def test_a_provider_that_is_down_costs_its_own_inputs(server, provider, lost):
    server.down = {provider}
    data = live()
    assert list(data.faults) == [lost] and data.faults[lost].endswith("answered HTTP 503.")
    assert data.weather.empty == (lost == "weather") and ("early_price" in data.table) == (lost == "weather")
    assert data.table.notna().all(axis=None) and len(server.asked(provider)) <= 10


def test_what_is_saved_is_used_without_a_network_or_a_token(server, monkeypatch):
    before = live()
    server.down = {"smard"}
    monkeypatch.delenv("ENTSOE_API_KEY")
    data = live(source={"price": "smard", "forecasts": "smard", "early_price": "entsoe"})
    assert data.table.equals(before.table) and list(data.faults) == list(data.table)
    assert "needs a token" in data.faults["early_price"]


def test_only_no_price_at_all_is_an_error(server):
    server.down = {"smard"}
    with pytest.raises(InputError, match=r"no prices\. SMARD answered HTTP 503(.|\n)*by hand"):
        live()
    put_day("price", day="2026-01-14")
    assert live(max_gap_days=0).table["price"].count() == 24


def test_the_newest_chunk_comes_first_and_a_bad_one_costs_only_itself(server):
    server.faults = [None, None, None, (400, b"")]
    data = live("2026-01-12", "2026-01-14", weather=None, **OMIE)
    assert [query["filename"][-4:] for query in server.asked("omie")[1:]] == ["14.1", "14.2", "13.1", "12.1", "12.2"]
    assert data.table["price"].resample("D").count().tolist() == [24, 0, 24]
    assert data.faults == {"price": "OMIE answered HTTP 400."}


def test_only_recent_gaps_are_asked_for_again(server):
    server.missing = {("price", "2025-12-10"), ("price", "2026-01-02")}
    market = {"source": {"price": "smard"}, "weather": None, "as_of": None}
    live("2025-12-08", "2026-01-04", **market)
    server.missing = set()
    prices = live("2025-12-08", "2026-01-04", **market).table["price"]
    assert set(prices.index[prices.isna()].strftime("%F")) == {"2025-12-10"}


@pytest.mark.parametrize("how", ["hang", "drip"])
def test_a_stalled_server_costs_the_wait_and_its_own_inputs(server, how):
    live(weather=None, source={"price": "smard", "forecasts": "smard", "early_price": "files"})
    server.stalled = {"open_meteo": how, "entsoe": how}
    began = time.monotonic()
    data = live(wait=1)
    assert time.monotonic() - began < 4 and {"early_price", "weather"} <= set(data.faults)
    assert data.faults["weather"] == "Open-Meteo did not finish within 1 s."
    assert data.table["price"].tolist() == expected("price", data.table.index)


def test_a_wait_longer_than_the_time_left_is_not_begun(server, waits):
    put_day("price", day="2026-01-12")
    server.faults = [(429, b"", ("Retry-After", "600"))]
    assert "no time left" in live().faults["weather"] and max(waits) < 1 and len(server.requests) == 1


def test_an_answer_after_the_deadline_is_not_written(server, monkeypatch):
    live()
    before, ask, released, threads = saved(), smard.Smard.ask, threading.Event(), []

    def late(*arguments):
        answer = ask(*arguments)
        threads.append(threading.current_thread())
        released.wait(10)
        return answer

    monkeypatch.setattr(smard.Smard, "ask", late)
    assert "did not finish" in live(wait=1, source={"price": "smard", "early_price": "files"}).faults["price"]
    released.set()
    threads[0].join()
    assert threads[0].daemon and saved() == before


def test_no_wait_at_all_uses_what_is_saved(server):
    before = live()
    server.requests.clear()
    assert live(wait=0).table.equals(before.table) and server.requests == []


def test_a_providers_bug_costs_only_its_input(server, monkeypatch):
    ask = smard.Smard.ask
    monkeypatch.setattr(smard.Smard, "ask", lambda self, column, chunk: ask(self, {"price": "price"}[column], chunk))
    assert "KeyError" in live().faults["load_forecast"]


def test_the_columns_share_their_providers_rate(server, monkeypatch):
    monkeypatch.setattr(session, "sleep", time.sleep)
    live("2026-01-12", "2026-01-13", source="entsoe", weather=None)
    assert len(server.arrivals) == 4 and np.ptp([moment for _, moment in server.arrivals]) > 3 * 60 / 400


@pytest.mark.parametrize("source", ["smard", "entsoe", "energy_charts"])
def test_each_pass_of_the_doubled_hour_is_settled_at_its_own_price(server, source):
    market, day = MarketParams(timezone="Europe/Berlin", zone="DE-LU", source=source, resolution=15), date(2025, 10, 26)
    averaged = in_real_periods(by_day(load_prices("de", market, day, day, 30).table["price"]), day, market)
    true_prices = server.truth("price", real_periods(day, market)[0]).to_numpy()
    assert not np.allclose(averaged, true_prices)
    np.testing.assert_allclose(with_both_passes(averaged, "de", market, day, 30), true_prices)
