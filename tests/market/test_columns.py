"""The carbon price is one row of the table. Reading, the cut, storage and the keys of saved fits follow from it."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.helpers import cut
from thief.artifacts.market import read_market, write_market
from thief.artifacts.tables import read_panel, write_panel
from thief.backtest.fingerprint import task_keys
from thief.data.readers import read_files
from thief.data.sources.simulated import simulate
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import hours
from thief.known.day import known_day
from thief.models import load_model
from thief.params import MarketParams

DAY, WINDOW, MARKET = date(2024, 5, 16), 60, MarketParams(timezone="Europe/Berlin")
WITHOUT = simulate(0, 60)
CARBON = pd.Series(70 + np.random.default_rng(0).normal(size=len(WITHOUT.fuels)).cumsum(), WITHOUT.fuels.index)


def with_carbon(first=None):
    return replace(WITHOUT, fuels=WITHOUT.fuels.assign(eua=CARBON[first:]))


def panel_of(data):
    return cut(data, start=DAY, end=DAY, window=WINDOW)[0]


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("fuels.csv", "eua"),
        ("fuels.csv", "CO2 price (EUR/t)"),
        ("Carbon Emissions Futures Historical Data.csv", "Price"),
    ],
)
def test_it_is_read_by_its_header_or_its_files_name(tmp_path, name, header):
    (tmp_path / name).write_text(f"Date,{header}\n2024-05-13,69.5\n2024-05-14,70.25\n")
    assert read_files([tmp_path / name], MARKET).fuels["eua"].tolist() == [69.5, 70.25]


def test_a_users_own_column_of_that_name_stays_theirs(tmp_path):
    (tmp_path / "own.csv").write_text("time,price,eua\n2024-05-13 00:00,1,69\n2024-05-13 01:00,2,70\n")
    data = read_files([tmp_path / "own.csv"], MARKET, extra=["eua"])
    assert data.table["eua"].dropna().tolist() == [69, 70] and data.fuels.empty


def test_it_is_stored_and_lagged_like_a_fuel(tmp_path):
    write_market(tmp_path / "market", with_carbon())
    write_panel(tmp_path / "panel.parquet", panel_of(read_market(tmp_path / "market")))
    assert read_panel(tmp_path / "panel.parquet").daily["eua"][-1] == CARBON["2024-05-14"]


@pytest.mark.parametrize(
    ("name", "settings", "reads_it"),
    [
        ("arx", {}, False),
        ("narx", {"members": 1}, False),
        ("arx", {"inputs": "rich"}, True),
        ("blend", {"members": {"linear": {}}}, True),
    ],
)
def test_only_models_beyond_the_paper_read_it_and_are_keyed_on_it(name, settings, reads_it):
    model = load_model(name, settings)
    tasks = [plan_tasks(model, panel_of(data), hours(24), WINDOW)[0] for data in (WITHOUT, with_carbon())]
    assert len(set(task_keys(tasks, "code"))) == (2 if reads_it else 1)
    assert np.array_equal(*(run_task(task).forecasts for task in tasks)) != reads_it


def test_closes_that_start_late_cost_neither_an_error_nor_the_window():
    known = known_day("m", MARKET, with_carbon("2024-05-01"), DAY, WINDOW)
    assert "eua" in known.used and known.window == WINDOW
    (task,) = plan_tasks(load_model("linear", {}), known.panel, hours(24), WINDOW)
    assert np.isfinite(run_task(task).forecasts).all()
