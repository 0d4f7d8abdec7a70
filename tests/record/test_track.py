"""The record of live forecasts, and `thief track`."""

import io
import json
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from thief.live.plan import plan_from
from thief.record.store import read_record
from typer.testing import CliRunner

from tests.project import Project
from thief.artifacts.market import read_market
from thief.assets.schedules.dispatch import dispatch
from thief.bidding.formats import as_content
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.params import RealBattery
from thief.support import now
from thief.support.errors import InputError

TABLE = simulate(1, 60).table["2025-06-01":"2025-11-05"]
BATTERY = {"cost_per_mwh": 0, "buy_fee": 3, "step_mw": 0.5}


def publish(last_priced):
    table = TABLE.copy()
    table.loc[pd.Timestamp(last_priced) + pd.Timedelta(days=1) :, "price"] = np.nan
    table.to_csv("data/raw/demo/market.csv")


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project.create(tmp_path / "project", {"battery.real": BATTERY})
    monkeypatch.chdir(project.folder)
    return project


@pytest.fixture
def at(project, monkeypatch):
    """Runs a command at a time in Berlin, with the prices that are out by then."""

    def at(time, *command):
        moment = pd.Timestamp(time, tz="Europe/Berlin")
        monkeypatch.setattr(now, "now", lambda: datetime.fromisoformat(moment.tz_convert("UTC").isoformat()))
        publish((moment + pd.Timedelta(hours=11)).date())
        result = CliRunner().invoke(app, command, catch_exceptions=False)
        return json.loads(result.stdout) if "json" in command else result.stdout + result.stderr

    return at


FORECAST, TRACK = ("forecast", "--format", "json"), ("track", "--format", "json")


def test_the_last_forecast_before_the_gate_is_scored_as_it_was_issued(at, project):
    at("2025-10-13 09:00", *FORECAST, "--without", "load_forecast")
    bid = at("2025-10-13 11:59:59", *FORECAST, "--start-soc", "0.5")
    at("2025-10-13 12:00", *FORECAST, "--without", "res_forecast")
    at("2025-10-13 11:59:59.5", *FORECAST, "--no-record")
    assert [entry.live for entry in read_record("demo")] == [True, True, False]
    waiting = at("2025-10-13 12:30", *TRACK)
    assert (waiting["live"], waiting["waiting"]) == ({"days": 0}, ["2025-10-14"])

    project.set({"battery.real.power_mw": 7})
    scores = at("2025-10-13 13:30", *TRACK)
    periods, prices = pd.DataFrame(bid["periods"]), TABLE.loc["2025-10-14", "price"].to_numpy()
    battery, yesterday = RealBattery(start_soc=0.5, end_soc=0, **BATTERY), TABLE.loc["2025-10-13", "price"].to_numpy()
    expected = {
        "days": 1,
        "mae": np.abs(periods["forecast"] - prices).mean(),
        "rmse": np.sqrt(np.mean((periods["forecast"] - prices) ** 2)),
        "naive_mae": np.abs(yesterday - prices).mean(),
        "coverage": 100 * np.mean((periods["low"] <= prices) & (prices <= periods["high"])),
        "profit": periods["discharge_mw"] @ prices - periods["charge_mw"] @ (prices + 3),
        "naive_profit": dispatch(yesterday, 1, battery).profit(prices),
        "oracle_profit": dispatch(prices, 1, battery).profit(prices),
    }
    assert {name: scores["live"][name] for name in expected} == pytest.approx(expected, abs=1e-4)
    assert scores["after_gate"] == {"days": 0} and scores["missed"] == scores["waiting"] == []


def test_missed_days_are_listed_and_late_forecasts_never_count(at):
    at("2025-10-20 15:00", *FORECAST, "--date", "2025-09-01")
    assert at("2025-10-22 15:00", *TRACK)["missed"] == []
    at("2025-10-23 12:10", *FORECAST)
    at("2025-10-25 11:00", *FORECAST, "--resolution", "15")
    # The clocks have changed, and the gate with them: 10:30 UTC is now in time.
    at("2025-10-27 11:30", *FORECAST, "--band-days", "0")
    at("2025-10-29 10:00", *FORECAST, "--date", "2025-10-27")
    scores = at("2025-10-29 11:00", *TRACK)
    assert scores["missed"] == ["2025-10-24", "2025-10-25", "2025-10-27", "2025-10-29"]
    assert [day["date"] for day in scores["days"] if day["kind"] == "live"] == ["2025-10-26", "2025-10-28"]
    assert (scores["live"]["days"], scores["after_gate"]["days"]) == (2, 3)
    assert at("2025-10-29 12:00", *TRACK, "--since", "2025-10-27")["missed"] == [
        "2025-10-27",
        "2025-10-29",
        "2025-10-30",
    ]

    text, page = at("2025-10-29 11:00", "track"), Path("reports/track/demo.html").read_text(encoding="utf-8")
    for words in (
        "2 days live",
        "Missed 4 days: 2025-10-24 to 2025-10-25",
        "After the gate",
        f"{scores['live']['mae']:.2f}",
    ):
        assert words in text and words in page
    assert page.count("data:image/png") == 2
    csv = pd.read_csv(io.StringIO(at("2025-10-29 11:00", "track", "--format", "csv").split("The page")[0]))
    assert list(csv.loc[csv["missed"], "date"]) == scores["missed"]


def test_an_outage_shows(at, project):
    at("2025-10-13 11:00", *FORECAST, "--band-days", "0", "--resolution", "15")
    assert "scored against hourly prices on 2025-10-14" in at("2025-10-16 13:00", "track")
    for output in ("table", "csv"):
        assert "2025-10-17" in at("2025-10-16 13:00", "track", "--since", "2025-10-16", "--format", output)


def test_a_run_for_the_day_after_tomorrow_hides_no_missed_morning(at):
    assert at("2025-10-13 13:30", *FORECAST, "--band-days", "0")["date"] == "2025-10-15"
    assert at("2025-10-14 14:30", *TRACK)["missed"] == ["2025-10-15"]
    assert "Warning: demo: no forecast was made this morning" in at("2025-10-14 14:30", "track", "--quiet")


def test_an_entry_holds_what_it_takes_to_make_its_forecast_again(at, project):
    project.set({"market.fr": {"timezone": "Europe/Paris"}, "market.demo.neighbours": ["fr"]})
    project.set({"model.arx.inputs": "rich", "run.scheduler": "tcp://user:secret@127.0.0.1:1"})
    Path("data/raw/fr").mkdir()
    simulate(2, 60).table["2025-06-01":"2025-11-05"].to_csv("data/raw/fr/market.csv")
    issued = at("2025-10-13 11:00", *FORECAST, "--without", "load_forecast", "--start-soc", "0.3")
    publish("2025-11-01")
    (entry,) = read_record("demo")
    inputs = read_market(entry.folder / "inputs")
    assert inputs.table["price"].last_valid_index() == pd.Timestamp("2025-10-13 23:00")
    assert as_content(plan_from(inputs, entry.job))["periods"] == issued["periods"]
    stored = (entry.folder / "forecast.json").read_text(encoding="utf-8")
    assert json.loads(stored)["format_version"] == 1 and "secret" not in stored
    assert "record" not in project.run("git", "status", "--short", "-uall", "data").stdout


def test_runs_at_once_lose_nothing(project):
    frozen = (
        "from thief import now, cli; t = now.now().replace(2025, 1, 1, 1, 1, 1, 0); now.now = lambda: t; cli.main()"
    )
    command = [sys.executable, "-c", frozen, "forecast", "--band-days", "0", "--picture", "day.svg"]
    runs = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    first, second = read_record("demo")
    assert first.issued == second.issued and first.periods.equals(second.periods)
    assert "simulated data" in CliRunner().invoke(app, ["track"], catch_exceptions=False).stdout


def test_a_record_that_cannot_be_written_does_not_cost_the_schedule(at):
    Path("data/record").touch()
    assert all(words in at("2025-10-13 11:00", "forecast") for words in ("Expected profit", "is not recorded"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:500], "bid.json: damaged"),
        (lambda text: text.replace('"live"', '"alive"'), "it lacks 'live'"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 9'), "newer release"),
        (lambda text: "[]", "bid.json: damaged"),
    ],
)
def test_a_faulty_entry_costs_only_itself_and_a_half_written_one_is_passed_by(at, change, message):
    with pytest.raises(InputError, match="no forecast is recorded yet"):
        at("2025-10-13 10:00", *TRACK)
    at("2025-10-13 11:00", *FORECAST, "--band-days", "0")
    (path,) = Path("data/record").rglob("bid.json")
    path.parent.with_name("20251013T090100Z-00000000.partial").mkdir()
    path.write_text(change(path.read_text(encoding="utf-8")), encoding="utf-8")
    at("2025-10-14 11:00", *FORECAST, "--band-days", "0")
    assert message in at("2025-10-14 14:00", "track", "--quiet")
    assert at("2025-10-14 14:00", *TRACK)["live"]["days"] == 1


def test_an_entry_is_scored_though_todays_schema_refuses_a_setting_and_refused_if_simulated(at):
    at("2025-10-13 11:00", *FORECAST, "--band-days", "0")
    (path,) = Path("data/record").rglob("bid.json")
    scores = at("2025-10-13 14:00", *TRACK)
    path.write_text(path.read_text(encoding="utf-8").replace('"max_gap_days"', '"gone"'), encoding="utf-8")
    assert at("2025-10-13 14:00", *TRACK) == scores
    path.write_text(path.read_text("utf-8").replace('"simulated": false', '"simulated": true'), encoding="utf-8")
    with pytest.raises(InputError, match="made from simulated data"):
        at("2025-10-13 14:00", *TRACK)
