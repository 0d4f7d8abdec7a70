import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import thief
from tests.helpers import ROOT
from thief.commands.cli import app
from thief.data.sources.simulated import simulate

PRICES = ["--prices", "prices.csv", "--timezone", "Europe/Berlin"]


def run(*arguments):
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False).stdout


@pytest.fixture
def forecasts(tmp_path, monkeypatch):
    """Fifty days across the spring clock change."""
    monkeypatch.chdir(tmp_path)
    simulate(1, 60).table["2025-02-15":"2025-04-05"].to_csv("prices.csv")
    series = pd.read_csv(io.StringIO(run("series", *PRICES[1:])), index_col="date", parse_dates=True)
    forecasts = (series + np.random.default_rng(0).normal(0, 10, series.shape)).round(3)
    forecasts.to_csv("base.csv")
    (series - forecasts).to_csv("errors.csv")
    return forecasts


def test_without_files_series_prints_the_weights():
    weights = pd.read_csv(io.StringIO(run("series")), index_col="series")
    assert weights.shape == (300, 24)
    assert dict(weights.loc["spread_h05_h18"][lambda row: row != 0]) == {"h05": -1, "h18": 1}


def test_from_series_to_scores(forecasts):
    Path("=new.csv").write_text(run("reconcile", "base.csv", *PRICES))
    errors = pd.read_csv("errors.csv")
    expected = thief.reconcile_forecasts(forecasts[28:], errors)
    np.testing.assert_allclose(pd.read_csv("=new.csv")["forecast"], expected.to_numpy().ravel(), atol=1e-5)

    scores = json.loads(run("evaluate", "base.csv", "=new.csv", *PRICES, "--format", "json"))
    assert scores["base.csv"]["mae"] == pytest.approx(errors.iloc[28:, -24:].abs().mean(axis=None), abs=1e-4)
    assert scores["=new.csv"]["ss_mae"] > 30
    assert run("evaluate", "=new.csv", *PRICES, "--format", "csv").splitlines()[1].startswith("'=new.csv,")
    assert "profit.eta_090" in run("evaluate", "base.csv", *PRICES)


def test_a_spreadsheets_file_reads_like_a_clean_one(forecasts):
    forecasts[40:].to_csv("clean.csv")
    messy = forecasts.iloc[[*range(49, 39, -1), 45], ::-1].rename(columns=str.upper)
    messy.to_csv("messy.csv", sep=";", decimal=",", encoding="utf-16", date_format="%d.%m.%Y")
    messy.to_excel("messy.xlsx")
    messy.to_parquet("messy.parquet")
    expected = run("reconcile", "clean.csv", "--errors", "errors.csv")
    for name in ("messy.csv", "messy.xlsx", "messy.parquet"):
        assert run("reconcile", name, "--errors", "errors.csv") == expected


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda table: table.rename(columns={"h04": "note"}), PRICES, "missing series h04; unknown series note"),
        (lambda table: table.assign(h04=np.nan), PRICES, r"base\.csv: no finite number in series h04"),
        (lambda table: table[:10], PRICES, "needs 28 days with prices"),
        (lambda table: table, ["--errors", "errors.csv"], r"errors\.csv: 0 days before 2025-02-15"),
        (lambda table: table, PRICES[:2], "--timezone"),
        (lambda table: table, [], "either --errors or --prices"),
    ],
)
def test_faults_are_named(forecasts, change, options, message):
    change(forecasts).to_csv("base.csv")
    with pytest.raises(thief.InputError, match=message):
        run("reconcile", "base.csv", *options)


def hours_of(forecasts):
    return forecasts.filter(regex=r"^h\d\d$")


def by_time(forecasts):
    return pd.Series(hours_of(forecasts).to_numpy().ravel(), pd.date_range(forecasts.index[0], periods=1200, freq="h"))


LAYOUTS = {
    "from zero": lambda f: hours_of(f).rename(columns=lambda name: f"h{int(name[1:])}"),
    "from one": lambda f: hours_of(f).set_axis(range(1, 25), axis=1),
    "as a price": lambda f: by_time(f).to_frame("price"),
    "in its own words": lambda f: by_time(f).to_frame("Prognose (EUR/MWh)").assign(load_forecast=1),
    "hour apart": lambda f: (
        hours_of(f).set_axis(range(24), axis=1).stack().rename_axis(["date", "hour"]).rename("yhat")
    ),
    "as an export": lambda f: by_time(f).rename_axis("MTU (CET/CEST)").to_frame("Day-ahead Price [EUR/MWh]"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_forecast_is_scored_in_any_layout_of_prices(forecasts, layout):
    LAYOUTS[layout](forecasts).to_csv("other.csv")
    scores = json.loads(run("evaluate", "base.csv", "other.csv", *PRICES, "--format", "json"))
    assert scores["other.csv"]["mae"] == scores["base.csv"]["mae"]


@pytest.mark.parametrize("stacked", [False, True])
def test_each_model_of_a_file_is_scored_by_its_name(forecasts, stacked):
    table = pd.DataFrame({"LEAR 56": by_time(forecasts), "DNN": by_time(forecasts) + 50}).rename_axis("time")
    long = table.rename_axis(columns="model").stack().rename("forecast")
    (long if stacked else table.assign(**{"Real price": 1})).to_csv("both.csv")
    scores = json.loads(run("evaluate", "base.csv", "both.csv", *PRICES, "--format", "json"))
    assert list(scores) == ["base.csv", "LEAR 56", "DNN", "oracle"]
    assert scores["LEAR 56"]["mae"] == scores["base.csv"]["mae"] < scores["DNN"]["mae"]


def test_a_forecast_in_another_currency_is_refused(forecasts):
    by_time(forecasts).to_frame("price (EUR/MWh)").to_csv("prices.csv")
    by_time(forecasts).to_frame("forecast (PLN/MWh)").to_csv("other.csv")
    with pytest.raises(thief.InputError, match="is in PLN, but the prices are in EUR"):
        run("evaluate", "other.csv", *PRICES)


def test_reconcile_takes_several_models_and_series_in_rows_or_in_several_files(forecasts):
    expected = run("reconcile", "base.csv", *PRICES)
    both = pd.concat({"a": forecasts, "b": forecasts * 2}, names=["model"])
    both.to_csv("models.csv")
    both.rename_axis(columns="unique_id").stack().unstack("model").to_csv("rows.csv")
    by_time(forecasts).to_frame("price").to_csv("hours.csv")
    forecasts.filter(like="spread").to_csv("spreads.csv")
    forecasts.rename(columns=lambda name: name.replace("h0", "h")).to_csv("short.csv")
    for files in (
        ["models.csv", "--model", "a"],
        ["rows.csv", "--model", "a"],
        ["hours.csv", "spreads.csv"],
        ["short.csv"],
    ):
        assert run("reconcile", *files, *PRICES) == expected
    Path("curves.csv").write_text(run("reconcile", "models.csv", *PRICES))
    assert list(json.loads(run("evaluate", "curves.csv", *PRICES, "--format", "json"))) == ["a", "b", "oracle"]


@pytest.mark.parametrize(
    ("columns", "models"),
    [
        (["forecast_low", "forecast", "forecast_high"], ["other.csv"]),
        (["y_true", "y_pred", "yhat_lower", "ARIMA-lo-90"], ["other.csv"]),
        (["price", "price_lear", "LEAR with wind", "wind forecast", "temperature"], ["price_lear", "LEAR with wind"]),
    ],
)
def test_bands_outcomes_and_inputs_are_no_models(forecasts, columns, models):
    right = {"forecast", "y_pred", "price_lear"}
    pd.DataFrame({name: by_time(forecasts) + 9 * (name not in right) for name in columns}).to_csv("other.csv")
    scores = json.loads(run("evaluate", "other.csv", "base.csv", *PRICES, "--format", "json"))
    assert list(scores)[:-2] == models and scores[models[0]]["mae"] == scores["base.csv"]["mae"]


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        ({"forecast": 0, "low": -0.01, "high": 0.01}, "own.csv"),
        ({"forecast": 0, "q05": -0.01, "q25": 0, "q75": 0, "q95": 0.01}, "own.csv"),
        ({"predictions": 0, "0.1": -0.01, "0.5": 0, "0.9": 0.01}, "own.csv"),
        ({"q0.025": -0.01, "q0.4": 0, "q0.5": 0, "q0.975": 0.01}, "own.csv"),
        ({"LEAR": 0, "LEAR-lo-90": -0.01, "LEAR-hi-90": 0.01, "LEAR-lo-50": 0, "LEAR-hi-50": 0, "DNN": 1}, "LEAR"),
    ],
)
def test_a_files_own_band_is_scored(forecasts, columns, name):
    prices = pd.read_csv("prices.csv", index_col="time")["price"]
    forecast = prices + np.where(np.arange(len(prices)) % 4, 5, 0)
    pd.DataFrame({header: forecast + shift for header, shift in columns.items()}).to_csv("own.csv")
    scores = json.loads(run("evaluate", "own.csv", *PRICES, "--format", "json"))
    assert (scores[name]["coverage"], scores[name]["width"]) == (25, 0.02)
    # Quantiles that all lie at the forecast have its MAE as their CRPS. Two of them are too few.
    assert scores[name].get("crps") == (pytest.approx(3.75, abs=0.01) if len(columns) > 3 else None)
    assert all("pinball" in scores[other] for other in scores.keys() - {name, "oracle"})


def test_a_band_with_gaps_is_scored_where_it_is_and_an_empty_one_stops_nothing(forecasts):
    prices = pd.read_csv("prices.csv", index_col="time")["price"]
    table = pd.DataFrame({"forecast": prices + 1, "low": prices - 2, "high": prices + 2})
    table.iloc[[*range(28 * 24), *range(1000, 1030)], 1:] = np.nan
    table.to_csv("late.csv")
    table.assign(low=np.nan, high=np.nan).to_csv("empty.csv")
    scores = json.loads(run("evaluate", "late.csv", "empty.csv", *PRICES, "--format", "json"))
    assert (scores["late.csv"]["coverage"], scores["late.csv"]["width"], scores["empty.csv"]["mae"]) == (100, 4, 1)


def test_evaluate_takes_a_projects_orders_and_metrics(forecasts):
    text = (ROOT / "params.yaml").read_text(encoding="utf-8").replace("orders: null", "orders: {groups: 1, blocks: 3}")
    Path("params.yaml").write_text(text.replace("metrics: {}", "metrics: {own: thief.evaluation.accuracy.mae}"))
    command = ["evaluate", "base.csv", *PRICES, "--params", "params.yaml", "--format", "json", "--zone"]
    scores = json.loads(run(*command, "DE-LU"))["base.csv"]
    assert scores["orders.profit_low"] < scores["orders.profit"] and scores["own"] == scores["mae"]
    with pytest.raises(thief.InputError, match=r"battery\.orders: .* Give --zone"):
        run(*command[:-1], "--timezone", "America/New_York")
