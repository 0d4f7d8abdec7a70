"""Choosing between files and providers, and the fetch stage."""

import subprocess
import sys

import pytest

from tests.helpers import ROOT
from tests.market.providers.markets import KINDS, SPAIN, expected, load, put, put_day
from tests.market.providers.server import TOKEN
from tests.project import Project
from thief.artifacts.market import read_market
from thief.errors import InputError
from thief.params import MarketParams
from thief.settings import validate


def test_with_a_plain_name_any_market_file_replaces_the_provider(server):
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


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"source": "smart"}, "Did you mean 'smard'"),
        ({"source": "simulated"}, "cannot stand in for the real zone DE-LU"),
        ({"source": {"price": "smard", "forecasts": "simulated"}}, "cannot be mixed"),
        ({"source": {"price": "smard", "forecasts": "omie"}}, "source.forecasts: unknown choice 'omie'"),
        ({"source": {"forecasts": "smard"}}, "no data files"),
        ({"zone": None}, "needs the bidding zone"),
        ({"zone": "FR"}, "Valid: DE-LU"),
        ({"source": "omie"}, "Valid: ES, PT"),
        ({"source": "entsoe", "zone": "DK1"}, "Did you mean 'DK-1'"),
    ],
)
def test_wrong_settings_are_refused_before_any_download(server, settings, words):
    with pytest.raises(InputError, match=words):
        load(**settings)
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
