"""A morning with reserves: the two gates, the day-ahead orders, and the record of all three."""

import json
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.project import Project
from thief.commands.cli import app
from thief.data.sources.simulated import simulate, with_reserve_prices
from thief.support import now
from thief.support.errors import InputError

DATA = with_reserve_prices(simulate(1, 60))
TABLE, RESERVES = (table["2025-06-01":"2025-11-05"] for table in (DATA.table, DATA.reserves[::4]))
REAL = {"power_mw": 10, "capacity_mwh": 20, "start_soc": 0.5, "step_mw": 0.1}
EVE, DAY = "2025-10-13", "2025-10-14"


@pytest.fixture
def project(tmp_path, monkeypatch):
    settings = {"battery.real": REAL, "battery.reserves": {"fcr": {}, "afrr": {}}, "hierarchies": ["block"]}
    project = Project.create(tmp_path / "project", settings | {"market.demo.as_of": "11:30"})
    monkeypatch.chdir(project.folder)
    return project


@pytest.fixture
def at(project, monkeypatch):
    """Runs a command at a time on the eve in Berlin, with the prices that are out by then. It gives its JSON."""

    def at(time, *command, eve=EVE, table=TABLE, output="json"):
        moment = pd.Timestamp(f"{eve} {time}")
        monkeypatch.setattr(now, "now", lambda: moment.tz_localize("Europe/Berlin").to_pydatetime())

        def out_by_now(prices, out_at):
            days = 1 + (time >= out_at)
            return prices[prices.index < moment.normalize() + pd.Timedelta(days=days)]

        table.assign(price=out_by_now(table["price"], "13:00")).to_csv("data/raw/demo/market.csv")
        out_by_now(RESERVES[["fcr_price"]], "08:15").to_csv("data/raw/demo/fcr.csv")
        out_by_now(RESERVES.filter(like="afrr"), "09:30").to_csv("data/raw/demo/afrr.csv")
        result = CliRunner().invoke(app, [*command, "--format", output], catch_exceptions=False)
        return json.loads(result.stdout) if output == "json" else result.stdout

    return at


def by_block(rows):
    return pd.DataFrame(rows, columns=["block", "mw"]).groupby("block")["mw"].sum().to_dict()


def won(offers):
    columns = {"fcr": "fcr_price", "afrr_up": "afrr_up_marginal", "afrr_down": "afrr_down_marginal"}
    return [row for row in offers if row["price"] <= RESERVES.loc[row["start"][:16], columns[row["product"]]]]


def awards_file(*rows, header="block,awarded_mw"):
    Path("awards.csv").write_text("\n".join([header, *rows]) + "\n")
    return "--awards", "awards.csv"


def test_each_step_keeps_to_what_the_earlier_ones_sold(at):
    fcr = at("07:30", "offer", "--offers", "offers.csv")
    assert (fcr["date"], fcr["auctions"], fcr["as_of"], fcr["warnings"]) == (DAY, ["fcr"], "07:30", [])
    assert by_block(pd.read_csv("offers.csv")) == by_block(fcr["offers"]) and "load_forecast" not in fcr["inputs"]
    afrr = at("08:35", "offer")
    assert afrr["auctions"] == ["afrr"] and by_block(afrr["reserves"]) == by_block(won(fcr["offers"])) != {}
    bid = at("11:30", "forecast", "--orders", "orders.csv")
    sold = won(fcr["offers"] + afrr["offers"])
    assert by_block(bid["reserves"]) == by_block(sold) and not bid["warnings"] and "load_forecast" in bid["inputs"]
    assert at("11:40", "bid")["reserves"] == bid["reserves"]

    schedule = pd.DataFrame(at("14:15", "settle", "orders.csv")["periods"])
    for row in sold:
        during = schedule[(schedule["time"] >= row["start"]) & (schedule["time"] < row["end"])]
        assert len(during) == 4
        assert row["product"] != "afrr_up" or during["stored_mwh"].min() >= 2 * row["mw"]
        assert row["product"] != "afrr_down" or during["stored_mwh"].max() <= 20 - 2 * row["mw"]
    income = {
        "fcr": sum(row["mw"] * RESERVES.loc[row["start"][:16], "fcr_price"] for row in won(fcr["offers"])),
        "afrr": sum(4 * row["mw"] * row["price"] for row in won(afrr["offers"])),
    }
    tracked = at("14:30", "track")
    assert {name: own["income"] for name, own in tracked["live"]["reserves"].items()} == pytest.approx(income)
    assert "capacity payments only" in Path("reports/track/demo.html").read_text()
    assert "fcr_income" in at("14:30", "track", output="csv") and "aFRR" in at("14:30", "track", output="table")
    assert at("07:30", "offer", "--offers", "offers.csv", eve=DAY)["date"] == "2025-10-15"
    assert pd.read_csv("offers.csv.old")["date"][0] == DAY


def test_a_trial_of_a_past_morning_sees_what_that_morning_saw(at):
    live = [*at("07:30", "offer", "--no-record")["offers"]]
    later = TABLE.copy()
    later.loc[DAY:] *= 1.5
    trial = at("15:00", "offer", "--date", DAY, "--no-record", eve="2025-10-20", table=later)
    assert trial["auctions"] == ["fcr", "afrr"] and trial["offers"][: len(live)] == live
    assert "gate for 2025-10-14 has closed" in trial["warnings"][0] and not Path("data/record").exists()


def test_the_users_result_outranks_the_prices_and_is_kept(at):
    at("07:30", "offer", "--offers", "offers.csv")
    offers = pd.read_csv("offers.csv")
    offers.assign(awarded_mw=[1] + [0] * (len(offers) - 1)).to_csv("awards.csv", sep=";", decimal=",", index=False)
    afrr = at("08:35", "offer", "--awards", "awards.csv")
    paid = RESERVES.loc[f"{DAY} 00:00", "fcr_price"]
    assert afrr["reserves"] == [{"block": "NEGPOS_00_04", "mw": 1, "price": paid, "income": paid}]
    first = afrr["offers"][0]
    entered = at("09:40", "offer", *awards_file(f"{first['block'].lower()},1"))
    assert entered["offers"] == [] and entered["reserves"][1]["price"] == first["price"]
    assert at("11:30", "forecast")["reserves"] == entered["reserves"]
    assert {row["known_from"] for row in at("14:30", "track")["reserves"]} == {"result"}


def test_an_unknown_result_counts_as_won(at):
    fcr, afrr = at("07:30", "offer"), at("08:05", "offer")
    assert by_block(afrr["reserves"]) == by_block(fcr["offers"]) and "FCR result is not known" in afrr["warnings"][0]
    assert "is not known for 2025-10-14" in " ".join(at("08:10", "track")["remarks"])


def test_late_offers_are_not_written_and_bind_no_real_orders(at):
    with pytest.raises(InputError, match="FCR gate for 2025-10-14 has closed"):
        at("10:00", "offer", "--offers", "offers.csv")
    assert at("10:00", "offer")["offers"] and not Path("offers.csv").exists()
    bid = at("11:30", "forecast")
    assert "reserves" not in bid and "no FCR offer that was in time" in bid["warnings"][0]


def test_what_was_sold_holds_after_the_settings_have_changed(project, at):
    fcr = at("07:30", "offer")
    project.set({"battery.reserves": None})
    assert by_block(at("11:30", "forecast")["reserves"]) == by_block(won(fcr["offers"]))
    with pytest.raises(InputError, match="no battery offers reserve"):
        at("07:30", "offer")


def test_an_award_that_was_never_offered_is_held_with_a_warning(at):
    bid = at("11:30", "forecast", *awards_file(",MW", "NEGPOS_16_20,8", "POS_00_04,0", "Total,8"))
    assert [warning[:33] for warning in bid["warnings"]] == ["More FCR was won in NEGPOS_16_20 "]
    assert not pd.DataFrame(bid["periods"])[16:20][["charge_mw", "discharge_mw"]].any(axis=None)


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("block,awarded_mw", "NEGPOS_16_20,9", r"awards.csv: .* around 2025-10-14 16:00 it needs more power"),
        ("block,awarded_mw", "NEGPOS_15_19,1", "line 2, column 'block': 'NEGPOS_15_19' is no block"),
        ("block,awarded_mw", "POS_16_20,-1", "line 2, column 'awarded_mw': '-1' should be the MW"),
        ("block,awarded_mw", "POS_16_20,", "line 2, column 'awarded_mw': an empty cell should be the MW"),
        ("date,block,mw", "2025-10-13,POS_16_20,1", "'2025-10-13' is not the delivery day, 2025-10-14"),
        ("block,volume", "POS_16_20,1", "no column awarded_mw"),
        ("block,mw", "", "has no rows"),
    ],
)
def test_a_wrong_file_of_awards_is_refused_and_not_recorded(at, header, row, words):
    with pytest.raises(InputError, match=words):
        at("11:30", "forecast", "--band-days", "0", *awards_file(row, header=header))
    assert not list(Path("data/record").glob("*/*/awards-*"))


def test_each_battery_has_its_own_offers(project, at):
    small = {"power_mw": 1, "capacity_mwh": 2}
    project.set({"batteries": {"north": {}, "small": small, "plain": {"reserves": None}}})
    offered = at("07:30", "offer", "--offers", "offers.csv")["batteries"]
    assert list(offered) == ["north", "small"] and "smallest offer is 1 MW" in offered["small"]["warnings"][0]
    assert set(pd.read_csv("offers.north.csv")["battery"]) == {"north"} and pd.read_csv("offers.small.csv").empty
    bids = at("11:30", "forecast")["batteries"]
    assert [name for name, bid in bids.items() if "reserves" in bid] == ["north"]


def test_damaged_offers_stop_that_days_orders_and_cost_the_scores_nothing_else(at):
    at("07:30", "offer")
    at("11:30", "forecast")
    next(Path("data/record").glob("*/*/offers-*/offers.json")).write_text("{")
    with pytest.raises(InputError, match=r"offers\.json: damaged"):
        at("11:40", "bid")
    assert at("14:30", "track")["live"]["days"] == 1
