"""Bidding from a forecast that is at hand, ours or a user's, in Python and with `thief bid`."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import thief
from tests.literal import clear, plain_day, run_battery
from tests.project import Project
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.forecasting import daily
from thief.support.errors import InputError

DAY, TABLE = "2025-10-14", simulate(1, 60).table["2025-06-01":"2025-11-05"].round(2)
BATTERY, RULES = {"cost_per_mwh": 5, "step_mw": 0.1, "cycles_per_day": 2}, {"groups": 2, "blocks": 5}
QUICK = {"zone": "DE-LU", "model": "arx", "hierarchy": "block", "window": 60}
CURVE = TABLE.loc[DAY, "price"].tz_localize("Europe/Berlin")


@pytest.fixture(scope="module")
def day():
    return thief.forecast(TABLE, **QUICK, date=DAY, battery=BATTERY, orders=RULES)


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project.create(tmp_path, {"battery.real": BATTERY, "battery.orders": RULES, "hierarchies": ["block"]})
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("data/raw/demo/market.csv")
    return project


def as_json(*command):
    return json.loads(CliRunner().invoke(app, [*command, "--format", "json"], catch_exceptions=False).stdout)


def test_a_bid_is_the_one_that_the_forecast_would_have_made(day, capfd):
    bid = thief.bid(day, battery=BATTERY, orders=RULES)
    pd.testing.assert_frame_equal(bid.orders, day.orders)
    assert bid.outlook == pytest.approx(day.orders_outlook) and (bid.orders["group"] != "").any()
    larger = thief.bid(day, battery=BATTERY | {"power_mw": 5, "capacity_mwh": 10}, orders=RULES, start_soc=0.5)
    assert larger.orders["volume_mw"].max() == 5 and larger.id != bid.id == thief.bid(day, BATTERY, RULES).id
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "prices",
    [TABLE, TABLE.reset_index(), TABLE["price"], CURVE, CURVE.tz_convert("UTC"), CURVE.to_numpy(), list(CURVE)],
    ids=["market", "time column", "naive series", "local", "UTC", "array", "list"],
)
def test_a_settlement_agrees_with_a_literal_auction(day, prices):
    bid = thief.bid(day, BATTERY, RULES)
    settled = thief.settle(bid, prices)
    accepted = clear(bid.made.orders, CURVE.to_numpy(), np.random.default_rng(0))
    assert set(settled.accepted) == {order.name for order in accepted} and settled.bid == bid.id
    assert settled.profit == pytest.approx(run_battery(accepted, CURVE.to_numpy(), plain_day(24, **BATTERY))[0])


def test_each_pass_of_the_doubled_hour_is_settled_at_its_own_price():
    times = pd.date_range("2025-10-26", periods=25, freq="h", tz="Europe/Berlin")
    bid = thief.bid(pd.Series(50.0, times).mask(times.hour == 2, 0))
    prices = pd.Series([50.0, 50, 10, 30, *[50] * 21], times)
    assert thief.settle(bid, prices).schedule["price"].tolist() == prices.tolist()


@pytest.mark.parametrize(
    "given",
    [
        lambda day: {"forecast": day.prices, "scenarios": day.scenarios},
        lambda day: {
            "forecast": day.prices["forecast"].tz_convert("UTC"),
            "scenarios": day.scenarios.to_numpy().T,
            "zone": "DE-LU",
            "date": DAY,
        },
        lambda day: {
            "forecast": day.prices.join(day.bands).reset_index(),
            "scenarios": day.scenarios.set_axis(range(30), axis=1),
        },
    ],
)
def test_a_curve_and_scenarios_of_ones_own_give_the_same_orders(day, given):
    pd.testing.assert_frame_equal(thief.bid(**given(day), battery=BATTERY, orders=RULES).orders, day.orders)


def test_scenarios_alone_have_their_mean_as_the_forecast(day):
    alone = thief.bid(day.scenarios, BATTERY, RULES)
    assert alone.id == thief.bid(day.scenarios.mean(axis=1), BATTERY, RULES, scenarios=day.scenarios).id
    assert "loss_chance" in alone.outlook


def test_a_curve_alone_is_bid_as_a_fixed_schedule_in_its_own_periods():
    hourly, in_quarters = (
        thief.bid(CURVE, orders=RULES),
        thief.bid(np.repeat(CURVE.to_numpy(), 4), zone="DE-LU", date=DAY),
    )
    assert (hourly.orders["group"] == "").all() and any("fixed schedule is bid" in note for note in hourly.notes)
    assert thief.settle(hourly, TABLE).profit == pytest.approx(hourly.outlook["expected_profit"])
    assert len(in_quarters.schedule) == 96


def test_two_days_of_ones_own_choose_the_charge_at_midnight():
    prices = pd.Series([20.0] * 24 + [200] * 24, pd.date_range(DAY, periods=48, freq="h", tz="Europe/Berlin"))
    assert thief.settle(thief.bid(prices, {"end_soc": "free"}), prices).end_soc > 0.9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: thief.bid(CURVE.drop(CURVE.index[5])), f"^forecast: has no value for {DAY} 05:00"),
        (lambda: thief.bid(CURVE, date="2025-10-15"), "no value for 2025-10-15 00:00"),
        (lambda: thief.bid([1, 2, 3], zone="DE-LU", date=DAY), "but the day has 24 periods"),
        (lambda: thief.bid("cheap", zone="DE-LU"), "^forecast: give a series"),
        (lambda: thief.bid(list(CURVE)), "give the zone"),
        (lambda: thief.bid(CURVE, {"power_mw": 0.01}), "^battery: 0.01 MW"),
        (lambda: thief.bid(CURVE, {"end_soc": "free"}), "^battery.end_soc: "),
        (lambda: thief.bid(CURVE, orders={"group": 1}), "^orders: unknown key 'group'"),
        (lambda: thief.bid(CURVE, scenarios=CURVE), "^scenarios: holds one curve"),
        (lambda: thief.bid(CURVE, timezone="America/Chicago", date="2025-10-13"), "no value"),
        (lambda: thief.bid(CURVE, currency="PLN"), "^price_limits: orders need"),
        (lambda: thief.settle(thief.bid(CURVE), TABLE[:"2025-10-13"]), f"^prices: no price for {DAY}T00:00"),
        (lambda: thief.settle(CURVE, TABLE), "^bid: should be a result of thief.bid"),
    ],
)
def test_mistakes_get_one_message_in_pythons_own_names(call, message):
    with pytest.raises(thief.InputError, match=message) as error:
        call()
    assert "params.yaml" not in str(error.value) and "--" not in str(error.value)


@pytest.mark.usefixtures("stopped_clock")
def test_the_command_bids_again_from_the_record_without_a_fit(project, monkeypatch):
    first = as_json("forecast", "--date", DAY, "--days", "2")
    monkeypatch.setattr(daily, "curve_and_earlier", None)
    assert as_json("bid", "--date", DAY) == first
    measured = as_json("bid", "--date", DAY, "--start-soc", "0.5", "--orders", "orders.csv")
    assert measured["orders"] != first["orders"] and as_json("settle", "orders.csv")["bid"] == measured["bid"]
    with pytest.raises(InputError, match="no forecast is recorded for 2025-10-15"):
        as_json("bid", "--date", "2025-10-15")


def test_the_command_bids_from_files_and_that_is_scored(project, day):
    day.prices.to_csv("curve.csv")
    day.scenarios.rename_axis(columns="scenario").stack().rename("price").to_csv("scenarios.csv")
    bid = as_json(
        "bid",
        "curve.csv",
        "--scenarios",
        "scenarios.csv",
        "--date",
        DAY,
        "--orders",
        "orders.csv",
        "--picture",
        "day.png",
    )
    assert [row["limit_price"] for row in bid["orders"]] == day.orders["limit_price"].tolist()
    (tracked,) = as_json("track")["days"]
    assert tracked["model"] == "own"
    assert tracked["profit"] == pytest.approx(thief.settle(thief.bid(day, BATTERY, RULES), TABLE).profit, abs=1e-5)
    with pytest.raises(InputError, match=f"nothing is bid.*--date {DAY}"):
        as_json("bid", "curve.csv", "--orders", "orders.csv")


def test_a_project_without_prices_can_bid_from_a_file(project):
    Path("data/raw/demo/market.csv").unlink()
    project.set({"market.demo.source": "files"})
    Path("curve.csv").write_text(
        "date," + ",".join(f"h{hour:02}" for hour in range(24)) + f"\n{DAY}," + ",".join(map(str, CURVE))
    )
    assert [row["forecast"] for row in as_json("bid", "curve.csv")["periods"]] == CURVE.tolist()
