"""From `thief forecast --orders` through `thief settle` to `thief track`, on the simulated market."""

import io
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import thief
from tests.bidding.nord_pool import auction_reply
from tests.helpers import SHARED, needs_shared
from tests.literal import clear, plain_day, run_battery
from tests.project import Project
from tests.released.test_names import SECOND_RELEASE, unpack_release
from thief.bidding.files.order_file import COLUMNS
from thief.bidding.files.order_reader import read_order_file
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.market.auction import delivery_periods
from thief.params import MarketParams
from thief.record.bids import read_bids
from thief.record.folders import Book
from thief.support.errors import InputError

DAY, TABLE = "2025-10-14", simulate(1, 60).table["2025-06-01":"2025-11-05"]
BATTERY = {"cost_per_mwh": 5, "buy_fee": 3, "step_mw": 0.1, "cycles_per_day": 2}
RULES = {"groups": 3, "blocks": 6}


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project.create(tmp_path / "project", {"battery.real": BATTERY, "battery.orders": RULES})
    monkeypatch.chdir(project.folder)
    TABLE.to_csv("data/raw/demo/market.csv")
    return project


def run(*command):
    return CliRunner().invoke(app, command, catch_exceptions=False).stdout


def as_json(*command):
    return json.loads(run(*command, "--format", "json"))


def bid(*options, day=DAY):
    return as_json("forecast", "--date", day, "--orders", "orders.csv", *options)


def literally_settled(prices, **battery):
    orders = read_order_file(Path("orders.csv"), MarketParams(timezone="Europe/Berlin")).orders
    accepted = clear(orders, prices, np.random.default_rng(0))
    return accepted, run_battery(accepted, prices, plain_day(len(prices), **BATTERY | battery))[0]


@pytest.mark.parametrize(("day", "hours"), [(DAY, 24), ("2025-10-26", 25), ("2025-03-30", 23)])
def test_forecast_settle_and_track_agree_with_a_literal_auction(project, day, hours):
    table = simulate(1, 60).table["2024-12-01":"2025-11-05"].round(2)
    real = pd.date_range("2024-12-01", "2025-11-05 23:00", freq="h", tz="Europe/Berlin", name="time")
    table = table.loc[real.tz_localize(None)].set_axis(real)
    table.loc[["2025-10-26 02:00+02:00", "2025-10-26 02:00+01:00"], "price"] = 150, -90
    table.to_csv("data/raw/demo/market.csv")
    issued = bid("--start-soc", "0.3", "--picture", "day.png", day=day)
    assert pd.read_csv("orders.csv", keep_default_na=False)[COLUMNS].to_dict("records") == issued["orders"]
    assert any(row["group"] for row in issued["orders"]) and Path("day.png").stat().st_size
    assert {"expected_profit", "loss_chance", "short_mwh", "over_mwh"} < set(issued["orders_outlook"])
    assert issued["orders_outlook"]["expected_profit"] > issued["expected_profit"]

    # The orders keep the battery and the charge that they were made for.
    project.set({"battery.real.capacity_mwh": 1})
    prices = table.loc[day, "price"].to_numpy()
    accepted, profit = literally_settled(prices, start_soc=0.3)
    settled = as_json("settle", "orders.csv")
    assert settled == as_json("settle") == as_json("settle", "--date", day, "--prices", "data/raw/demo/market.csv")
    assert [row["price"] for row in settled["periods"]] == pytest.approx(prices) and len(prices) == hours
    assert set(settled["accepted"]) == {order.name for order in accepted} and not settled["warnings"] + settled["notes"]
    (tracked,) = as_json("track")["days"]
    assert [settled["profit"], tracked["profit"]] == pytest.approx([profit, profit], abs=1e-5)
    assert tracked["expected_profit"] == issued["orders_outlook"]["expected_profit"]
    sold = np.array([row["discharge_mw"] - row["charge_mw"] for row in issued["periods"]])
    errors = prices - [row["forecast"] for row in issued["periods"]]
    assert tracked["schedule_profit"] == pytest.approx(issued["expected_profit"] + errors @ sold, abs=1e-4)


def test_the_tables_say_it_in_words(project):
    brief = run("forecast", "--date", DAY, "--orders", "orders.csv", "--resolution", "15")
    assert len(brief.splitlines()) < 24 and all(
        words in brief for words in ("lose at most", "before wear", "orders.csv")
    )
    printed = run("forecast", "--date", DAY, "--orders", "orders.csv", "--details")
    assert "Their expected profit is" in printed and "chance of loss" in printed and "paradoxical" in printed
    assert all(name in printed for name in pd.read_csv("orders.csv")["order"])
    assert "should have been accepted" in run("settle") and "Fixed schedule's" in run("track")
    assert len(pd.read_csv(io.StringIO(run("settle", "--format", "csv")))) == 24


def test_without_battery_orders_the_fixed_schedule_is_bid_in_ticks(project):
    project.set({"battery.orders": None, "battery.real.step_mw": None})
    assert "orders" not in as_json("forecast", "--date", DAY, "--no-record")
    issued = bid("--no-record")
    periods, rows = pd.DataFrame(issued["periods"]), pd.read_csv("orders.csv")
    for figure in ("expected_profit", "low_profit", "loss_chance"):
        assert issued["orders_outlook"][figure] == pytest.approx(issued[figure], abs=1e-5)
    assert rows[["group", "loop", "parent"]].isna().all(axis=None) and rows["order"].is_unique
    assert set(zip(rows["side"], rows["limit_price"], strict=True)) == {("buy", 4000), ("sell", -500)}
    columns = ["charge_mw", "discharge_mw", "stored_mwh"]
    np.testing.assert_allclose(pd.DataFrame(as_json("settle", "orders.csv")["periods"])[columns], periods[columns])


def test_the_exchanges_result_shows_what_a_rejection_leaves(project):
    bid()
    by_prices = as_json("settle")
    accepted, _ = literally_settled(TABLE.loc[DAY, "price"].to_numpy())
    last_sale = max((order for order in accepted if order.side == "sell"), key=lambda order: order.first)
    Path("result.csv").write_text("\n".join(["order", *(order.name for order in accepted if order != last_sale)]))
    settled = as_json("settle", "--result", "result.csv")
    assert settled["rejected_within_limit"] == [last_sale.name]
    assert "MWh above the planned charge" in settled["warnings"][-1]
    assert settled["end_soc"] - by_prices["end_soc"] == pytest.approx(sum(last_sale.volumes_mw) / 0.95 / 2)

    # The schedule does not have to wait for the providers' prices.
    TABLE[:"2025-10-13"].to_csv("data/raw/demo/market.csv")
    early = as_json("settle", "--result", "result.csv")
    assert (early["profit"], early["end_soc"]) == (None, settled["end_soc"])
    assert as_json("settle")["end_soc"] == settled["end_soc"], "the result holds"
    bid(day="2025-10-15")
    with pytest.raises(InputError, match="no price for 2025-10-15T00:00"):
        run("settle")


def test_a_sale_without_its_purchase_must_be_bought_back(project):
    header = "order,group,loop,parent,side,start,end,volume_mw,limit_price"
    Path("orders.csv").write_text(f"{header}\nx,,,,sell,2025-10-14 18:00,2025-10-14 19:00,0.8,-500\n")
    assert "which --start-soc sets.\nBuy 0.80 MWh" in run("settle", "orders.csv")
    Path("trades.json").write_text("[]")
    assert "The result accepts no order" in run("settle", "orders.csv", "--result", "trades.json")
    assert as_json("settle", "orders.csv", "--start-soc", "0.5")["left_to_buy_mwh"] == 0
    with pytest.raises(InputError, match="these orders are for 2025-10-14, not for 2025-10-15"):
        run("settle", "orders.csv", "--date", "2025-10-15")


def test_a_day_without_orders_settles_to_nothing(project):
    project.set({"battery.real.cost_per_mwh": 5000})
    assert bid()["orders"] == [] and len(Path("orders.csv").read_text().splitlines()) == 1
    settled = as_json("settle", "orders.csv")
    assert (settled["date"], settled["accepted"], settled["profit"]) == (DAY, [], 0)


def test_request_bodies_take_the_replys_limits_and_a_reply_for_another_day_writes_nothing(project):
    Path("reply.json").write_text(json.dumps(auction_reply(delivery_periods(DAY, "Europe/Berlin", 15), floor=-700)))
    options = ["--auction", "reply.json", "--area", "FI"]
    with pytest.raises(InputError, match="this auction is for delivery on 2025-10-14"):
        bid(*options, day="2025-10-15")
    assert not list(Path().glob("*orders*")) and not read_bids(Book("demo"))
    rows = pd.DataFrame(bid(*options)["orders"])
    bodies = [request["body"] for request in json.loads(Path("orders.nordpool.json").read_text())]
    names = {block["name"] for body in bodies for block in body.get("blocks", [])}
    assert names >= set(rows.loc[rows["group"] != "", "order"]) and rows["limit_price"].min() == -700
    assert as_json("settle", "orders.csv")["accepted"]
    bid()
    assert not Path("orders.nordpool.json").exists()


def test_an_edited_file_keeps_the_forecasts_battery_and_charge(project):
    bid("--start-soc", "0.8")
    whole, rows = as_json("settle", "orders.csv"), pd.read_csv("orders.csv")
    spare = rows.loc[rows["group"].notna() & ~rows["order"].isin(whole["accepted"]), "order"].iloc[0]
    rows[(rows["order"] != spare) & (rows["parent"] != spare)].to_csv("edited.csv", index=False)
    assert (
        as_json("settle", "edited.csv") | {"warnings": []} == whole | {"bid": None}
        and whole["bid"]
        and whole["start_soc"] == 0.8
    )


def test_the_file_is_written_whole_or_not_at_all(project, monkeypatch):
    Path("orders.csv").write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"orders\.csv: cannot be written: No space"):
        bid()
    assert [path.read_text() for path in Path().glob("*orders*")] == ["old"] and not read_bids(Book("demo"))
    with pytest.raises(InputError, match="data is not a file"):
        run("forecast", "--orders", "data")


def test_a_small_battery_gets_a_schedule_but_no_orders(project):
    small = {"power_mw": 0.005, "capacity_mwh": 0.01}
    project.set({"battery.real": small, "battery.orders": None})
    with pytest.raises(InputError, match="too small to bid"):
        bid()
    options = {"timezone": "Europe/Berlin", "model": "arx", "window": 60, "date": DAY, "battery": small}
    assert thief.forecast(TABLE, **options).orders is None
    with pytest.raises(InputError, match="too small to bid"):
        thief.forecast(TABLE, **options, orders={})


@pytest.mark.parametrize("rules", [RULES, None])
def test_python_gives_the_commands_orders(project, rules):
    project.set({"battery.orders": rules})
    bid()
    options = {"model": "arx", "hierarchy": "spread", "window": 60, "date": DAY, "battery": BATTERY}
    orders = thief.forecast(TABLE, timezone="Europe/Berlin", orders=rules, **options).orders
    written = pd.read_csv("orders.csv", keep_default_na=False)[COLUMNS]
    assert len(orders) and (pd.to_datetime(written["start"]) == orders["start"]).all()
    assert (
        orders.drop(columns=["start", "end"]).values.tolist() == written.drop(columns=["start", "end"]).values.tolist()
    )


def test_forecasts_and_bands_stay_inside_the_auctions_limits(project):
    TABLE.assign(price=(TABLE["price"] - 540).clip(lower=-500)).to_csv("data/raw/demo/market.csv")
    periods = pd.DataFrame(bid()["periods"])
    assert -500 == periods["low"].min() <= periods["forecast"].min() and periods["high"].max() > -500


def test_a_record_of_the_second_release_is_scored_as_before_and_settles(project, tmp_path):
    release = unpack_release(tmp_path, SECOND_RELEASE)
    shutil.copy(release / "params.yaml", "params.yaml")
    project.set({"models": ["arx"], "backtest.demo.window": 60, "battery.real.buy_fee": 3})
    project.env["PYTHONPATH"] = str(release)
    project.run("thief", "forecast", "--date", DAY, "--start-soc", "0.3")
    assert "price_limits" not in next(Path("data/record").rglob("forecast.json")).read_text(), "not the release's"
    (before,) = json.loads(project.run("thief", "track", "--format", "json").stdout)["days"]
    (after,) = as_json("track")["days"]
    assert {key: after[key] for key in before} == pytest.approx(before, abs=1e-3)
    assert as_json("settle")["profit"] == pytest.approx(before["profit"], abs=1e-3)


@needs_shared
def test_german_quarter_hours_on_the_spring_day(project):
    shutil.copytree(SHARED / "data/de-quarter-hour", "data/raw/de", copy_function=shutil.copyfile)
    project.set({"markets": ["de"], "market.de.resolution": 15, "market.de.source": "files", "backtest.de.window": 120})
    bid("--model", "blend", "--hierarchy", "combined", day="2026-03-29")
    prices = pd.read_csv(SHARED / "data/de-quarter-hour/price.csv").query("time.str.startswith('2026-03-29')")["price"]
    settled = as_json("settle", "orders.csv")
    assert settled["date"] == "2026-03-29" and len(settled["periods"]) == 92
    assert settled["profit"] == pytest.approx(literally_settled(prices.to_numpy())[1], abs=1e-5)
