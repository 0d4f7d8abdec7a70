"""What a daily run does when nobody is watching: never the wrong day, the right charge, and warnings that are seen."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from thief.record.store import read_record
from typer.testing import CliRunner

from tests.project import Project
from thief.artifacts.market import read_market
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.forecasting import daily
from thief.support import now
from thief.support.errors import InputError

TABLE = simulate(1, 60).table["2025-06-01":"2025-11-05"].round(2)
TODAY, TOMORROW = "2025-10-13", "2025-10-14"
ORDERS, NO_BANDS = ("--orders", "orders.csv"), ("--band-days", "0")
SETTINGS = {
    "battery.real": {"cost_per_mwh": 0, "step_mw": 0.1},
    "market.demo.as_of": "11:30",
    "backtest.demo.window": 60,
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project.create(tmp_path / "project", SETTINGS)
    monkeypatch.chdir(project.folder)
    return project


@pytest.fixture
def at(project, monkeypatch):
    """Runs a command at a time in Berlin, on what is out by then. `ends` gives the last day of a feed that stopped."""

    def at(time, *command, table=TABLE, **ends):
        moment = pd.Timestamp(time)
        monkeypatch.setattr(now, "now", lambda: moment.tz_localize("Europe/Berlin").tz_convert("UTC").to_pydatetime())
        out = table.copy()
        for column, hour in {"price": 13, "load_forecast": 10, "res_forecast": 18}.items():
            last = pd.Timestamp(ends.get(column, moment + pd.Timedelta(hours=24 - hour))).normalize()
            out.loc[last + pd.Timedelta(days=1) :, column] = np.nan
        out.to_csv("data/raw/demo/market.csv")
        result = CliRunner().invoke(app, [*command, "--format", "json"], catch_exceptions=False)
        return json.loads(result.stdout) | {"stderr": result.stderr}

    return at


def width(day):
    return np.mean([period["high"] - period["low"] for period in day["periods"]])


def test_prices_up_to_a_week_late_give_tomorrows_orders_with_a_warning_and_wider_bands(at):
    late = at(f"{TODAY} 11:30", "forecast", *ORDERS, "--quiet", price="2025-10-06")
    assert late["date"] == TOMORROW and TOMORROW in Path("orders.csv").read_text()
    assert "Warning: Prices are late" in late["stderr"] and "7 days overdue" in late["stderr"]
    assert width(late) > 1.1 * width(at(f"{TODAY} 11:30", "forecast"))
    with pytest.raises(InputError, match=r"latest price .* is required"):
        at(f"{TODAY} 11:30", "forecast", "--require", "price", price="2025-10-10")


@pytest.mark.parametrize("options", [ORDERS, ("--require", "price")])
@pytest.mark.parametrize(
    ("time", "ends", "cause"), [("11:30", {"price": "2025-10-05"}, "prices end on 2025-10-05"), ("12:00", {}, "closed")]
)
def test_a_day_that_cannot_be_bid_on_is_refused_unless_nothing_depends_on_it(at, options, time, ends, cause):
    with pytest.raises(InputError, match=f"nothing is bid.*{cause}"):
        at(f"{TODAY} {time}", "forecast", *options, **ends)
    assert not Path("orders.csv").exists() and not Path("data/record").exists()
    assert "cannot be bid" in at(f"{TODAY} {time}", "forecast", *NO_BANDS, **ends)["warnings"][0]


def test_a_gate_that_closes_during_the_fit_stops_the_bid(at, monkeypatch):
    def slow_fit(*arguments, fit=daily.curve_and_earlier):
        monkeypatch.setattr(now, "now", lambda: pd.Timestamp(f"{TODAY} 10:00:01Z").to_pydatetime())
        return fit(*arguments)

    monkeypatch.setattr(daily, "curve_and_earlier", slow_fit)
    with pytest.raises(InputError, match="closed at 12:00"):
        at(f"{TODAY} 11:59", "forecast", *ORDERS, *NO_BANDS)
    assert not Path("orders.csv").exists()


def test_a_failure_keeps_tomorrows_orders_and_moves_an_earlier_days_aside(at):
    at(f"{TODAY} 10:35", "forecast", *ORDERS, *NO_BANDS)
    bid = {name: Path(name).read_text() for name in ("orders.csv", "orders.sheet.csv")}
    Path("params.yaml").write_text("markets: [")
    for time, ending in ((f"{TODAY} 11:30", ""), (f"{TOMORROW} 10:35", ".old")):
        with pytest.raises(InputError, match=r"params\.yaml"):
            at(time, "forecast", *ORDERS)
        left = {path.name: path.read_text() for path in Path().glob("orders*")}
        assert left == {name + ending: text for name, text in bid.items()}


@pytest.mark.parametrize("filler", [0, TABLE.loc["2025-09-01", "price"].to_numpy()])
def test_prices_of_an_auction_that_has_not_closed_are_no_prices(at, filler):
    table = TABLE.copy()
    table.loc[TOMORROW, "price"] = filler
    day = at(f"{TODAY} 11:30", "forecast", *ORDERS, *NO_BANDS, table=table, price=TOMORROW)
    assert day["date"] == TOMORROW and len(day["warnings"]) == 1 and TOMORROW in day["warnings"][0]
    with pytest.raises(InputError, match="no price for"):
        at(f"{TODAY} 11:40", "settle", table=table, price=TOMORROW)
    assert day["periods"] == at(f"{TODAY} 11:30", "forecast", *ORDERS, *NO_BANDS)["periods"]


def test_the_charge_carries_over_unless_it_is_measured(at):
    first = at("2025-10-10 11:30", "forecast", *ORDERS, *NO_BANDS)
    second = at("2025-10-11 11:30", "forecast", *ORDERS, *NO_BANDS)
    assert (first["start_soc_from"], second["start_soc_from"], second["warnings"]) == ("params", "record", [])
    assert second["start_soc"] == pytest.approx(first["periods"][-1]["stored_mwh"] / 2, abs=1e-6) != 0

    Path("result.csv").write_text(f"order\n{second['orders'][0]['order']}\n")
    settled = at("2025-10-11 14:00", "settle", "--result", "result.csv")
    assert at("2025-10-11 14:15", "settle", "orders.csv")["end_soc"] == settled["end_soc"], "the result still holds"
    after_a_pause = at(f"{TODAY} 11:30", "forecast", *NO_BANDS)
    assert after_a_pause["start_soc"] == pytest.approx(settled["end_soc"]) and settled["end_soc"] > 0.05
    assert f"no orders for {TODAY}" in after_a_pause["warnings"][0]

    measured = at(f"{TODAY} 11:31", "forecast", *NO_BANDS, "--start-soc", "0.25")
    assert (measured["start_soc"], measured["start_soc_from"], measured["warnings"]) == (0.25, "measured", [])
    assert at(f"{TODAY} 11:32", "forecast", *NO_BANDS)["start_soc"] == 0.25, "a later run does not undo it"


def test_a_result_that_comes_after_the_next_forecast_corrects_the_days_that_follow(at):
    first = at("2025-10-10 11:30", "forecast", *ORDERS, *NO_BANDS)
    at("2025-10-11 11:30", "forecast", *ORDERS, *NO_BANDS)
    Path("result.csv").write_text(f"order\n{first['orders'][0]['order']}\n")
    corrected = at("2025-10-11 12:30", "settle", "--date", "2025-10-11", "--result", "result.csv")
    following = at("2025-10-11 14:15", "settle", "orders.csv", "--no-record")
    assert following["start_soc"] == pytest.approx(corrected["end_soc"]) and corrected["end_soc"] > 0.05
    assert at("2025-10-12 11:30", "forecast", *NO_BANDS)["start_soc"] == pytest.approx(following["end_soc"])


def test_orders_that_were_made_after_the_gate_never_ran(at):
    at(f"{TODAY} 12:10", "forecast", *ORDERS, *NO_BANDS, "--date", TOMORROW)
    assert "cannot have been bid" in at(f"{TODAY} 14:15", "settle", "orders.csv", "--quiet")["stderr"]
    assert at(f"{TOMORROW} 11:30", "forecast", *ORDERS, *NO_BANDS)["start_soc_from"] == "params"


def test_an_afternoon_run_does_not_cost_tomorrows_schedule(at):
    for time in ("11:30", "13:30"):
        at(f"{TODAY} {time}", "forecast", *ORDERS, *NO_BANDS)
    assert at(f"{TODAY} 14:15", "settle", "orders.csv")["date"] == TOMORROW
    assert "not renewed" in at("2025-10-15 11:30", "forecast", *NO_BANDS)["warnings"][0]


def test_a_trial_on_a_past_day_moves_no_real_bids_charge(at):
    at(f"{TODAY} 09:00", "forecast", "--date", TODAY, *NO_BANDS, "--start-soc", "0.3")
    at(f"{TODAY} 09:01", "settle")
    assert at(f"{TODAY} 11:30", "forecast", *NO_BANDS)["start_soc_from"] == "params"


def test_the_last_order_file_stands_in_for_a_day_that_the_record_lost(at):
    first = at("2025-10-10 11:30", "forecast", *ORDERS, *NO_BANDS, "--no-record")
    second = at("2025-10-11 11:30", "forecast", *ORDERS, *NO_BANDS)
    assert second["start_soc"] == pytest.approx(first["periods"][-1]["stored_mwh"] / 2, abs=1e-6) != 0


def test_a_dead_feed_reads_differently_from_one_that_is_late_by_rule(at):
    good = at(f"{TODAY} 11:30", "forecast", *ORDERS, "--quiet")
    assert good["stderr"] == "" and "comes out at 18:00" in good["causes"]["res_forecast"]
    for last in ("2025-10-10", "2025-09-24"):
        dead = at(f"{TODAY} 11:30", "forecast", *NO_BANDS, "--quiet", res_forecast=last)
        assert f"Warning: res_forecast is overdue: the latest values are for {last}" in dead["stderr"]
    assert at(f"{TODAY} 09:00", "forecast", *NO_BANDS)["warnings"] == [], "the load is not due before 10:00"


def test_notes_on_the_data_are_said_once_and_always_recorded(at):
    table = TABLE.copy()
    table.loc["2025-09-20", "load_forecast"] = np.nan
    runs = [at(f"{day} 11:30", "forecast", *NO_BANDS, table=table) for day in (TODAY, TOMORROW)]
    assert ["2025-09-20" in run["stderr"] for run in runs] == [True, False]
    recorded = [json.loads(path.read_text()) for path in Path("data/record").rglob("forecast.json")]
    assert ["2025-09-20" in " ".join(run["data_notes"]) for run in runs + recorded] == [True] * 4


def test_an_impossible_value_is_a_warning_and_a_real_extreme_that_is_carried_on_is_another(at):
    table = TABLE.copy()
    table.loc[f"{TODAY} 18:00", "price"] = 9999
    clean, spoilt = (at(f"{TODAY} 11:30", "forecast", *NO_BANDS, table=each) for each in (TABLE, table))
    assert f"price: 9999 at {TODAY} 18:00" in spoilt["warnings"][0]
    assert spoilt["expected_profit"] == pytest.approx(clean["expected_profit"], rel=0.5)
    table.loc[f"{TODAY} 18:00", "price"] = 3900
    assert "far outside" in at(f"{TODAY} 11:30", "forecast", *NO_BANDS, table=table)["warnings"][0]


def test_a_second_days_inputs_share_the_first_days_blocks(at):
    counts = []
    for day in (TODAY, TOMORROW):
        at(f"{day} 11:30", "forecast", *NO_BANDS)
        counts.append(sum(len(pd.read_parquet(path)) for path in Path("data/record/demo/blocks").iterdir()) / 24)
    assert counts[0] > 70 and counts[1] - counts[0] < 12
    max(Path("data/record/demo/blocks").iterdir(), key=lambda path: path.stat().st_size).write_bytes(b"")
    at(f"{TOMORROW} 11:40", "forecast", *NO_BANDS)
    assert all(len(read_market(entry.folder / "inputs").table) for entry in read_record("demo")), "it is mended"
