"""The sheet of orders, and how it stays with its order file."""

import io
import os
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.bidding.test_files import AUTUMN, MARKET, ORDERS
from tests.project import Project
from thief.bidding.files.output import check_destination, order_files, set_aside_earlier_day, write_orders
from thief.bidding.files.sheet import order_sheet
from thief.commands.cli import app
from thief.market.delivery import delivery_day
from thief.support import now
from thief.support.errors import InputError

PATH, KEY = Path("orders.csv"), {"market": "fi", "battery": "north", "bid": "0a1b2c3d"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bid(orders=ORDERS, resolution=60):
    day = delivery_day("fi", MARKET.model_copy(update={"resolution": resolution}), AUTUMN)
    return SimpleNamespace(orders_bid=orders, forecast=SimpleNamespace(day=day))


def write(orders=ORDERS):
    write_orders(PATH, order_files(PATH, bid(orders), KEY, None))


def files():
    return {path.name: path.read_text() for path in Path().iterdir()}


@pytest.mark.parametrize(("resolution", "periods"), [(60, 25), (15, 100)])
def test_a_row_for_each_order_and_a_column_for_each_period(resolution, periods):
    header, *rows = (line.split(",") for line in order_sheet(bid(resolution=resolution), KEY).splitlines())
    assert ",".join(header[:6] + header[-3:]) == "order,group,loop,parent,side,limit_price,market,battery,bid"
    assert len(set(header[6:-3])) == periods and {"2025-10-26T03:00+03:00", "2025-10-26T03:00+02:00"} < set(header)
    for order, row in zip(ORDERS, rows, strict=True):
        assert row[:6] == [order.name, order.group, order.loop, order.parent, order.side, f"{order.limit_price:.2f}"]
        volumes = {period: float(cell) for period, cell in enumerate(row[6:-3]) if cell}
        assert volumes == dict(zip(order.periods, order.volumes_mw, strict=True))
        assert row[-3:] == ["fi", "north", "0a1b2c3d"]


def test_names_stay_text_and_a_negative_limit_a_number():
    sheet = order_sheet(bid([replace(ORDERS[2], name="=1+1", group="@g")]), KEY)
    row = pd.read_csv(io.StringIO(sheet)).iloc[0]
    assert row[["order", "group", "limit_price"]].tolist() == ["'=1+1", "'@g", -500]


def test_a_day_without_orders_has_only_the_header():
    assert order_sheet(bid([]), KEY).splitlines() == order_sheet(bid(), KEY).splitlines()[:1]


@pytest.mark.parametrize("failure", [PermissionError(13, "In use"), KeyboardInterrupt()])
@pytest.mark.parametrize("failing_step", range(4))
def test_wherever_writing_stops_no_file_belongs_to_other_orders(monkeypatch, failure, failing_step):
    write()
    Path("orders.nordpool.json").write_text("[]")
    old, new = files(), {path.name: text for path, text in order_files(PATH, bid(ORDERS[:2]), KEY, None).items()}
    moments, rename = [], os.replace

    def failing(source, target):
        moments.append({name: text for name, text in files().items() if not name.startswith(".")})
        if len(moments) == failing_step + 1:
            raise failure
        rename(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises((InputError, type(failure))):
        write(ORDERS[:2])
    assert all(moment.items() <= old.items() or moment.items() <= new.items() for moment in moments)
    assert files() == (old if failing_step < 3 else {"orders.csv": new["orders.csv"]})


@pytest.mark.parametrize("removed", [[], ["orders.csv"]])
def test_it_is_set_aside_once_its_day_has_begun(monkeypatch, removed):
    write()
    for name in removed:
        Path(name).unlink()
    written = files()
    for day, ending in ((25, ""), (26, ".old")):
        monkeypatch.setattr(now, "now", lambda day=day: datetime(2025, 10, day, 9, tzinfo=UTC))
        set_aside_earlier_day(PATH)
        assert files() == {name + ending: text for name, text in written.items()}


def test_files_that_are_set_aside_belong_together_too():
    PATH.write_text("order\n")
    Path("orders.sheet.csv.old").write_text("other orders")
    set_aside_earlier_day(PATH)
    assert list(files()) == ["orders.csv.old"]


def test_a_folder_in_its_place_is_refused():
    Path("orders.sheet.csv").mkdir()
    with pytest.raises(InputError, match=r"orders\.sheet\.csv is not a file"):
        check_destination(PATH)


def test_no_batterys_order_file_can_be_taken_for_a_sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(Project.create(tmp_path / "project", {"batteries": {"sheet": {}, "north": {}}}).folder)
    with pytest.raises(InputError, match=r"batteries\.sheet: .* Rename it"):
        CliRunner().invoke(app, ["forecast", "--orders", "orders.csv", "--battery", "north"], catch_exceptions=False)
