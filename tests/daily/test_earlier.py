"""The daily run keeps its earlier forecasts, so that its scenarios grow by one a day and need no second fit."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from thief.live.plan import plan_from
from thief.record.store import read_record
from typer.testing import CliRunner

import thief
from tests.project import Project
from thief.artifacts.market import read_market
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.forecasting import earlier

TABLE = simulate(1, 60).table["2025-04-01":"2025-11-05"].round(2)
QUICK = {"timezone": "Europe/Berlin", "model": "arx", "hierarchy": "block", "window": 120}


@pytest.fixture
def made_up(monkeypatch):
    """The days of each second fit."""
    days, fit = [], earlier.held_out_forecasts
    monkeypatch.setattr(earlier, "held_out_forecasts", lambda *given: days.append(given[-1]) or fit(*given))
    return days


@pytest.fixture
def forecast(tmp_path, monkeypatch):
    monkeypatch.chdir(Project.create(tmp_path, {"backtest.demo.window": 120, "hierarchies": ["block"]}).folder)

    def forecast(day, *options, table=TABLE):
        table.to_csv("data/raw/demo/market.csv")
        command = ["forecast", "--date", f"2025-10-{day}", "--format", "json", *options]
        return json.loads(CliRunner().invoke(app, command, catch_exceptions=False).stdout)

    return forecast


def test_each_day_adds_one_and_only_what_is_lacking_is_made_up(forecast, made_up):
    assert [forecast(day)["scenarios"] for day in (10, 11, 11, 12, 15)] == [56, 57, 57, 58, 61]
    assert made_up == [56, 2]
    (*_, entry) = read_record("demo")
    assert np.allclose(plan_from(read_market(entry.folder / "inputs"), entry.job).periods["low"], entry.periods["low"])


def test_a_forecast_that_lacks_an_input_has_errors_of_its_own(forecast, made_up):
    without = ("--without", "load_forecast")
    assert [forecast(day, *options)["scenarios"] for day in (10, 11) for options in (without, ())] == [56, 56, 57, 57]
    assert made_up == [56, 56]


def test_a_trial_on_an_earlier_day_sees_nothing_of_later_ones(forecast):
    first = forecast(10)
    forecast(11), forecast(14)
    changed = TABLE.assign(price=TABLE["price"].where(TABLE.index < "2025-10-10", 500))
    assert forecast(10, table=changed)["periods"] == first["periods"]


def test_a_corrected_price_corrects_its_error(forecast):
    wrong = TABLE.copy()
    wrong.loc["2025-10-09", "price"] *= 5
    forecast(10, table=wrong), forecast(11)
    kept = read_record("demo")[-1].job.earlier
    assert kept.prices.loc["2025-10-09"].tolist() == TABLE.loc["2025-10-09", "price"].tolist()


def test_damaged_ones_are_made_anew(forecast):
    forecast(10)
    shutil.rmtree("data/record/demo/blocks")
    assert forecast(11)["scenarios"] == 56


def test_python_builds_on_the_previous_result_as_the_command_does(forecast, made_up):
    day = thief.forecast(TABLE, **QUICK, date="2025-10-11", previous=thief.forecast(TABLE, **QUICK, date="2025-10-10"))
    assert made_up == [56] and day.scenarios.shape == (24, 57)
    forecast(10)
    np.testing.assert_allclose(day.bands, pd.DataFrame(forecast(11)["periods"])[["low", "high"]], atol=1e-6)
    other = thief.forecast(TABLE, **QUICK | {"hierarchy": "base"}, date="2025-10-12", previous=day)
    assert other.scenarios.shape == (24, 56)
