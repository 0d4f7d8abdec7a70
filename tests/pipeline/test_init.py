from datetime import UTC, date, datetime

import pytest
from typer.testing import CliRunner

from tests.helpers import ROOT
from thief.commands.cli import app
from thief.commands.init import init
from thief.data.providers import provider_class
from thief.data.sources.choice import named_sources
from thief.market.zones import ZONES
from thief.params import load_params
from thief.project.create import create_project
from thief.support.errors import InputError

NAMES = {"DE-LU": "de", "FR": "fr", "DK-1": "dk1", "IT-NORD": "it-nord", "IE-SEM": "ie-sem"}
OMIE = {"price": ["omie", "entsoe"], "forecasts": ["energy_charts", "entsoe"]}
SOURCES = {"DE-LU": ["smard", "energy_charts"], "ES": OMIE, "PT": OMIE}


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr("thief.support.now.now", lambda: datetime(2026, 12, 10, 9, tzinfo=UTC))


@pytest.mark.parametrize("code", ZONES)
def test_every_zone_gets_valid_params(tmp_path, code):
    assert create_project(tmp_path, code.lower()) == []
    params = load_params(tmp_path / "params.yaml")
    (name,) = params.markets
    market = params.market[name]
    assert params.markets == list(params.backtest) == [NAMES.get(code, name)]
    assert (params.models, params.hierarchies) == (["blend"], ["combined"])
    assert (market.zone, market.timezone) == (code, ZONES[code].timezone)
    assert (market.as_of, market.weather) == ("11:30", "open_meteo")
    assert market.model_dump(exclude_unset=True)["source"] == SOURCES.get(code, ["energy_charts", "entsoe"])
    for source in {source for sources in named_sources(name, market).values() for source in sources}:
        assert provider_class(source)(name, market).zone == code
    assert (market.resolution, params.battery.real.step_mw) == (15, 0.1)
    test = params.backtest[name]
    assert (test.window, test.start, test.end, test.horizon) == (1085, date(2026, 9, 7), date(2026, 12, 6), 1)
    assert list((tmp_path / "data/raw").glob("*/*")) == [tmp_path / "data/raw" / name / ".gitkeep"]


def test_the_other_sections_are_the_checkouts(tmp_path):
    create_project(tmp_path, "FR")
    ours, theirs = ((folder / "params.yaml").read_text("utf-8") for folder in (tmp_path, ROOT))
    theirs = theirs.replace("step_mw: null", "step_mw: 0.1").replace(
        "orders: null", "orders: {exchange: nordpool, max_loss: 0}"
    )
    assert ours.partition("\n\nmodel:\n")[2].split() == theirs.partition("\n\nmodel:\n")[2].split() != []
    assert "demo" not in ours and "non-commercial" in ours and "OPEN_METEO_API_KEY" in ours


def test_without_a_zone_the_market_is_simulated(tmp_path):
    init(tmp_path)
    assert (tmp_path / "params.yaml").read_bytes() == (ROOT / "params.yaml").read_bytes()
    assert (tmp_path / "data/raw/demo/.gitkeep").is_file()


@pytest.mark.parametrize(
    ("zone", "said", "unsaid"),
    [("de", "ENTSOE_API_KEY adds EXAA", "private"), ("fr", "needs no key", "EUR"), ("se3", "private use only", "EXAA")],
)
def test_the_closing_message(tmp_path, capsys, zone, said, unsaid):
    init(tmp_path, zone)
    message = capsys.readouterr().err.replace(str(tmp_path), "")
    for words in ("thief forecast", "dvc repro", "CC BY 4.0", "non-commercial", "OPEN_METEO_API_KEY", said):
        assert words in message
    assert unsaid not in message


@pytest.mark.parametrize(
    ("zone", "hint"),
    [("Denmark", "DK-1 or DK-2"), ("nord", "mean IT-NORD"), ("FRR", "mean FR"), ("CH", "Valid: AT"), ("", "Valid: AT")],
)
def test_an_unknown_zone_writes_nothing(tmp_path, zone, hint):
    with pytest.raises(InputError, match=hint):
        init(tmp_path / "new", zone)
    assert not list(tmp_path.iterdir())


def test_params_that_were_there_stay(tmp_path, capsys):
    (tmp_path / "params.yaml").write_text("mine")
    init(tmp_path, "FR")
    message = capsys.readouterr().err
    assert (tmp_path / "params.yaml").read_text() == "mine" and "not applied" in message and "ready" not in message


@pytest.mark.parametrize(("zone", "neighbours"), [("NL", ["de"]), ("DK-1", ["de"]), ("AT", []), ("ES", [])])
def test_germanys_neighbours_get_it_as_one_and_are_told_what_exaa_needs(tmp_path, zone, neighbours):
    result = CliRunner().invoke(app, ["init", str(tmp_path), "--zone", zone])
    params = load_params(tmp_path / "params.yaml")
    assert params.market[params.markets[0]].neighbours == neighbours
    assert ("EXAA's earlier auction needs ENTSOE_API_KEY" in result.stderr) == bool(neighbours)
