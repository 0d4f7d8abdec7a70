"""Choosing between files and providers, and the fetch stage."""

import subprocess
import sys

import pandas as pd
import pytest

from tests.data.providers.markets import KINDS, SPAIN, expected, load, put, put_day
from tests.data.providers.server import TOKEN
from tests.helpers import ROOT
from tests.project import Project
from thief.artifacts.market import read_market
from thief.data import providers
from thief.data.providers.base import SeriesProvider
from thief.params import MarketParams
from thief.support.errors import InputError
from thief.support.settings import validate


def test_with_a_plain_name_a_price_history_replaces_the_provider(server):
    put_day("price")
    assert load().table["price"].tolist() == list(range(7, 31)) and server.requests == []


def test_fuel_files_are_joined_to_the_download(server):
    put("ttf.csv", "date,ttf\n2024-06-03,35.5\n2024-06-14,36\n")
    data = load()
    assert list(data.table) == list(KINDS) and data.fuels["ttf"].tolist() == [35.5, 36]
    assert "SMARD" in data.source and "ttf.csv" in data.source


def test_complete_files_need_no_token_and_no_network():
    put_day(*KINDS)
    assert list(load(**SPAIN).table) == list(KINDS)


def test_with_a_mapping_only_what_the_files_lack_is_downloaded(server):
    put_day("load_forecast", "res_forecast")
    table = load(**SPAIN).table
    assert all(path.startswith("/omie") for path in server.requests)
    assert table["price"].tolist() == expected("price", table.index)
    assert table["load_forecast"].dropna().tolist() == list(range(7, 31))


def test_with_a_plain_name_forecast_files_leave_the_rest_to_the_provider(server):
    put_day("load_forecast")
    table = load().table
    assert table.count().tolist() == [72, 24, 72] and not any("/411/" in path for path in server.requests)


@pytest.mark.parametrize("column", ["price", "res_forecast", "early_price"])
def test_a_file_of_the_last_day_adds_to_the_download_and_wins(server, column):
    put_day(column, day="2024-06-14")
    data = load(last="2024-06-14", as_of="11:30")
    values = data.table[column]
    assert values.tolist() == [*expected(column, values.index[:-24]), *range(7, 31)]
    assert data.notes == [f"{column}: from the files on 2024-06-14."]


@pytest.mark.parametrize(("day", "history"), [("2024-06-12", True), ("2024-06-13", False)])
def test_a_history_begins_within_the_days_that_may_be_a_gap(server, day, history):
    put_day("price", day=day)
    assert load(last="2024-06-14").table["price"].count() == (24 if history else 11 * 24)


def test_files_and_downloads_meet_on_the_auctions_clock(server):
    put_day("load_forecast")
    table = load(source="entsoe", zone="FI", timezone="Europe/Helsinki").table
    assert table["price"].tolist() == expected("price", table.index)
    assert str(table["load_forecast"].first_valid_index()) == "2024-06-04 23:00:00"


def test_a_users_provider_needs_only_ask(monkeypatch):
    class Own(SeriesProvider):
        key, title, licence, timezone, chunk_days = "own", "Own", "none", "UTC", 7

        def __init__(self, name, market):
            super().__init__(name, market, ["DE-LU"])

        def ask(self, column, chunk):
            return {column: pd.Series(1.0, pd.date_range(*chunk.bounds("UTC"), freq="h"))}

    monkeypatch.setattr(providers, "Own", Own, raising=False)
    monkeypatch.setitem(providers.PROVIDERS, "own", "thief.data.providers:Own")
    assert load(source="own", wait=30).table.eq(1).all(axis=None) and load(source="own").table.shape == (72, 3)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"source": "smart"}, "Did you mean 'smard'"),
        ({"source": "simulated"}, "cannot stand in for the real zone DE-LU"),
        ({"source": {"price": "smard", "forecasts": "simulated"}}, "cannot be mixed"),
        ({"source": {"price": "smard", "forecasts": "omie"}}, "source.forecasts: unknown choice 'omie'"),
        ({"source": {"forecasts": "smard"}}, "no data files"),
        ({"source": {"price": "smard", "early_price": "smard"}}, "source.early_price: unknown choice 'smard'"),
        ({"source": {"price": "entsoe", "early_price": "entsoe"}, "zone": "FR"}, "only for the zones DE-LU and AT"),
        ({"weather": "files"}, "data/raw/m/weather: no weather files"),
        ({"weather": "open_meteo", "source": "entsoe", "zone": "GB"}, "no weather points are known for GB"),
        ({"zone": None}, "needs the bidding zone"),
        ({"zone": "FR"}, "Valid: DE-LU"),
        ({"source": "omie"}, "Valid: ES, PT"),
        ({"source": "entsoe", "zone": "DK-11"}, "Did you mean 'DK-1'"),
        ({"source": ["smard", "simulated"]}, "cannot be mixed"),
    ],
)
@pytest.mark.parametrize("wait", [None, 30])
def test_wrong_settings_are_refused_before_any_download(server, settings, words, wait):
    with pytest.raises(InputError, match=words):
        load(wait=wait, **settings)
    assert server.requests == []


def test_a_misspelt_key_of_the_mapping_is_named():
    with pytest.raises(InputError, match=r"source: unknown key 'prices'\. Did you mean 'price'"):
        validate(MarketParams, {"timezone": "UTC", "source": {"prices": "omie"}}, source="params.yaml")


def test_provider_libraries_load_only_when_asked():
    code = "import sys, stages.fetch; print({'entsoe', 'requests', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "{'pandas'}"


def test_dvc_fetches_and_the_token_is_written_nowhere(server, tmp_path):
    settings = {
        "markets": ["de"],
        "market.de.source": {"price": "smard", "forecasts": "entsoe"},
        "backtest.de": {"window": 28, "start": "2024-06-10", "end": "2024-06-11"},
    }
    project = Project.create(tmp_path / "project", settings)
    server.faults = [None] * 8 + [(401, TOKEN.encode()), (503, TOKEN.encode())]
    failed = project.run("dvc", "repro", "-v", "fetch@de", check=False)
    assert failed.returncode and "refused the token" in failed.stderr
    passed = project.run("dvc", "repro", "-v", "fetch@de")
    table = read_market(project.folder / "data/market/de").table
    assert (str(table.index[0]), str(table.index[-1])) == ("2024-04-29 00:00:00", "2024-06-11 23:00:00")
    assert table["res_forecast"].tolist() == expected("res_forecast", table.index)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {"dvc.lock", "download.json"} <= {path.name for path in files}
    assert [path for path in files if TOKEN.encode() in path.read_bytes()] == []
    assert TOKEN not in failed.stdout + failed.stderr + passed.stdout + passed.stderr
