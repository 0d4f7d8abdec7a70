"""The exchange's result, as a table or as Nord Pool's trades, and the schedule that its volumes give."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.bidding.nord_pool import trades_reply
from tests.bidding.test_files import ORDERS, TEXT, TIMES, as_workbook
from tests.helpers import SHARED, needs_shared
from tests.project import Project
from thief.auction.orders import Order
from thief.bidding.files.order_file import order_file, order_table
from thief.commands.cli import app
from thief.settlement.results import read_result
from thief.support.errors import InputError

A, B, PLAIN, C, D = ORDERS[:5]
QUARTERS = pd.date_range(TIMES[0], periods=100, freq="15min")
WHOLE = trades_reply([B, PLAIN, C], TIMES)
CUT = [replace(A, volumes_mw=(1.0, 0.2)), replace(PLAIN, volumes_mw=(0.65,))]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(content, orders=ORDERS, times=TIMES):
    content = content if isinstance(content, str | bytes) else json.dumps(content)
    Path("result.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_result(Path("result.csv"), orders, times)


def traded(result):
    return {period: result.purchases_mw[period] for period in np.flatnonzero(result.purchases_mw)}


@pytest.mark.parametrize(
    "content",
    [
        "order\nb\nplain\nc\n",
        "order,date,Status\na,26.10.2025,Rejected\nb,10/26/2025,Executed\nplain,2025-10-26,Executed\nc,,Executed\n",
        "".join(line for line in TEXT.splitlines(keepends=True) if line.startswith(("order,", "b,", "plain,", "c,"))),
        "Order;Accepted\na;no\nb;Yes\nplain;1\nc;TRUE\nd;0\n",
        "order,volume_mw,price\n,MW,EUR/MWh\na,0,\nb,1.5,3\nplain,-1.3,90\nc,0.4,7\nTotal,0.6,\n",
        "order,status,volume_mw\na,Executed,0\nb,Executed,1.5\nplain,Executed,\nc,Filled,0.4\nd,Rejected,0.7\n",
        "order,volume_mw,Remarks,Area code\nb,1.5,by phone,FI\nplain,1.3,,FI\nc,0.4,,FI\n",
        "order,status,volume_mw\na,Expired,0\nb,yes,1.5\nplain,yes,1.3\nc,yes,0.4\n",
        WHOLE,
        [*WHOLE, {"name": "a", "orderType": "Block", "trades": None}],
        [*WHOLE, *trades_reply([replace(A, volumes_mw=(0, 0))], TIMES)],
        [{"Name": result["name"], "Trades": result["trades"]} for result in WHOLE],
    ],
)
def test_orders_that_are_accepted_whole(content):
    result = read(content)
    assert result.accepted.tolist() == [0, 1, 1, 1, 0, 0, 0]
    assert traded(result) == {3: 1.5, 8: -1.3, 10: 0.4, 11: 0.4} and not result.notes


@pytest.mark.parametrize(
    "content",
    [
        "order,volume_mw\na,1\na,0.2\nplain,0.65\n",
        "Order;Start;Volume (MW)\na;2025-10-26T01:00Z;0,2\nplain;26.10.2025 08:00;0,65\na;2025-10-26T00:00Z;1\n",
        "order,volume_mw,Accepted (MW),remark\na,1,1,x\na,0.5,0.2,y\nplain,1.3,0.65,z\nb,1.5,0,\n",
        "order,status,ExecutedVolume\na,Executed,1\na,PartiallyExecuted,0.2\nplain,Curtailed,0.65\n",
        as_workbook(order_file(order_table(CUT, TIMES), {}).replace("0.7,", "0.65,")),
        trades_reply(CUT, TIMES),
        trades_reply(
            [replace(o, first=4 * o.first, volumes_mw=tuple(np.repeat(o.volumes_mw, 4))) for o in CUT], QUARTERS
        ),
    ],
    ids=range(7),
)
def test_the_volumes_decide_in_each_period(content):
    result = read(content)
    assert result.accepted.tolist() == [0.8, 0, 0.5, 0, 0, 0, 0] and traded(result) == {2: 1, 3: 0.2, 8: -0.65}


@pytest.mark.parametrize("content", ["order,volume_mw\nc,0.1\n", "order,start,end,traded_mw\nc,10:00,12:00,0.1\n"])
def test_one_row_holds_for_all_of_a_flat_block(content):
    assert traded(read(content)) == {10: 0.1, 11: 0.1}


@pytest.mark.parametrize("kind", [{"orderType": "RoundingResidual"}, {"orderType": None, "OrderResultType": 2}])
def test_a_rounding_residual_is_traded_too(kind):
    (residual,) = trades_reply([Order("", "buy", 8, (0.1,), 0)], TIMES)
    result = read([*trades_reply([PLAIN], TIMES), residual | kind])
    assert traded(result) == {8: -1.2} and result.accepted[2] == 1 and "buys 0.1 MWh and sells 0 MWh" in result.notes[0]


def test_an_hour_that_is_cut_in_one_quarter_has_its_mean_and_a_note():
    curves = [replace(PLAIN, first=32 + n, volumes_mw=(volume,)) for n, volume in enumerate([1.3, 1.3, 0.1, 1.3])]
    result = read(trades_reply(curves, QUARTERS))
    assert traded(result) == {8: -1} and "from 2025-10-26T08:00+02:00 were traded in different" in result.notes[0]


def test_a_curves_trade_goes_to_the_keenest_order_first():
    orders = [Order("low", "buy", 5, (0.4,), 30), Order("high", "buy", 5, (0.1,), 80)]
    assert read(trades_reply([Order("", "buy", 5, (0.2,), 0)], TIMES), orders).accepted.tolist() == [0.25, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("order\nz\n", "line 2, column 'order': 'z' is none of these orders"),
        ("order,accepted\na,perhaps\n", "line 2, column 'accepted': 'perhaps' is neither yes nor no"),
        ("order,accepted\nc,yes\nc,no\n", "line 3: order 'c' is both accepted and rejected"),
        ("order\na\nb\n", "'a' and 'b' are both accepted, but they exclude each other"),
        ("order\nd\n", "'d' is accepted, but not 'c'"),
        ("order,verdict,volume_mw\nb,Rejected,1.5\n", "the column 'verdict' may say which orders were rejected"),
        ("order,Bid status,volume_mw\nb,Out,1.5\n", "the column 'Bid status' may say"),
        ("order,volume_mw,note\nb,1.5,was rejected\n", "the column 'note' may say"),
        ("order,status,Volume (MWh)\nb,yes,1\n", r"the column 'Volume \(MWh\)' may hold the traded volumes"),
        ("order,Accepted (MWh)\nb,1\n", "may hold the traded volumes"),
        ("order,traded_mw,executed_mw\nb,1,1\n", "both 'traded_mw' and 'executed_mw'"),
        ("order,volume_mw\nb,\n", "line 2, column 'volume_mw': an empty cell is no volume"),
        ("order,volume_mw\nb,1500\n", "line 2: more was traded than the order 'b' offered, 1500 MW against 1.5"),
        ("order,volume_mw\na,0.5\n", "line 2: the volume of the order 'a' varies"),
        ("order,volume_mw\nb,0.5\nb,0.5\n", "line 3: order 'b' is listed twice"),
        ("order,status,traded_mw\nb,Rejected,1\n", "line 2, column 'status': 'Rejected' has a traded volume"),
        ("order,status,volume_mw\nb,Partially executed,1.5\n", "line 2, .* needs the volume that was traded"),
        ("order,start,end,volume_mw\nc,10:00,11:00,0.4\n", "line 2: order 'c' has no row for 2025-10-26T11:00"),
        ("order,start,volume_mw\na,2025-10-26 03:00,1\n", "line 2: .* occurs twice"),
        ("order,start\nplain,2025-10-26 09:00\n", "line 2: .* is no time of the order 'plain'"),
        ("order,side\nplain,Buy\n", "line 2, column 'side': 'Buy' is not its order's side"),
        ("order,start\na,2025-10-25T03:00+03:00\n", "line 2, .* is another day"),
        ("order,date\na,27.10.2025\n", "line 2, .* is another day"),
        (trades_reply([A], TIMES + pd.Timedelta(days=2)), "is for another day"),
        (trades_reply([A], TIMES + pd.Timedelta(minutes=5)), "is not for whole quarter-hours"),
        (trades_reply([Order("x", "sell", 9, (1.0,), 0)], TIMES), "belongs to none of this day's orders"),
        (trades_reply([replace(C, first=11)], TIMES), "the trade at 2025-10-26T12:00.* belongs to none"),
        (trades_reply([replace(C, side="sell")], TIMES), "belongs to none"),
        (trades_reply([PLAIN, PLAIN], TIMES), "more was traded than the order 'plain' offered"),
        (trades_reply([C, C], TIMES), "more was traded than the order 'c' offered"),
        (trades_reply([B], TIMES, "PreliminaryResults"), "has the status 'PreliminaryResults', not Final"),
        (trades_reply([replace(B, volumes_mw=(None,))], TIMES, "NotAvailable"), "has the status 'NotAvailable'"),
        (trades_reply([replace(B, volumes_mw=(None,))], TIMES), "has no volume"),
        ([WHOLE[0] | {"portfolio": "Battery"}, WHOLE[1] | {"portfolio": "Wind"}], "both 'Battery' and 'Wind'"),
        ([{"path": "/blockorders", "body": {}}], "0.trades is missing"),
        ('{"message": "Unauthorized"}', "its top level is not as expected"),
    ],
)
def test_a_result_that_cannot_be(content, message):
    with pytest.raises(InputError, match=rf"^result\.csv.*{message}"):
        read(content)


def settle(*options):
    return CliRunner().invoke(app, ["settle", *map(str, options)], catch_exceptions=False).stdout


def settled(*options):
    return json.loads(settle(*options, "--format", "json"))


def flows(day):
    net = {n: row["charge_mw"] - row["discharge_mw"] for n, row in enumerate(day["periods"])}
    return {period: volume for period, volume in net.items() if volume}


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(Project.create(tmp_path / "project", {"battery.real.step_mw": 0.1}).folder)


def test_a_cut_block_is_run_and_recorded_by_its_volumes_and_an_earlier_record_by_its_shares(project):
    times = pd.date_range("2025-06-16", periods=24, freq="h", tz="Europe/Berlin", name="time")
    orders = [Order("in", "buy", 3, (1.0, 1.0), 4000), Order("out", "sell", 19, (0.8,), -500)]
    Path("orders.csv").write_text(order_file(order_table(orders, times), {}))
    pd.DataFrame({"price": np.arange(24) + 50.5}, times).to_csv("prices.csv")
    Path("result.csv").write_text("order,volume_mw\nin,1\nin,0.2\nout,0.8\n")
    options = ["orders.csv", "--prices", "prices.csv"]
    day = settled(*options, "--result", "result.csv")
    assert flows(day) == {3: 1, 4: 0.2, 19: -0.8} and (day["part_filled"], day["rejected_within_limit"]) == (
        {"in": 0.6},
        [],
    )
    assert flows(settled(*options)) == flows(day)
    printed = settle(*options)
    assert "filled only 60% of in" in printed and "03:00 05:00 1.20" in " ".join(printed.split())

    for path in Path("data/record").rglob("settled-*.json"):
        content = json.loads(path.read_text())
        del content["purchases_mw"]
        path.write_text(json.dumps(content))
    assert flows(settled(*options)) == {3: 0.6, 4: 0.6, 19: -0.8}


@needs_shared
def test_the_results_of_a_desk(project):
    desk = SHARED / "desk-files"
    options = [desk / "orders_2025-06-16.csv", "--prices", desk / "prices_2025-06-16.csv", "--result"]
    assert flows(settled(*options, desk / "result_part_volumes.csv")) == {13: 1, 14: 0.3, 20: -1, 21: -0.1}
    assert flows(settled(*options, desk / "result_status_and_zero_volume.csv")) == {13: 1, 20: -0.9}
