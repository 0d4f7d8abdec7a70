import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import thief
from thief.cli import app
from thief.market.simulated import simulate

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
