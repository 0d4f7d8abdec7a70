"""The books agree with the exchange: which bid was sent, what it traded, and what no calculation may replace."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.project import Project
from thief.commands import desk
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.support import now
from thief.support.errors import InputError

TABLE = simulate(1, 60).table["2025-06-01":"2025-11-05"].round(2)
TODAY, TOMORROW = "2025-10-13", "2025-10-14"
SETTINGS = {"battery.real": {"cost_per_mwh": 0, "step_mw": 0.1, "cycles_per_day": 1}, "battery.orders": {"blocks": 4}}
ROUTINE = ("settle", "orders.csv", "--schedules", "schedules")
SCHEDULE = Path(f"schedules/{TOMORROW}.csv")


@pytest.fixture
def at(tmp_path, monkeypatch):
    monkeypatch.chdir(Project.create(tmp_path, SETTINGS | {"hierarchies": ["block"]}).folder)

    def at(time, *command):
        moment = pd.Timestamp(time if len(time) > 5 else f"{TODAY} {time}")
        monkeypatch.setattr(now, "now", moment.tz_localize("Europe/Berlin").to_pydatetime)
        priced = TABLE.index < (moment + pd.Timedelta(hours=35)).normalize()
        TABLE.assign(price=TABLE["price"].where(priced)).to_csv("data/raw/demo/market.csv")
        arguments = command if command[0] == "sent" else [*command, "--format", "json"]
        stdout = CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
        return stdout if command[0] == "sent" else json.loads(stdout)

    return at


@pytest.fixture
def bids(at):
    """The ids of the morning's two. early.csv has the first, and result.csv is what the exchange made of that."""
    early = at("10:35", "forecast", "--orders", "orders.csv", "--without", "res_forecast")
    shutil.copy("orders.csv", "early.csv")
    late = at("11:30", "forecast", "--orders", "orders.csv")
    write_result(at("14:00", "settle", "early.csv", "--no-record")["accepted"])
    return early["bid"], late["bid"]


def write_result(names):
    Path("result.csv").write_text("\n".join(["order", *names]))


def test_names_and_files_say_whose_they_are(at, bids):
    rows = pd.read_csv("orders.csv", keep_default_na=False)
    assert bids[0] != bids[1] and list(rows)[-7:-4] == ["market", "battery", "bid"] and set(rows["bid"]) == {bids[1]}
    assert rows["order"].str.fullmatch(rf"{bids[1]}-[a-z0-9-]{{1,21}}").all()
    at("14:15", *ROUTINE)
    assert pd.read_csv(SCHEDULE)[["market", "bid"]].drop_duplicates().values.tolist() == [["demo", bids[1]]]
    rows.assign(market="fr").to_csv("other.csv", index=False)
    with pytest.raises(InputError, match="are for the market fr"):
        at("14:15", "settle", "other.csv")


def test_a_result_is_refused_beside_another_bids_file_and_finds_its_own_without_one(at, bids):
    with pytest.raises(InputError, match="result of another bid"):
        at("14:00", "settle", "orders.csv", "--result", "result.csv")
    settled = at("14:00", "settle", "--result", "result.csv")
    assert (settled["bid"], settled["known_from"]) == (bids[0], "result")


def test_the_routine_keeps_a_confirmed_schedule(at, bids):
    confirmed = at("14:00", "settle", "early.csv", "--result", "result.csv", "--schedules", "schedules")
    schedule = SCHEDULE.read_text()
    assert at("14:15", *ROUTINE)["periods"] == confirmed["periods"] and SCHEDULE.read_text() == schedule
    with pytest.raises(InputError, match="is for other orders, and it holds"):
        at("14:20", "sent", "orders.csv")


def test_a_what_if_changes_nothing(at, bids):
    confirmed = at("14:00", "settle", "early.csv", "--result", "result.csv", "--schedules", "schedules")
    files, schedule = set(Path("data/record").rglob("*")), SCHEDULE.read_text()
    what_if = at("14:10", *ROUTINE, "--prices", "data/raw/demo/market.csv")
    assert (what_if["bid"], what_if["known_from"]) == (bids[1], "what_if") and "what-if" in what_if["warnings"][0]
    assert set(Path("data/record").rglob("*")) == files and SCHEDULE.read_text() == schedule
    assert at("14:15", "settle")["profit"] == confirmed["profit"]


def test_without_a_word_the_last_bid_is_assumed_and_thief_sent_names_another(at, bids):
    assumed, tracked = at("14:15", *ROUTINE), at("14:16", "track")
    assert (assumed["bid"], assumed["known_from"], assumed["warnings"]) == (bids[1], "assumed", [])
    assert tracked["days"][0]["bid"] == bids[1] and any("we assume" in remark for remark in tracked["remarks"])
    assert bids[0] in at("14:20", "sent", "early.csv")
    settled, (tracked,) = at("14:30", *ROUTINE), at("14:31", "track")["days"]
    assert (settled["bid"], settled["known_from"]) == (tracked["bid"], tracked["known_from"]) == (bids[0], "sent")
    assert tracked["profit"] == pytest.approx(settled["profit"]) != assumed["profit"]


def test_the_next_charge_follows_an_edited_file_that_was_sent(at, bids):
    rows = pd.read_csv("orders.csv")
    rows[:1].assign(order="mine", group="", parent="", loop="", side="buy", volume_mw=1, limit_price=4000).to_csv(
        "edited.csv", index=False
    )
    assert "match no recorded bid" in at("14:00", "settle", "edited.csv", "--no-record")["warnings"][0]
    at("11:45", "sent", "edited.csv")
    assert at(f"{TOMORROW} 10:35", "forecast", "--orders", "orders.csv")["start_soc"] == pytest.approx(0.475)


def test_energy_that_was_not_sold_is_booked_once(at, bids):
    accepted = at("14:00", "settle", "orders.csv", "--no-record")
    rows = pd.read_csv("orders.csv").query("order in @accepted['accepted']")
    write_result(rows.loc[rows["order"] != rows.query("side == 'sell'")["order"].iloc[-1], "order"].unique())
    first = at("14:00", "settle", "orders.csv", "--result", "result.csv")
    at(f"{TOMORROW} 11:30", "forecast", "--orders", "orders.csv")
    second = at(f"{TOMORROW} 14:15", *ROUTINE)
    totals = at(f"{TOMORROW} 14:30", "track")["live"]
    assert second["start_soc"] == pytest.approx(first["end_soc"]) and first["end_soc"] > 0.4
    assert totals["profit"] == pytest.approx(first["profit"] + second["profit"])
    assert totals["calculated_profit"] == pytest.approx(accepted["profit"] + second["profit"]) != totals["profit"]


@pytest.mark.parametrize("has_written", [False, True])
def test_whenever_a_run_is_killed_the_file_that_is_there_is_a_recorded_bid(at, monkeypatch, has_written):
    first, write = at("10:35", "forecast", "--orders", "orders.csv")["bid"], desk.write_orders

    def killed(*arguments):
        if has_written:
            write(*arguments)
        raise MemoryError

    monkeypatch.setattr(desk, "write_orders", killed)
    with pytest.raises(MemoryError):
        at("11:30", "forecast", "--orders", "orders.csv", "--start-soc", "0.6")
    settled = at("14:15", *ROUTINE)
    assert (settled["bid"] != first, settled["start_soc"], settled["warnings"]) == (has_written, 0.6 * has_written, [])
    assert at("14:30", "track")["days"][0]["bid"] == settled["bid"]
