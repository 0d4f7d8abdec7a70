"""`thief forecast` through a day, in a project from `thief init --zone`, against loopback providers with a clock."""

import json
import shutil
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.data.providers.server import CET, Providers
from tests.helpers import market_with_every_input
from tests.project import Project
from thief.commands.cli import app
from thief.data.providers import session
from thief.data.sources.current import time_for_downloads
from thief.params import MarketParams
from thief.released.forecasts import RECIPE
from thief.support import now
from thief.support.errors import InputError

TODAY, TOMORROW, DAY_AFTER = "2025-06-11", "2025-06-12", "2025-06-13"
DATA = market_with_every_input("2025-01-01", "2025-07-31")
COLUMNS = {"price": "price", "early_price": "early_price", "load": "load_forecast"}


class SimulatedProviders(Providers):
    def truth(self, kind, times):
        values = DATA.table[COLUMNS[kind]] if kind in COLUMNS else DATA.table["res_forecast"] / 3
        return values.reindex(times.tz_localize(None).floor("h")).set_axis(times)

    def weather(self, variable, latitude, longitude, run, times):
        column = "wind_speed_a" if variable.startswith("wind") else "temperature_a"
        return DATA.weather[column].reindex(times.tz_convert(CET).tz_localize(None))


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(session, "sleep", lambda seconds: None)
    with SimulatedProviders().serving(monkeypatch) as server:
        yield server


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The downloads of the first test that ran, at 07:00, for the others to start from."""
    return tmp_path_factory.mktemp("saved") / "downloads"


@pytest.fixture
def at(server, saved, tmp_path, monkeypatch):
    """Runs the command at a time of TODAY, and returns its JSON."""

    def at(time, *options):
        server.now = datetime.fromisoformat(f"{TODAY} {time}").replace(tzinfo=ZoneInfo(CET))
        result = CliRunner().invoke(app, ["forecast", "--format", "json", *options], catch_exceptions=False)
        return json.loads(result.stdout) | {"stderr": result.stderr}

    monkeypatch.setattr(now, "now", lambda: (server.now or datetime(2025, 6, 11, tzinfo=UTC)).astimezone(UTC))
    CliRunner().invoke(app, ["init", str(tmp_path), "--zone", "DE-LU"], catch_exceptions=False)
    quick = {"members": RECIPE | {"trees": RECIPE["trees"] | {"rounds": 10}}, "early_price": True, "hours_first": True}
    Project(tmp_path).set({"backtest.de.window": 100, "model.blend": quick})
    monkeypatch.chdir(tmp_path)
    if saved.exists():
        shutil.copytree(saved, ".thief/downloads")
    else:
        at("07:00", "--band-days", "0")
        shutil.copytree(".thief/downloads", saved)
    return at


def error(plan):
    prices = DATA.table.loc[plan["date"], "price"].to_numpy().repeat(4)
    return np.abs(pd.DataFrame(plan["periods"])["forecast"] - prices).mean()


def width(plan):
    periods = pd.DataFrame(plan["periods"])
    return (periods["high"] - periods["low"]).mean()


def test_through_the_day(at):
    plans = {time: at(time) for time in ("07:00", "10:30", "11:30", "14:00", "19:00")}
    assert {time: (plan["date"], plan["inputs"], plan["warnings"]) for time, plan in plans.items()} == {
        "07:00": (TOMORROW, ["price", "weather", "temperature"], []),
        "10:30": (TOMORROW, ["price", "load_forecast", "weather", "temperature"], []),
        "11:30": (TOMORROW, ["price", "load_forecast", "early_price", "weather", "temperature"], []),
        "14:00": (DAY_AFTER, ["price", "weather", "temperature"], []),
        "19:00": (DAY_AFTER, ["price", "weather", "temperature"], []),
    }
    assert set(plans["07:00"]["without"]) == {"load_forecast", "res_forecast", "early_price"}
    notes = {time: " ".join(plan["data_notes"]) for time, plan in plans.items()}
    assert "older run" in notes["07:00"] and "older run" not in notes["10:30"]
    assert plans["11:30"]["causes"] == {
        "res_forecast": "it comes out at 18:00, after as_of, the forecast's cut-off time; it is estimated from weather"
    }
    assert plans["11:30"]["as_of"] == "11:30" and "non-commercial" in notes["11:30"]
    assert "non-commercial" not in plans["11:30"]["stderr"], "a licence is said once"
    assert error(plans["11:30"]) < 4 and width(plans["11:30"]) < width(plans["10:30"]) < width(plans["07:00"])
    assert plans["14:00"]["periods"] != plans["19:00"]["periods"]

    afterwards = at("19:00", "--date", TOMORROW)
    assert afterwards["periods"] == plans["11:30"]["periods"] and "closed at 12:00 CEST" in afterwards["warnings"][0]


def test_the_record_through_two_days(at, server):
    shutil.rmtree("data/record", ignore_errors=True)
    bid = at("11:30", "--band-days", "0")
    assert {round(10 * period["charge_mw"], 9) % 1 for period in bid["periods"]} == {0} and len(bid["periods"]) == 96
    at("12:00", "--band-days", "0", "--without", "early_price")

    def track():
        return json.loads(CliRunner().invoke(app, ["track", "--format", "json"], catch_exceptions=False).stdout)

    assert (track()["waiting"], track()["missed"]) == ([TOMORROW], [])
    server.now = datetime.fromisoformat(f"{TOMORROW} 12:30").replace(tzinfo=ZoneInfo(CET))
    server.down = {"entsoe", "open_meteo"}
    scored = track()
    assert scored["missed"] == [DAY_AFTER] and scored["live"]["mae"] == pytest.approx(error(bid), abs=1e-4)


def test_exaa_is_late(at, server):
    on_time = at("10:30")
    server.times["early_price"] = "12:18"
    late = at("11:30")
    assert late["periods"] == on_time["periods"] and "not out yet" in late["causes"]["early_price"]
    with pytest.raises(InputError, match=f"early price for {TOMORROW} is required.*not out yet"):
        at("11:30", "--require", "early_price")
    assert at("12:30", "--require", "early_price")["warnings"]


@pytest.mark.parametrize(
    ("provider", "lost", "kept"),
    [("open_meteo", "weather", ["early_price"]), ("entsoe", "early_price", ["weather", "temperature"])],
)
def test_a_provider_that_is_down_from_the_start_costs_only_its_own_input(at, server, provider, lost, kept):
    shutil.rmtree(f".thief/downloads/{provider}")
    server.down = {provider}
    plan = at("11:30", "--band-days", "0")
    assert set(plan["inputs"]) == {"price", "load_forecast", *kept}
    assert plan["date"] == TOMORROW and "HTTP 503" in plan["causes"][lost]


def test_with_weather_down_a_saved_run_serves_and_without_one_the_bands_widen(at, server):
    server.down = {"open_meteo"}
    saved = at("10:30")
    assert "weather" in saved["inputs"] and "HTTP 503" in saved["stderr"]
    shutil.rmtree(".thief/downloads/open_meteo")
    without = at("10:30")
    assert "guessed from earlier days" in without["causes"]["res_forecast"] and width(without) > 1.3 * width(saved)


def test_weather_carries_on_wind_and_solar_through_a_long_outage(at, server):
    shutil.rmtree(".thief/downloads/smard/DE-LU/res_forecast")
    server.missing = {(part, f"2025-06-{day:02}") for part in ("B16", "B18", "B19") for day in range(1, 13)}
    plan = at("10:30", "--band-days", "0")
    assert "weather" in plan["inputs"] and error(plan) < 15


def test_two_days_of_prices_are_missing(at, server):
    shutil.rmtree(".thief/downloads/smard/DE-LU/price")
    server.missing = {("price", "2025-06-10"), ("price", TODAY)}
    late = at("10:30")
    assert late["date"] == TOMORROW and "the latest values are for 2025-06-09" in late["causes"]["price"]
    with pytest.raises(InputError, match=r"latest price .* is required"):
        at("10:30", "--require", "price")
    server.missing = set()
    assert width(late) > width(at("10:30")) and error(late) < 25


def test_a_desks_own_forecast_for_tomorrow_adds_to_the_downloads(at, tmp_path):
    DATA.table.loc[TOMORROW, ["res_forecast"]].to_csv("data/raw/de/vendor.csv")
    assert "res_forecast" in at("10:30", "--band-days", "0")["without"]
    Project(tmp_path).set({"market.de.published": {"res_forecast": "09:00"}})
    assert at("10:30", "--band-days", "0")["inputs"] == ["price", "load_forecast", "res_forecast", "temperature"]


def test_a_provider_that_hangs_is_given_up(at, server):
    server.stalled = {"entsoe": "hang"}
    plan = at("11:30", "--wait", "2", "--band-days", "0")
    assert plan["date"] == TOMORROW and "early_price" in plan["without"]


@pytest.mark.parametrize(("time", "seconds"), [("09:30", 240), ("09:57", 60), ("09:59", 20), ("10:00", 240)])
def test_downloads_end_before_the_gate(monkeypatch, time, seconds):
    monkeypatch.setattr(now, "now", lambda: datetime.fromisoformat(f"{TODAY} {time}Z"))
    assert time_for_downloads(MarketParams(timezone="Europe/Lisbon"), 240) == seconds
