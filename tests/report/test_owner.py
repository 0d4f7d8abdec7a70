"""The owner's figures: the page, the exported periods and the workbook all add up to the metrics' profit."""

import csv
import json
import os
import re
import subprocess
from collections import Counter
from importlib import import_module
from pathlib import Path

import boto3
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.project import Project
from thief.artifacts import paths
from thief.commands.cli import app
from thief.data.sources.simulated import simulate, with_reserve_prices
from thief.params import load_params
from thief.report.files import read_study
from thief.report.owner import workbook
from thief.report.owner.account import accounts_of
from thief.support.errors import InputError

DATA = with_reserve_prices(simulate(1, 60))
FORMULA = "=1+1.csv"
BATTERIES = {
    "short": {"power_mw": 100, "capacity_mwh": 100, "buy_fee": 3, "cost_per_mwh": 8},
    "long": {"power_mw": 20, "capacity_mwh": 80, "price_impact": 50, "orders": {"groups": 1, "blocks": 3}},
    "solar": {"site": FORMULA, "sell_fee": 2},
    "idle": {"cost_per_mwh": 5000},
}
FULLEST = {"short": "real_battery", "long": "orders", "solar": "real_battery", "idle": "real_battery"}


def backtest(folder, start, end, settings, missing=slice("2025-12-01", None)):
    market = {"timezone": "Europe/Berlin", "as_of": "11:30", "max_gap_days": 40}
    test = {"backtest.demo.start": start, "backtest.demo.end": end, "market.demo": market}
    project = Project.create(folder, {"hierarchies": ["block"], "model.arx.refit_every": 99, "run.workers": 1} | test)
    project.set(settings)
    table = DATA.table["2025-05-01":].copy()
    table.loc[missing, "price"] = None
    table.to_csv(folder / "data/raw/demo/market.csv")
    DATA.reserves["2025-05-01"::4].to_csv(folder / "data/raw/demo/reserves.csv")
    sun = pd.DataFrame({"generation_mw": 3.0 * table.index.hour.isin(range(9, 16)), "max_export_mw": 2}, table.index)
    sun[:"2025-10-20"].to_csv(folder / FORMULA)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        project.reconcile_here("demo", "arx", "block")
        for stage in ("evaluate", "report"):
            import_module(f"stages.{stage}").main()
    return project


def export(*options):
    CliRunner().invoke(app, ["export", "--figures", "png", *options], catch_exceptions=False)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """September has no prices, and the clock changes in October."""
    folder, september = tmp_path_factory.mktemp("owner") / "project", slice("2025-09-01", "2025-09-30")
    return backtest(folder, "2025-08-25", "2025-11-02", {"batteries": BATTERIES}, september)


@pytest.fixture
def metrics(fleet, monkeypatch):
    monkeypatch.chdir(fleet.folder)
    own = json.loads(paths.METRICS.read_text())["demo"]["arx"]["block"]["batteries"]
    return {name: own[name][kind]["profit"] for name, kind in FULLEST.items()}


def summed_by_hand(name, kind):
    """From the exported prices and volumes, and the battery's settings."""
    real, total, stored = load_params().battery_named(name).real, 0, None
    with Path("export/periods.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if row["strategy"].split(".")[-1] == kind and row["battery"] == name
        ]
    for row in rows:
        price, bought, sold = (float(row[key]) for key in ("price", "bought_mwh", "sold_mwh"))
        moved = price + real.price_impact * (bought - sold) / 1000
        total += moved * (sold - bought) - real.buy_fee * bought - real.cost_per_mwh * sold / 0.95
        total += float(row["fcr_income"]) + float(row["afrr_income"])
        stored = (real.start * real.capacity_mwh if stored is None else stored) + 0.95 * bought - sold / 0.95
        assert float(row["stored_mwh"]) == pytest.approx(stored, abs=1e-4)
    return total, rows


def test_the_exported_periods_and_the_months_sum_to_the_metrics(metrics):
    export()
    for name in ("short", "long", "idle"):
        total, rows = summed_by_hand(name, FULLEST[name])
        assert total == pytest.approx(metrics[name], abs=1e-3)
    assert Counter(row["date"] for row in rows)["2025-10-26"] == 25 and len({row["time"] for row in rows}) == len(rows)
    assert metrics["idle"] == 0 < min(metrics["short"], metrics["long"], metrics["solar"])
    for name, profit in metrics.items():
        months = pd.read_csv(f"export/tables/months_demo_{name}.csv", index_col="Month")
        assert months["Days"].tolist() == [7, 0, 31, 2, 40] and months.loc["2025-09"][1:].isna().all()
        assert [months["Profit"][:-1].sum(), months["Profit"]["All"]] == pytest.approx([profit] * 2, abs=1e-3)


def calculated(book, sheet, cell):
    """A cell's value, with each formula worked out literally."""
    value = book[sheet][cell].value
    if not str(value).startswith("="):
        return value or 0
    if span := re.fullmatch(r"=SUM\('(.+)'!([A-Z]+)(\d+):\2(\d+)\)", value):
        return sum(calculated(book, span[1], f"{span[2]}{row}") for row in range(int(span[3]), int(span[4]) + 1))
    return eval(re.sub(r"[A-Z]+\d+", lambda found: f"({calculated(book, sheet, found[0])})", value[1:]))


@pytest.mark.parametrize("rows_in_a_sheet", [workbook.ROWS_IN_A_SHEET, 1000])
def test_the_workbooks_formulas_give_its_stored_values(metrics, monkeypatch, rows_in_a_sheet):
    monkeypatch.setattr(workbook, "ROWS_IN_A_SHEET", rows_in_a_sheet)
    export("--format", "xlsx")
    book, values = (openpyxl.load_workbook("export/batteries.xlsx", data_only=only) for only in (False, True))
    further = ["Periods 2", "Periods 3", "Periods 4"] * (rows_in_a_sheet == 1000)
    assert book.sheetnames == ["Assumptions", "Years", "Months", "Days", "Periods", *further]
    assert max(sheet.max_row for sheet in book) <= rows_in_a_sheet
    for name in ("Years", "Months"):
        formulas = [cell for row in book[name].iter_rows() for cell in row if cell.data_type == "f"]
        stored = [values[name][cell.coordinate].value for cell in formulas]
        assert len(stored) > 40 and [calculated(book, name, cell.coordinate) for cell in formulas] == pytest.approx(
            stored
        )
    years = pd.read_excel("export/batteries.xlsx", "Years", engine="calamine").query("Year == 'All'")
    assert dict(zip(years["Battery"].str.removesuffix(" in demo"), years["Profit"], strict=True)) == pytest.approx(
        metrics, abs=1e-3
    )
    (site,) = [cell for row in book["Assumptions"].iter_rows() for cell in row if cell.value == FORMULA]
    assert site.data_type == "s"


def test_the_page_says_how_sure_a_profit_is_and_what_it_leaves_out(metrics):
    page = (paths.REPORTS / "index.html").read_text()
    owners, research = page.split('id="research"')
    assert "The paper&#39;s trade" in research and "paper&#39;s trade" not in owners and "The battery in" not in page
    for words in (
        f"In 40 days it would have earned {metrics['short']:,.0f} EUR",
        "The batteries side by side",
        "The 95% interval of that profit",
        "On 33 of its days it averages them",
        "Days without prices are left out: 2025-09-01 to 2025-09-30",
        "At 100 MW the battery is large enough to move",
        "moves the price by 50 EUR/MWh for each GW",
        "the paper&#39;s cost, which includes the investment",
        "Ageing, outages and intraday trading are not modelled",
        "It never traded",
    ):
        assert words in owners


def test_the_worst_run_and_the_best_days_are_those_of_a_literal_search(metrics):
    (account,) = [each for each in accounts_of(read_study(load_params())) if each.name == "short"]
    assert account.share_of_best(2) == pytest.approx(sum(sorted(account.days["profit"])[-2:]) / metrics["short"])
    account.days["profit"] -= account.days["profit"].median()
    daily = account.days["profit"]
    runs = [(daily[first:last].sum(), first, last) for first in daily.index for last in daily[first:].index]
    profit, *days = min(runs)
    assert account.worst_run == (*days, pytest.approx(profit)) and days[0] < days[1]


def test_changed_batteries_are_not_exported_as_if_they_had_run(fleet, tmp_path, monkeypatch):
    copy = fleet.copy(tmp_path / "copy")
    monkeypatch.chdir(copy.folder)
    copy.set({"batteries.short.capacity_mwh": 200})
    with pytest.raises(InputError, match="batteries changed after the last run"):
        export("--format", "xlsx")


def test_one_day_with_reserves(tmp_path, monkeypatch):
    real = {"power_mw": 10, "capacity_mwh": 20, "start_soc": 0.5}
    settings = {"battery.real": real, "battery.reserves": {"fcr": {}, "afrr": {}}}
    monkeypatch.chdir(backtest(tmp_path / "project", "2025-10-26", "2025-10-26", settings).folder)
    own = json.loads(paths.METRICS.read_text())["demo"]["arx"]["block"]["reserves"]
    export()
    export("--format", "xlsx")
    total, rows = summed_by_hand("", "reserves")
    assert total == pytest.approx(own["profit"], abs=1e-3) and any(float(row["fcr_mw"]) for row in rows)
    year = pd.read_csv("export/tables/years_demo.csv").iloc[0]
    assert year[["Day-ahead", "FCR", "aFRR"]].tolist() == pytest.approx(
        [own[key] for key in ("day_ahead", "fcr", "afrr")], abs=1e-3
    )
    assert pd.read_excel("export/batteries.xlsx", "Years", engine="calamine")["FCR, capacity only"][1] == pytest.approx(
        own["fcr"]
    )
    assert "In 1 day it would" in (page := (paths.REPORTS / "index.html").read_text()) and "too few to say" in page


def test_a_workbook_needs_a_battery(tmp_path, monkeypatch):
    monkeypatch.chdir(backtest(tmp_path / "project", "2025-10-01", "2025-10-02", {"battery.real": None}).folder)
    with pytest.raises(InputError, match="the backtest has no battery"):
        export("--format", "xlsx")


@pytest.mark.slow
def test_an_export_reaches_a_store(fleet, metrics, endpoint):
    s3 = boto3.Session().client("s3", endpoint_url=endpoint)
    s3.create_bucket(Bucket="owner")
    for output in ("csv", "xlsx"):
        command = ["thief", "export", "s3://owner/study", "--format", output, "--figures", "png"]
        subprocess.run(command, env=os.environ | {"PATH": fleet.env["PATH"]}, check=True)
    export("here")
    export("here", "--format", "xlsx")

    stored = {each["Key"] for each in s3.list_objects_v2(Bucket="owner")["Contents"]}
    assert stored == {f"study/{file.relative_to('here')}" for file in Path("here").rglob("*.*")}
    periods = s3.get_object(Bucket="owner", Key="study/periods.csv")["Body"].read()
    assert periods == Path("here/periods.csv").read_bytes()
