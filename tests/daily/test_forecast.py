import io
import json
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.helpers import market_with_every_input
from tests.project import Project
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.forecasting.scenarios import BAND, ErrorScenarios, quantiles
from thief.market.auction import delivery_periods
from thief.support.errors import InputError

AUTUMN = "2025-10-26"
SETTINGS = {
    "models": ["arx", "narx"],
    "model.narx": {"members": 2},
    "backtest.demo": {"window": 60, "start": AUTUMN, "end": "2025-10-27"},
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project.create(tmp_path / "project", SETTINGS)
    monkeypatch.chdir(project.folder)
    return project


def forecast(*options):
    return CliRunner().invoke(app, ["forecast", "--market", "demo", *options], catch_exceptions=False).stdout


def rows(*options):
    return pd.read_csv(io.StringIO(forecast("--format", "csv", *options)))


def write_files(project, table):
    table.to_csv(project.folder / "data/raw/demo/market.csv")


def backtest(project, model):
    project.reconcile_here("demo", model, "spread")
    return pd.read_parquet(f"data/reconciled/demo/{model}/spread.parquet").set_index("time")["forecast"]


@pytest.mark.parametrize(("model", "resolution"), [("arx", 15), ("narx", 60), ("blend", 60)])
def test_it_equals_the_backtest_in_real_delivery_periods(project, model, resolution):
    project.set({"market.demo.resolution": resolution, "market.demo.drift": 0})
    expected = backtest(project, model)
    shutil.rmtree("data/features")

    live = rows("--model", model, "--date", AUTUMN)
    assert list(live)[:4] == ["time", "forecast", "charge_mw", "discharge_mw"]
    assert len(live) == 25 * 60 // resolution
    assert {"2025-10-26T02:00+02:00", "2025-10-26T02:00+01:00"} <= set(live["time"])
    np.testing.assert_allclose(live["forecast"], expected[pd.to_datetime(live["time"].str[:16])], atol=1e-5)


@pytest.mark.usefixtures("stopped_clock")
def test_the_default_day_is_the_first_without_prices_and_later_data_changes_nothing(project):
    table = simulate(1, 60).table["2025-01-01":"2025-04-30"].copy()
    write_files(project, table)
    with_hindsight = rows("--date", "2025-03-30")
    table.loc["2025-03-30 01:00":, "price"] = np.nan
    write_files(project, table[:"2025-03-30"])
    pd.testing.assert_frame_equal(rows(), with_hindsight, check_exact=True)
    assert len(with_hindsight) == 23 and "simulated" not in with_hindsight


@pytest.mark.usefixtures("stopped_clock")
def test_missing_renewables_are_named_and_can_be_required_or_left_out(project):
    table = simulate(1, 60).table["2025-10-01":].copy()
    table.loc["2026-01-01", "res_forecast"] = np.nan
    write_files(project, table)
    with pytest.raises(InputError, match=r"renewables forecast for 2026-01-01 is required, but missing: not out yet"):
        forecast("--require", "res_forecast")
    heading = forecast().split("\n\n")[0]
    assert all(words in heading for words in ("the paper's convention", "is over", "Without res_forecast: not out"))
    left_out = rows("--without", "res_forecast")
    write_files(project, table.drop(columns="res_forecast"))
    pd.testing.assert_frame_equal(left_out, rows())


def test_a_short_history_shortens_the_window_and_a_shorter_input_is_left_out(project):
    table = simulate(1, 60).table["2025-11-10":].copy()
    table.loc[:"2025-12-20", "res_forecast"] = np.nan
    write_files(project, table)
    content = json.loads(forecast("--format", "json"))
    assert content["inputs"] == ["price", "load_forecast"] and "too little history" in content["causes"]["res_forecast"]
    project.set({"backtest.demo.window": 45})
    assert json.loads(forecast("--format", "json"))["periods"] == content["periods"]


def test_with_as_of_it_equals_the_backtest(project):
    data = market_with_every_input("2025-06-01", "2025-10-31")
    write_files(project, data.table.drop(columns="imports"))
    (project.folder / "data/raw/demo/weather").mkdir()
    data.weather.to_csv(project.folder / "data/raw/demo/weather/places.csv")
    project.set({"market.demo.as_of": "11:30", "market.demo.weather": "files", "model.blend.early_price": True})
    live = rows("--model", "blend", "--date", AUTUMN)
    expected = backtest(project, "blend")[pd.to_datetime(live["time"].str[:16])]
    np.testing.assert_allclose(live["forecast"], expected, atol=1e-5)


@pytest.mark.parametrize(
    ("timezone", "zone", "first"),
    [("Europe/Lisbon", "PT", "2025-06-10T23:00+01:00"), ("Europe/Helsinki", None, "2025-06-11T01:00+03:00")],
)
@pytest.mark.usefixtures("stopped_clock")
def test_the_day_is_the_auctions_and_times_are_local(project, timezone, zone, first):
    table = simulate(1, 60).table["2025-04-01":"2025-06-11"].copy()
    table.loc["2025-06-11", "price"] = np.nan
    write_files(project, table.tz_localize("Europe/Berlin").tz_convert("UTC"))
    central = rows()
    project.set({"market.demo": {"timezone": timezone, "zone": zone}})
    local = rows()
    assert local["time"][0] == first
    pd.testing.assert_frame_equal(local.drop(columns="time"), central.drop(columns="time"))


def test_the_market_must_be_named_where_there_are_several(project):
    project.set({"markets": ["demo", "de"]})
    with pytest.raises(InputError, match=r"--market: needed.*demo, de"):
        CliRunner().invoke(app, ["forecast"], catch_exceptions=False)


def test_the_formats_agree_and_are_labelled_simulated(project):
    project.set({"battery.real.cost_per_mwh": 0})
    content, table, csv = json.loads(forecast("--format", "json")), forecast("--picture", "day.png"), rows()
    pd.testing.assert_frame_equal(pd.DataFrame(content["periods"]), csv.loc[:, :"high"])
    assert content["expected_profit"] == pytest.approx(
        csv["forecast"] @ (csv["discharge_mw"] - csv["charge_mw"]), abs=0.01
    )
    assert content["expected_profit"] > 0 and f"{content['expected_profit']:,.2f} EUR" in table
    assert content["simulated"] and "simulated" in table and csv["simulated"].all()
    assert (project.folder / "day.png").read_bytes().startswith(b"\x89PNG")


def test_bands_come_from_a_backtest_of_the_days_before(project):
    project.set({"battery.real.cost_per_mwh": 0, "model.arx.refit_every": 30})
    project.set({"backtest.demo": {"window": 30, "start": "2025-05-02", "end": "2025-05-31"}, "hierarchies": ["block"]})
    project.reconcile_here("demo", "arx", "block")
    past = pd.read_parquet("data/reconciled/demo/arx/block.parquet").set_index("time")["forecast"]
    errors = (simulate(1, 60, drift=30).table["price"] - past).dropna().to_numpy().reshape(30, 24)

    project.set({"backtest.demo.window": 60})
    content = json.loads(forecast("--date", "2025-06-01", "--format", "json"))
    periods, trades = pd.DataFrame(content["periods"]), pd.DataFrame(content["trades"])
    scenarios = periods["forecast"].to_numpy() + ErrorScenarios(
        errors, np.append(past, periods["forecast"]).reshape(31, 24)
    ).on(30)
    np.testing.assert_allclose(periods[["low", "high"]].T, quantiles(scenarios, BAND), atol=1e-4)
    assert content["loss_chance"] == pytest.approx(
        np.mean(scenarios @ (periods["discharge_mw"] - periods["charge_mw"]) < 0), abs=1e-6
    )
    assert trades["expected_profit"].sum() == pytest.approx(content["expected_profit"], abs=1e-4)
    widest = content["spreads"][0]
    expected = quantiles(scenarios[:, [23]] - scenarios[:, [0]], BAND)[:, 0]
    assert widest["name"] == "spread_h00_h23" and [widest["low"], widest["high"]] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("days", ["0", "5"])
def test_a_day_without_bands_or_trades(project, days):
    project.set({"battery.real.cost_per_mwh": 1e5})
    content = json.loads(forecast("--band-days", days, "--format", "json"))
    assert content["trades"] == [] and "loss_chance" not in content and "low" not in content["periods"][0]
    assert forecast("--details", "--band-days", days, "--picture", "day.svg").endswith("Expected profit: 0.00 EUR\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--date", "2026-01-09"], "last day that can be forecast is 2026-01-08"),
        (["--require", "wind"], "--require: unknown choice"),
        (["--date", "2018-01-20"], "too little history.*move --date"),
        (["--date", "1/2/2025"], "YYYY-MM-DD"),
        (["--model", "arz"], "Did you mean 'arx'"),
        (["--format", "xml"], "Valid: table, csv, json"),
        (["--without", "price"], "--without: unknown choice"),
        (["--resolution", "30"], "--resolution.*Valid: 60, 15"),
        (["--start-soc", "50"], "--start-soc: 50 is outside the range from.*0.5 for half full"),
        (["--start-soc", "nan"], "--start-soc: nan is outside the range from"),
    ],
)
def test_mistakes_get_one_message(project, options, message):
    with pytest.raises(InputError, match=message):
        forecast(*options)


@pytest.mark.parametrize("timezone", ["Europe/Lisbon", "Europe/Berlin", "Europe/Helsinki", "Atlantic/Azores"])
def test_a_years_delivery_periods_follow_each_other(timezone):
    first, *others = (
        delivery_periods(day.date(), timezone, 60) for day in pd.date_range(date(2025, 1, 1), periods=365)
    )
    assert sorted(map(len, others))[::363] == [23, 25]
    assert set(np.diff(first.append(others))) == {pd.Timedelta(hours=1)}


def test_any_project_gives_quarter_hours_and_says_where_the_periods_are_not_the_markets(project):
    write_files(project, simulate(1, 15).table["2025-07-01":])
    assert "auction clears in quarter-hours" in forecast("--band-days", "0")
    assert "Note" not in forecast("--band-days", "0", "--date", "2025-09-30")
    content = json.loads(forecast("--band-days", "0", "--resolution", "15", "--format", "json"))
    assert len(content["periods"]) == 96 and content["notes"] == []
    write_files(project, simulate(1, 60).table["2025-10-01":])
    assert "prices are hourly" in forecast("--band-days", "0", "--resolution", "15")


def test_the_real_charge_moves_the_start_but_not_the_end(project):
    project.set({"battery.real.start_soc": 0.25, "battery.real.step_mw": 0.1})
    write_files(project, simulate(1, 15).table["2025-10-01":])
    found = rows("--start-soc", "0.9", "--band-days", "0")
    stored = 1.8 + np.cumsum(0.95 * found["charge_mw"] - found["discharge_mw"] / 0.95)
    np.testing.assert_allclose(found["stored_mwh"], stored, atol=1e-5)
    assert 0.5 <= stored.iloc[-1] < 0.5 + 0.1 / 0.95
    assert "A better schedule in such steps could add at most" in forecast("--band-days", "0", "--resolution", "15")
