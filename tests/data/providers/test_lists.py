"""Energy-Charts, lists of sources, late components, and ENTSO-E on its bad days."""

import json
import re
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

from tests.data.providers.markets import expected, load, put, put_day
from tests.data.providers.server import PAGE
from tests.helpers import SHARED
from thief.data.providers import chain, entsoe, fetching, provider_class, session
from thief.data.providers.deadline import Deadline
from thief.data.providers.energy_charts import EnergyCharts
from thief.params import MarketParams
from thief.support import now
from thief.support.errors import InputError

BOTH = ["smard", "energy_charts"]
KEYLESS_FIRST = ["energy_charts", "entsoe"]
FRANCE = {"zone": "FR", "timezone": "Europe/Paris"}
each_mode = pytest.mark.parametrize("wait", [None, 30], ids=["backtest", "live"])


@pytest.fixture
def short_chunks(monkeypatch):
    """For speed, where a year in each answer would show nothing more."""
    monkeypatch.setattr(EnergyCharts, "chunk_days", 7)


def days(kind, first, last):
    return {(kind, f"{day:%F}") for day in pd.date_range(first, last)}


def assert_whole(table, resolution=60):
    for column in table:
        np.testing.assert_allclose(table[column], expected(column, table.index, resolution))


@pytest.mark.parametrize("resolution", [60, 15])
def test_energy_charts_needs_no_token(server, monkeypatch, resolution):
    monkeypatch.delenv("ENTSOE_API_KEY")
    data = load("2025-09-29", "2025-10-02", source=["energy_charts", "entsoe"], resolution=resolution, **FRANCE)
    assert_whole(data.table, resolution)
    assert len(data.table.columns) == 3 and len(server.requests) == 5 and not data.notes
    assert "price: Energy-Charts.info (CC BY 4.0 from made-up data)" in data.source


@pytest.mark.parametrize(
    ("zone", "day", "name", "country"),
    [
        ("DE-LU", "2018-09-20", "DE-AT-LU", "de"),
        ("IT-NORD", "2024-06-05", "IT-North", "it"),
        ("dk1", "2024-06-05", "DK1", "dk"),
    ],
)
def test_energy_charts_names_and_terms(server, zone, day, name, country):
    server.licence = "For private and internal use only."
    notes = " ".join(load(day, day, source="energy_charts", zone=zone).notes)
    assert [query.get("bzn") or query["country"] for query in server.asked("energy_charts")] == [name, *[country] * 4]
    assert server.licence in notes and ("whole country" in notes) == (zone != "DE-LU")


@pytest.mark.skipif(not (SHARED / "replies").is_dir(), reason="no recorded replies here")
def test_a_real_reply_of_energy_charts(server):
    server.faults = [(200, reply := (SHARED / "replies/energy_charts_price_v1.json").read_bytes())]
    data = load("2024-12-10", "2024-12-11", source={"price": "energy_charts"})
    assert data.table["price"].tolist() == json.loads(reply)["price"] and "Bundesnetzagentur" in data.source


def test_energy_charts_slows_down_once_it_is_told_to(server, waits, monkeypatch):
    monkeypatch.setattr(session, "monotonic", lambda: sum(waits))
    server.faults = [None, None, (429, b"", ("Retry-After", "25"))]
    assert_whole(load(source="energy_charts").table)
    assert waits[-3:] == [25, 25, 25]


@each_mode
def test_a_later_source_fills_only_what_is_lacking(server, wait):
    assert not load(source=BOTH, wait=wait).notes and not server.asked("energy_charts")
    server.only_at = {"smard": days("price", "2024-07-03", "2024-07-04") | days("B19", "2024-07-05", "2024-07-05")}
    data = load("2024-07-01", "2024-07-07", source=BOTH, wait=wait)
    assert_whole(data.table)
    assert data.notes == [
        "price: from Energy-Charts.info on 2024-07-03 to 2024-07-04.",
        "res_forecast: from Energy-Charts.info on 2024-07-05.",
    ]
    assert "load" not in {query.get("production_type") for query in server.asked("energy_charts")}


@each_mode
def test_a_source_that_is_down_or_lacks_its_token_is_passed_by(server, monkeypatch, wait):
    monkeypatch.delenv("ENTSOE_API_KEY")
    server.down = {"smard"}
    data = load(source=["entsoe", *BOTH], wait=wait)
    assert_whole(data.table)
    assert not data.faults and all(words in " ".join(data.notes) for words in ("needs a token", "HTTP 503"))
    server.down.add("energy_charts")
    with pytest.raises(InputError, match=r"SMARD answered HTTP 503\. Energy-Charts.info answered HTTP 503"):
        load("2022-06-04", "2022-06-06", source=BOTH, wait=wait)


@pytest.mark.parametrize("last", ["2024-06-05", "2024-06-09"])
def test_a_component_that_only_seems_late_or_absent_comes_from_the_next_source(server, last):
    server.only_at = {"smard": days("B19", "2024-06-03", last)}
    assert_whole(load(source=BOTH).table)


def test_a_component_that_one_answer_lost_is_asked_for_again(server):
    settings = {"first": "2024-09-20", "last": "2024-09-25", "source": {"price": "smard", "forecasts": "energy_charts"}}
    server.only_at = {"energy_charts": days("B19", "2023-09-01", "2024-09-22")}
    assert "starts on 2024-09-23" in load(**settings).notes[0]
    server.only_at = {}
    assert_whole(load(**settings).table)


def test_files_in_a_list_are_filled(server):
    put_day("price", day="2024-06-04")
    assert load(source="smard").table["price"].count() == 24 and not server.requests
    assert load(source=["files", "smard"]).table["price"].count() == 72


def test_a_source_that_hangs_leaves_time_for_the_next(server):
    server.stalled = {"smard": "hang"}
    assert_whole(load(source={"price": BOTH}, wait=4).table)


def test_what_is_not_due_is_not_asked_of_the_next_source(set_time, server):
    set_time("2026-02-11 11:30")
    load("2026-02-10", "2026-02-13", source=BOTH, wait=30)
    assert not server.asked("energy_charts")
    server.only_at = {"smard": {("load", "2026-02-12")}}
    assert load("2026-02-10", "2026-02-13", source=BOTH, wait=30).table["load_forecast"].count() == 72


@pytest.mark.usefixtures("short_chunks")
def test_a_token_brings_the_zones_own_forecasts_and_the_countrys_fill_none_of_them(server, monkeypatch):
    denmark = {"source": KEYLESS_FIRST, "zone": "DK-1"}
    with monkeypatch.context() as patch:
        patch.delenv("ENTSOE_API_KEY")
        assert "load_forecast: Energy-Charts" in load(**denmark).source
    server.requests.clear()
    server.missing = {("load", "2024-06-05")}
    data = load(**denmark)
    assert data.table["load_forecast"].count() == 48 and "fills no gap" in " ".join(data.notes)
    assert re.findall(r"(\w+): (En|EN)", data.source) == [
        ("price", "En"),
        ("load_forecast", "EN"),
        ("res_forecast", "EN"),
    ]
    assert not server.asked("energy_charts")


@pytest.mark.usefixtures("short_chunks")
def test_the_countrys_forecasts_serve_whole_while_there_is_nothing_of_the_zones(server):
    server.down = {"entsoe"}
    data = load(source=KEYLESS_FIRST, zone="DK-1", wait=30)
    assert_whole(data.table)
    assert "load_forecast: Energy-Charts" in data.source and "ENTSO-E answered HTTP 503" in " ".join(data.notes)


@pytest.mark.parametrize(("zone", "share"), [("DK-1", 1), ("FR", 2 / 3)])
def test_time_is_kept_back_only_for_a_fallback_that_can_fill_gaps(server, monkeypatch, zone, share):
    seconds = []
    monkeypatch.setattr(chain, "race", lambda shelf, deadline: seconds.append(deadline.seconds))
    market = MarketParams(timezone="Europe/Berlin", zone=zone)
    providers = [provider_class(source)("m", market) for source in KEYLESS_FIRST]
    chain.gather(providers, "load_forecast", date(2024, 6, 4), date(2024, 6, 6), Deadline(90_000))
    assert seconds[0] == pytest.approx(90_000 * share, rel=0.01)


def test_days_that_a_source_lacks_are_the_cause_and_a_token_only_the_remedy(server, monkeypatch):
    monkeypatch.delenv("ENTSOE_API_KEY")
    server.missing = {("load", "2026-01-13"), ("price", "2025-11-05")}
    data = load("2025-11-04", "2026-01-14", source=KEYLESS_FIRST, wait=30, **FRANCE)
    remedy = "With a token in ENTSOE_API_KEY, ENTSO-E would be asked too."
    assert data.faults == {"load_forecast": f"load_forecast is missing at Energy-Charts.info on 2026-01-13. {remedy}"}
    assert data.notes == [f"price is missing at Energy-Charts.info on 2025-11-05. {remedy}"]


def test_a_part_that_the_zone_lacks_is_no_fault(server, monkeypatch):
    monkeypatch.delenv("ENTSOE_API_KEY")
    server.missing = days("B16", "2025-09-21", "2025-10-02")
    monkeypatch.setattr(now, "now", lambda: datetime(2025, 9, 30, 9, tzinfo=UTC))
    data = load("2025-09-28", "2025-09-30", source=KEYLESS_FIRST, wait=30, **FRANCE)
    assert not data.faults and data.notes == ["res_forecast: the total is without any solar."]


def test_a_component_is_zero_before_its_start_and_a_gap_after(server):
    server.missing = days("B18", "2024-05-01", "2024-06-19") | {("B18", "2024-06-22")}
    data = load("2024-06-01", "2024-06-23", source=["entsoe"])
    table, first = data.table["res_forecast"], data.table.index[:24]
    np.testing.assert_allclose(table[first], np.add(expected("B16", first), expected("B19", first)))
    assert set(table.index[table.isna()].date) == {date(2024, 6, 22)}
    assert "offshore wind starts on 2024-06-20" in data.notes[0]
    assert load("2024-06-22", "2024-06-23", source="entsoe").table["res_forecast"].count() == 24
    server.requests.clear()
    load("2024-06-01", "2024-06-23", source="entsoe")
    assert len(server.requests) == 1


def test_downloads_in_two_currencies_never_mix(server):
    server.currencies = {"2024-06-04": "PLN", "2024-06-05": "PLN"}
    poland = {"source": {"price": "entsoe"}, "zone": "PL", "timezone": "Europe/Warsaw"}
    data = load(**poland)
    assert data.table["price"].count() == 24 and "in PLN up to 2024-06-05, and then in EUR" in data.notes[0]
    assert (data.currency, load(last="2024-06-05", **poland).currency) == ("EUR", "PLN")
    put("own.csv", "time,price (PLN/MWh)\n2024-06-06 00:00,1\n2024-06-06 01:00,1\n")
    with pytest.raises(InputError, match="downloaded prices are in EUR, but its files"):
        load(max_gap_days=0, **poland)


@pytest.mark.parametrize(
    ("fault", "wait"),
    [
        ((599, b""), 1),
        ((429, b"<html>Requester banned until '2026-01-14T10:37:00.123Z'</html>"), 421),
        ((429, b"<html>Max allowed requests per minute</html>"), 600),
    ],
)
def test_entsoes_passing_faults_are_waited_out(server, waits, fault, wait):
    server.faults = [fault]
    assert_whole(load(source={"price": "entsoe"}).table)
    assert max(waits) == pytest.approx(wait, abs=5)


def test_entsoes_plain_404_is_an_outage_and_no_gap(server):
    server.faults = [(503, PAGE), (404, b"404 page not found")]
    with pytest.raises(InputError, match="API is down"):
        load(source="entsoe")
    assert_whole(load(source="entsoe").table)


def test_entsoe_may_be_slower_than_others(server, monkeypatch):
    monkeypatch.setattr(session, "TIMEOUTS", (1, 0.01))
    server.delay = 0.1
    assert_whole(load(source={"price": "entsoe"}).table)
    assert len(server.requests) == 1 and entsoe.SILENCE > 280


@each_mode
def test_a_long_download_runs_side_by_side_and_says_how_long(server, monkeypatch, capsys, wait):
    ask, active, most = entsoe.Entsoe.ask, [], []

    def counted(*arguments):
        active.append(1)
        most.append(len(active))
        try:
            return ask(*arguments)
        finally:
            active.pop()

    monkeypatch.setattr(entsoe.Entsoe, "ask", counted)
    monkeypatch.setattr(fetching, "_ALONE_SECONDS", 60)
    server.delay = 0.2
    table = load("2024-01-01", "2024-08-31", source={"price": "entsoe"}, wait=wait).table
    assert table["price"].notna().all() and most[:2] == [1, 1] and 1 < max(most) <= 8
    assert "more downloads of price will take about" in capsys.readouterr().err
