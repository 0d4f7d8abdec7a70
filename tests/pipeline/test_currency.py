import json
from importlib import import_module
from pathlib import Path

from typer.testing import CliRunner

from tests.project import Project
from thief.commands.cli import app
from thief.data.sources.simulated import simulate


def test_a_markets_currency_reaches_every_output(tmp_path, monkeypatch):
    monkeypatch.chdir((project := Project.create(tmp_path)).folder)
    table = simulate(1, 60).table["2024-12-01":"2025-03-12"]
    table.rename(columns={"price": "Price (PLN/MWh)"}).to_csv("data/raw/demo/market.csv")
    drawn = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, *_, **__: drawn.append(figure))
    project.reconcile_here("demo", "arx", "spread")
    for stage in ("evaluate", "report"):
        import_module(f"stages.{stage}").main()
    commands = [["forecast", "--date", "2025-03-12", "--picture", "day.png"], ["track"]]
    printed = [
        CliRunner().invoke(app, [*command, "--format", output], catch_exceptions=False).stdout
        for command in commands
        for output in ("table", "csv", "json")
    ]
    files = ["index.html", "track/demo.html", "tables/accuracy.csv", "plots/rolling_rmse.csv", "metrics.json"]
    labels = " ".join(text.get_text() for figure in drawn for text in figure.findobj(lambda o: hasattr(o, "get_text")))
    for text in [*printed, labels, *(Path("reports", name).read_text(encoding="utf-8") for name in files)]:
        assert "PLN" in text and "EUR" not in text
    assert json.loads(printed[2])["currency"] == "PLN"
