import json
from datetime import date
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stages import evaluate, report
from thief.artifacts import paths
from thief.artifacts.files import write_json
from thief.artifacts.tables import write_curve, write_forecasts, write_panel
from thief.hierarchy import hours, spreads
from thief.known.panel import Panel
from thief.report.table import Table


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run both stages on forecasts whose reconciled errors are `factor` times Base's. One test day is unscored."""
    monkeypatch.chdir(tmp_path)

    def run(days, factor, periods=24, models=("arx",), cost=25, note="Filled.", markets=("toy",)):
        prices, noise = np.random.default_rng(0).normal(0, 30, (2, 15 + days, periods))
        panel = Panel(date(2024, 12, 1), prices, {}, {}, np.arange(len(prices)) != 14)
        noise[14] = np.nan
        pairs = pd.DataFrame(spreads(periods).weights, spreads(periods).names, hours(periods).names)
        for market, model in product(markets, models):
            write_panel(paths.panel(market), panel)
            write_json(paths.notes(market), {"simulated": True, "source": "Noise", "notes": [note]})
            base = pd.DataFrame(prices + noise, pd.DatetimeIndex(panel.days), hours(periods).names)
            write_forecasts(paths.forecasts(market, model, "hours"), base)
            write_forecasts(paths.forecasts(market, model, "spreads"), base @ pairs.T)
            write_curve(paths.reconciled(market, model, "block"), panel.days, prices + factor * noise)
        params = {
            "markets": markets,
            "models": models,
            "hierarchies": ["block"],
            "market": {market: {"timezone": "UTC"} for market in markets},
            "backtest": {market: {"start": "2024-12-15", "end": str(panel.last_day)} for market in markets},
            "model": {model: {} for model in models},
            "battery": {"cost": cost},
        }
        Path("params.yaml").write_text(json.dumps(params))
        evaluate.main()
        report.main()
        return (paths.REPORTS / "index.html").read_text(encoding="utf-8")

    return run


def test_a_loss_is_called_a_loss_and_notes_stay_text(run):
    page = run(40, factor=3, models=("arx", "narx"), note="<script>alert(1)</script>")
    choice = page.index("<h1>ARX Base is the most accurate forecast on simulated data</h1>")
    assert choice < page.index(
        "Block THieF raises RMSE and lowers the profit of the paper&#39;s trade on simulated data"
    )
    assert "not significantly better than NARX Base," in page and "&lt;0.001" in page
    assert "RMSE rises 200.0%" in page
    assert "The loss in accuracy is significant" in page
    assert "Coverage by year" in page
    assert "Days scored: 40 of 41" in page
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert page.count("data:image/png") == 7
    assert page.index('<img alt="Profit over time"') < page.index("<table>")
    assert list(json.loads(paths.METRICS.read_text())["toy"]["arx"]) == ["base", "block", "base_spreads"]


def test_forecasts_and_bands_keep_to_the_price_limits_but_the_papers_models_keep_their_errors(run):
    def scores():
        return {
            model: row["block"]["mae"]
            for model, row in json.loads(paths.METRICS.read_text())["toy"].items()
            if "block" in row
        }

    run(40, factor=9, models=("arx", "blend"))
    unlimited = scores()
    Path("params.yaml").write_text(
        Path("params.yaml").read_text().replace('"UTC"', '"UTC", "price_limits": [-150, 200]')
    )
    evaluate.main()
    assert scores()["arx"] == unlimited["arx"] == unlimited["blend"] > scores()["blend"]
    bands = pd.read_parquet(paths.EVALUATION / "bands.parquet")
    assert (bands["low"].min(), bands["high"].max()) == (-150, 200)


def test_one_day_of_identical_quarter_hours_without_a_trade(run, capsys):
    page = run(1, factor=1, periods=96, cost=1e6)
    assert "leaves RMSE unchanged and leaves the profit of the paper&#39;s trade unchanged" in page
    assert "too few days" in page and "Which forecast" not in page
    assert ">nan<" not in page and "Base (spreads)" not in page
    assert "Oracle earns nothing" in capsys.readouterr().err


def test_many_markets_get_a_summary_and_fold_their_details(run):
    page = run(12, factor=0.5, models=("arx", "narx"), markets=["a", "b", "c", "d"])
    assert "<h1>ARX Block THieF is the most accurate forecast overall on simulated data</h1>" in page
    assert "the lowest MAE in 4 of 4 markets" in page and ">nan<" not in page
    assert "<summary>Forecast accuracy</summary>" in page and page.count("<details>") == page.count("</details>")
    assert len(pd.read_csv(paths.REPORTS / "tables/ranking.csv")) == 16


def test_labels_stay_text_in_latex_and_spreadsheets():
    table = Table("", "", pd.DataFrame({"Name": ["=a_b&\\x"], "SS (%)": [-1.0]}), {"SS (%)": ".1f"})
    assert r"=a\_b\&\textbackslash{}x & $-$1.0 \\" in table.latex()
    assert table.csv().splitlines()[1] == "'=a_b&\\x,-1"
