"""A simulated vendor's forecast and a user's `DayModel`, alone and mixed in, in a backtest and each morning."""

import json
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import thief
from tests.project import Project
from thief.artifacts import paths
from thief.artifacts.chunks import chunks_by_day, read_chunk, unpack_errors
from thief.artifacts.tables import read_curve, read_forecasts
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.models import DayModel
from thief.models.given import Given
from thief.params import load_params
from thief.project.stamps import stamp_makers

TABLE = simulate(1, 60).table["2025-01-01":"2025-08-31"].round(2)
VENDOR = TABLE["price"] + np.random.default_rng(0).normal(0, 2.5, len(TABLE)).round(2)
MODELS = {
    "blend": {"members": {"arx": {"refit_every": 14}}, "mix_with": ["vendor"]},
    "vendor": {"kind": "given", "column": "vendor"},
    "week": {"class": f"{__name__}.LastWeek", "each_series": True},
}


class LastWeek(DayModel):
    def predict_day(self, history, day):
        return [history["price"].tail(7).median()]


def write_vendor(vendor=VENDOR, days_before=(1,)):
    issues = [
        vendor.to_frame("vendor").assign(issued=vendor.index.normalize() - pd.Timedelta(hours=24 * days - 9))
        for days in days_before
    ]
    pd.concat(issues).to_csv("data/raw/demo/vendor.csv")


@pytest.fixture
def project(tmp_path, monkeypatch):
    settings = {"models": ["blend", "vendor"], "hierarchies": ["block"], "model": MODELS, "run.workers": 1}
    settings |= {"market.demo.extra": ["vendor"], "market.demo.as_of": "11:30", "battery.orders": {"groups": 1}}
    settings |= {"backtest.demo": {"window": 120, "start": "2025-06-01", "end": "2025-07-05"}}
    project = Project.create(tmp_path, settings)
    monkeypatch.chdir(project.folder)
    TABLE.to_csv("data/raw/demo/market.csv")
    write_vendor()
    return project


def forecast(day, *options):
    result = CliRunner().invoke(app, ["forecast", "--date", day, "--format", "json", *options], catch_exceptions=False)
    return json.loads(result.stdout)


def mae(content):
    return np.abs([period["forecast"] for period in content["periods"]] - TABLE.loc[content["date"], "price"]).mean()


def test_a_backtest_scores_a_vendor_and_mixes_it_in_at_each_lead(project, capsys):
    # It begins late, lacks a day, and is useless beyond tomorrow.
    write_vendor(VENDOR["2025-03-01":].drop(VENDOR["2025-06-10":"2025-06-10"].index))
    project.set({"backtest.demo.horizon": 2})
    for model in ("blend", "vendor"):
        project.reconcile_here("demo", model, "block")
    assert "demo vendor has no forecast for 2025-06-10, so it repeats a day" in capsys.readouterr().err
    import_module("stages.evaluate").main()
    import_module("stages.report").main()
    scores = json.loads(paths.METRICS.read_text())["demo"]
    vendor = read_curve(paths.reconciled("demo", "vendor", "block"))
    np.testing.assert_allclose(vendor.loc["2025-06-11"], VENDOR["2025-06-11"], atol=1e-4)
    assert scores["blend"]["block"]["mae"] < min(2.6, scores["vendor"]["block"]["mae"] + 0.05)
    assert scores["vendor"]["block"]["orders"]["profit"] > 0 and 70 < scores["vendor"]["block"]["coverage"] < 99
    first, second = (read_forecasts(paths.forecasts("demo", "blend", paths.OUT_OF_SAMPLE, lead)) for lead in (1, 2))
    assert first.loc["2025-06-09":"2025-06-11", "weight:vendor"].round().tolist() == [1, 0, 1]
    assert not second["weight:vendor"].any()


def test_w_comes_from_true_errors_alike_in_the_backtest_and_in_the_morning(project):
    project.set({"models": ["week"], "backtest.demo.end": "2025-06-09"})
    project.reconcile_here("demo", "week", "block")
    first, second = chunks_by_day([paths.errors("demo", "week", "hours")]).values()
    noon = TABLE["price"].at_time("12:00")
    expected = (noon - noon.rolling(7).median().shift())[:"2025-06-07"].tail(63)
    np.testing.assert_allclose(unpack_errors(map(read_chunk, second), ["h12"])[0], expected, atol=0.01)
    assert unpack_errors(map(read_chunk, first), ["h12"]).shape == (1, 56)
    curve = read_curve(paths.reconciled("demo", "week", "block")).loc["2025-06-01"]
    np.testing.assert_allclose([period["forecast"] for period in forecast("2025-06-01")["periods"]], curve, atol=0.01)
    assert not np.allclose(curve, read_forecasts(paths.forecasts("demo", "week", "hours")).loc["2025-06-01"], atol=0.01)


def test_each_morning_adds_one_day_for_each_lead(project, monkeypatch):
    write_vendor(days_before=(1, 2))
    asked, predict = [], Given.predict_day
    monkeypatch.setattr(Given, "predict_day", lambda *given: asked.append(1) or predict(*given))
    counts = []
    for day in ("2025-07-01", "2025-07-02", "2025-07-03"):
        content = forecast(day, "--days", "2")
        counts.append(len(asked) - sum(counts))
    assert counts == [2 * 57, 3, 2] and content["scenarios"] == 58 and mae(content) < 3
    assert any(note.startswith("The mix is") and "% vendor" in note for note in content["notes"])


@pytest.mark.parametrize("fault", ["late", "stopped", "broken"])
def test_a_morning_without_a_member_bids_without_it_and_warns(project, monkeypatch, fault):
    write_vendor(VENDOR[: {"late": "2025-06-30", "stopped": "2025-06-01", "broken": None}[fault]])
    if fault == "broken":
        monkeypatch.setattr(Given, "predict_day", lambda *_: 1 / 0)
    content = forecast("2025-07-01", "--orders", "orders.csv")
    assert sum("The forecast goes without vendor" in warning for warning in content["warnings"]) == 1
    project.set({"model.blend.mix_with": []})
    assert content["periods"] == forecast("2025-07-01")["periods"] and Path("orders.csv").exists()


def test_a_vendor_alone_is_not_bid_from_without_its_forecast(project):
    write_vendor(VENDOR[:"2025-06-30"])
    assert mae(forecast("2025-06-30", "--model", "vendor")) < 3
    result = CliRunner().invoke(app, ["forecast", "--date", "2025-07-01", "--model", "vendor"])
    assert result.exit_code == 1 and "the model has no forecast for 2025-07-01" in str(result.exception)


def test_a_members_settings_count_among_the_mixs_but_refit_nothing_of_its_own(project, capsys):
    def stamp():
        return stamp_makers(load_params())[paths.STAMPS / "base_forecasts/demo/blend"]()

    project.reconcile_here("demo", "blend", "block")
    before, _ = stamp(), capsys.readouterr()
    project.set({"model.vendor.column": "load_forecast"})
    project.reconcile_here("demo", "blend", "block")
    said = capsys.readouterr().err
    assert stamp() != before and "demo blend: 0 of 6 chunks" in said and "demo vendor: 1 of 1 chunks" in said


def test_python_defines_its_members_in_place():
    model = MODELS["blend"] | {"kind": "blend", "mix_with": {"vendor": MODELS["vendor"]}}
    given = {"timezone": "Europe/Berlin", "date": "2025-07-01", "window": 120, "extra": ["vendor"]}
    made = thief.forecast(TABLE.assign(vendor=VENDOR), model=model, hierarchy="base", **given)
    assert np.abs(made.prices["forecast"].to_numpy() - TABLE.loc["2025-07-01", "price"]).mean() < 3
