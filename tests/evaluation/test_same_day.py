"""The backtest measures what is bid live: from the same forecasts and errors, both make the same orders."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.project import Project
from thief.assets.battery import load_battery
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.evaluation.days import run_days
from thief.evaluation.files import read_outcomes
from thief.evaluation.training import with_training_errors
from thief.forecasting import daily
from thief.forecasting.earlier import EarlierForecasts
from thief.params import load_params
from thief.record.bids import read_bids
from thief.record.folders import Book
from thief.support import now

KEY = ("arx", "block")
TABLE = simulate(1, 60).table["2025-06-01":"2025-11-10"].round(2)
SETTINGS = {
    "hierarchies": ["block"],
    # The clocks change on 2025-10-26.
    "backtest.demo": {"window": 60, "start": "2025-10-15", "end": "2025-11-03"},
    "battery.real": {"cost_per_mwh": 5, "cycles_per_day": 2, "buy_fee": {"07:00": 9, "22:00": 2}, "start_soc": 0.2},
    "battery.orders": {"groups": 2, "blocks": 4},
    "battery.site": "site.csv",
}


def test_for_twenty_days_the_daily_run_bids_the_backtests_orders(tmp_path, monkeypatch):
    project = Project.create(tmp_path, SETTINGS)
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("data/raw/demo/market.csv")
    (tmp_path / "site.csv").write_text("time,max_charge_mw\n2025-10-20,0\n2025-10-20 09:00,0\n2025-10-27 12:00,0.3\n")
    project.reconcile_here("demo", *KEY)
    params = load_params()
    outcomes = with_training_errors(read_outcomes("demo", params), params)
    battery = load_battery(params.battery, params.market["demo"])
    backtested = [bid for bid, _ in run_days(outcomes, battery, KEY, scenarios=True)]

    fitted, errors = outcomes.training["arx"]
    days = pd.date_range(end="2025-11-03", periods=len(fitted) + 20)
    forecasts = pd.DataFrame(np.vstack([fitted, outcomes.curves[KEY]]), days)
    prices = pd.DataFrame(np.vstack([fitted + errors, outcomes.prices]), days)

    def as_in_the_backtest(model, panel, *_):
        day = pd.Timestamp(panel.last_day)
        return forecasts.loc[day].to_numpy(), EarlierForecasts(
            "", forecasts[:day], prices[:day].drop(day).reindex(forecasts[:day].index)
        )

    monkeypatch.setattr(daily, "curve_and_earlier", as_in_the_backtest)
    for day in days[-20:]:
        for hour, command in {11: ["forecast", "--orders", "orders.csv"], 14: ["settle", "orders.csv"]}.items():
            monkeypatch.setattr(
                now, "now", (day + pd.Timedelta(hours=hour - 24)).tz_localize("Europe/Berlin").to_pydatetime
            )
            CliRunner().invoke(app, command, catch_exceptions=False)

    live = [entry.bid for entry in read_bids(Book("demo"))]
    assert [bid.orders for bid in live] == [bid.orders for bid in backtested] and len(live) == 20
    starts = [bid.trading.battery.start for bid in backtested]
    assert [bid.trading.battery.start for bid in live] == pytest.approx(starts) and len(set(starts)) > 5
    assert sum(any(order.group for order in bid.orders) for bid in live) > 10
    assert {bid.forecast.day.date for bid in backtested if bid.trading.periods == 25} == {date(2025, 10, 26)}
