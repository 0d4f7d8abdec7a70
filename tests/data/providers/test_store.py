"""What is asked for again, and what never is."""

import shutil
from datetime import date

import pytest

from tests.data.providers.markets import OMIE, SPAIN, expected, load
from thief.data.providers import store

each_market = pytest.mark.parametrize("market", [{}, SPAIN], ids=["de", "es"])


def on(monkeypatch, day):
    monkeypatch.setattr(store, "today", lambda: date.fromisoformat(day))


@each_market
def test_finished_downloads_are_reused_on_a_later_day_and_at_another_resolution(server, monkeypatch, market):
    before = load(**market)
    server.requests.clear()
    on(monkeypatch, "2026-03-01")
    after = load(**market)
    load(resolution=15, **market)
    assert server.requests == [] and after.table.equals(before.table) and after.source == before.source


def test_source_licence_and_download_dates_are_recorded(server, monkeypatch):
    assert "price: Bundesnetzagentur | SMARD.de (CC BY 4.0), downloaded 2026-01-14;" in load().source
    on(monkeypatch, "2026-03-01")
    assert load(last="2024-06-12").source.endswith("downloaded 2026-01-14 to 2026-03-01")


@each_market
def test_a_later_end_asks_only_for_what_is_new(server, market):
    load(**market)
    old = {path for path in server.requests if "index" not in path and "access-list" not in path}
    server.requests.clear()
    assert load(last="2024-06-26", **market).table.notna().all(axis=None)
    assert not old & set(server.requests)


@each_market
def test_tomorrow_is_missing_until_it_is_published(server, market):
    server.missing = {(kind, "2026-01-15") for kind in ("price", "B16", "B18", "B19")}
    table = load("2026-01-13", "2026-01-15", **market).table
    assert table.loc["2026-01-15"].isna().sum().tolist() == [24, 0, 24]
    assert table.loc[:"2026-01-14"].notna().all(axis=None)
    server.missing = set()
    assert load("2026-01-13", "2026-01-15", **market).table.notna().all(axis=None)


def test_a_recent_day_is_asked_for_until_it_has_settled(server, monkeypatch):
    prices = []
    for server.revision, day in enumerate(["2026-01-14", "2026-02-01", "2026-02-02"]):
        on(monkeypatch, day)
        prices.append(load("2026-01-13", "2026-01-13", **OMIE).table["price"].iloc[0])
    assert prices == [prices[0], prices[0] + 1, prices[0] + 1]


def test_an_old_gap_is_asked_for_again_but_neither_changes_the_record_nor_needs_a_network(server, monkeypatch, capsys):
    server.missing = {("price", "2024-06-05")}
    before = load()
    on(monkeypatch, "2026-03-01")
    server.requests.clear()
    assert load().source == before.source and len(server.requests) == 2
    server.faults = ["hang up"] * 2
    assert load().table.equals(before.table) and "using the saved downloads" in capsys.readouterr().err


def test_a_week_without_one_component_is_unfinished(server):
    server.missing = {("B18", f"2024-06-{day:02}") for day in range(10, 17)}
    assert load(last="2024-06-12").table["res_forecast"].isna().any()
    server.missing = set()
    assert load(last="2024-06-12").table["res_forecast"].notna().all()


def test_deleting_the_downloads_brings_revised_values(server):
    before = load().table["price"]
    server.revision = 2
    assert load().table["price"].equals(before)
    shutil.rmtree(".thief/downloads/smard/DE-LU")
    assert load().table["price"].equals(before + 2)


@pytest.mark.parametrize("name", ["values.parquet", "download.json"])
def test_a_damaged_download_is_replaced(server, name):
    load()
    next(store.DOWNLOADS.glob(f"smard/DE-LU/price/*/{name}")).write_text("{")
    table = load().table
    assert table["price"].tolist() == expected("price", table.index)


def test_downloads_lie_in_the_state_if_there_is_one(server, monkeypatch, tmp_path):
    monkeypatch.setenv("THIEF_STATE", str(tmp_path / "volume/state"))
    load()
    server.requests.clear()
    load()
    assert server.requests == [] and not store.DOWNLOADS.parent.exists()
    assert (tmp_path / "volume/state/.thief/downloads/smard").is_dir()
