"""The backtest of reserves, from the files to the report, and what each of its gates may know."""

import json
from dataclasses import replace
from datetime import date, timedelta
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from tests.project import Project
from thief.artifacts import paths
from thief.artifacts.tables import read_curve
from thief.assets.battery import Battery
from thief.data.sources.simulated import simulate, with_reserve_prices
from thief.evaluation import reserves
from thief.evaluation.files import read_evaluation
from thief.evaluation.outcomes import Outcomes
from thief.forecasting.forecast import delivered
from thief.forecasting.reserve_prices import ReservePrices
from thief.market.days import on_days
from thief.market.leads import MORNING
from thief.market.reserves import LEFT_OUT, PRODUCTS
from thief.params import BatteryParams, load_params
from thief.project.stamps import stamp_makers
from thief.support.errors import InputError

DATA = with_reserve_prices(simulate(1, 60))
TABLE, RESERVES = (table["2024-11-01":"2025-04-05"] for table in (DATA.table, DATA.reserves))
REAL = {"power_mw": 10, "capacity_mwh": 20, "start_soc": 0.5, "step_mw": 0.1}
BOTH = {"fcr": {}, "afrr": {}}
DAY, KEY = date(2025, 3, 12), ("m", "base")


def offers_by_gate(monkeypatch, reserve_prices=RESERVES, prices=TABLE["price"], published=None):
    days, made, make = pd.DatetimeIndex([DAY]), {}, import_module("thief.bidding.offers").make_offers
    outcomes = Outcomes("m", days.to_numpy(), on_days(prices, days), {KEY: on_days(prices, days)})
    outcomes = replace(outcomes, morning={KEY: on_days(TABLE["price"], days)}, published=published or {})
    monkeypatch.setattr(reserves, "make_offers", lambda *given: made.setdefault(given[2], make(*given)))
    battery = Battery(BatteryParams(real=REAL, reserves=BOTH))
    reserves._Gates(outcomes, ReservePrices(reserve_prices, prices), KEY).in_order(0, battery)
    return made


def scrambled(table, first, columns=slice(None)):
    table = pd.DataFrame(table).copy()
    table.loc[str(first) :, columns] *= np.random.default_rng(0).uniform(0, 0.2, table.loc[str(first) :, columns].shape)
    return table


def test_a_gate_knows_only_what_is_out_by_then(monkeypatch):
    usual, eve = offers_by_gate(monkeypatch), DAY - timedelta(1)
    assert usual["fcr"][0] and usual["afrr"][0]
    later = scrambled(scrambled(RESERVES, DAY + timedelta(1)), DAY, list(RESERVES.filter(like="afrr")))
    assert offers_by_gate(monkeypatch, later, scrambled(TABLE["price"], DAY)["price"]) == usual
    # FCR's result is out between the gates, unless the user says otherwise.
    other_result = offers_by_gate(monkeypatch, scrambled(RESERVES, DAY))
    assert other_result["fcr"] == usual["fcr"] and other_result["afrr"] != usual["afrr"]
    late = [
        offers_by_gate(monkeypatch, own, published={"fcr_price": "09:10"})
        for own in (RESERVES, scrambled(RESERVES, DAY))
    ]
    assert late[0] == late[1]
    assert offers_by_gate(monkeypatch, scrambled(RESERVES, eve))["fcr"] != usual["fcr"]
    assert offers_by_gate(monkeypatch, prices=scrambled(TABLE["price"], eve)["price"])["fcr"] != usual["fcr"]


@pytest.mark.parametrize("product", PRODUCTS, ids=lambda product: product.name)
def test_the_forecast_of_reserve_prices_beats_yesterdays(product):
    prices, days = ReservePrices(DATA.reserves, DATA.table["price"]), pd.date_range("2024-01-01", periods=60, freq="5D")
    outcomes = Outcomes("m", days.to_numpy(), on_days(DATA.table["price"], days), {})
    scenarios = np.array([prices.scenarios(product, delivered(outcomes.day(n), outcomes.prices[n])) for n in range(60)])
    actual, before = (prices.on_days(product.marginal, product, days - timedelta(lag)) for lag in (0, 1))
    assert np.abs(np.median(scenarios, axis=1) - actual).mean() < 0.9 * np.abs(before - actual).mean()
    assert 0.8 < np.mean((scenarios[:, 5] <= actual) & (actual <= scenarios[:, -6])) < 0.97


@pytest.fixture
def project(tmp_path, monkeypatch):
    settings = {"battery.real": REAL, "battery.reserves": BOTH, "hierarchies": ["block"], "run.workers": 1}
    settings |= {"market.demo": {"timezone": "Europe/Berlin", "as_of": "11:30"}}
    project = Project.create(tmp_path / "project", settings | {"backtest.demo.start": "2025-03-28"})
    project.set({"backtest.demo.end": "2025-03-31"})
    monkeypatch.chdir(project.folder)
    TABLE.to_csv("data/raw/demo/market.csv")
    RESERVES[::4].to_csv("data/raw/demo/reserves.csv")
    return project


def backtest(project, settings=None):
    project.set(settings or {})
    project.reconcile_here("demo", "arx", "block")
    import_module("stages.evaluate").main()
    return json.loads(paths.METRICS.read_text())["demo"]["arx"]["block"]


def test_the_profit_by_market_and_its_comparisons(project, capsys):
    RESERVES[::4].drop(RESERVES["2025-03-29":"2025-03-29"].index[::4]).to_csv("data/raw/demo/reserves.csv")
    metrics = backtest(project)
    own = metrics["reserves"]
    assert own["profit"] == pytest.approx(own["fcr"] + own["afrr"] + own["day_ahead"]) and own["capacity_payments_only"]
    assert own["day_ahead_alone"] == metrics["real_battery"]["profit"] < own["profit"] < own["hindsight"]
    assert own["roc"] == pytest.approx(100 * (1 - own["profit"] / own["hindsight"]), abs=1e-3)
    every_block = RESERVES[::4].loc["2025-03-28":"2025-03-31", "fcr_price"]
    assert own["fcr_in_every_block"] == pytest.approx(8 * (every_block.sum() - every_block["2025-03-29"].sum()))
    assert set(own["price_mae"]) == set(own["yesterdays_mae"]) == {"fcr", "afrr_up", "afrr_down"}
    assert "On 2025-03-29: The day lacks its FCR prices, so nothing counts as sold" in capsys.readouterr().err
    days = read_evaluation().reserves.set_index("date")
    assert not days.loc["2025-03-29", ["fcr", "afrr"]].any(axis=None)

    import_module("stages.report").main()
    page = (paths.REPORTS / "index.html").read_text()
    assert "Profit with reserves, by month" in page and page.count(LEFT_OUT) == 3 and "yesterday" in page


def test_offers_do_not_depend_on_what_the_day_ahead_forecast_knows(project):
    rng = np.random.default_rng(0)
    vendor = pd.DataFrame({"vendor": TABLE["price"] + rng.normal(0, 1, len(TABLE))})
    vendor.assign(issued=vendor.index.normalize() - pd.Timedelta(hours=15)).to_csv("data/raw/demo/vendor.csv")
    late = backtest(project, {"market.demo.extra": ["vendor"], "model.arx": {"kind": "given", "column": "vendor"}})
    morning = read_curve(paths.reconciled("demo", "arx", "block"), MORNING)
    early = backtest(project, {"market.demo.as_of": "07:30"})
    pd.testing.assert_frame_equal(morning, read_curve(paths.reconciled("demo", "arx", "block")))
    assert late["mae"] < 0.5 * early["mae"] and not list(paths.DATA.glob("**/morning"))
    assert [late["reserves"][key] for key in ("fcr", "afrr")] == [early["reserves"][key] for key in ("fcr", "afrr")]


def test_a_fleets_battery_has_its_own_reserves_and_their_figures_refit_nothing(project):
    fleet = {"battery.reserves": None, "batteries": {"north": {"reserves": {"fcr": {}}}, "south": {}}}
    metrics = backtest(project, fleet)
    assert "reserves" not in {*metrics, *metrics["batteries"]["south"]}
    assert metrics["batteries"]["north"]["reserves"]["fcr"] > 0 == metrics["batteries"]["north"]["reserves"]["afrr"]

    def changed_by(settings):
        before = {path: make() for path, make in stamp_makers(load_params()).items()}
        project.set(settings)
        return {path.parts[2] for path, make in stamp_makers(load_params()).items() if make() != before[path]}

    assert changed_by({"batteries.north.reserves.fcr.energy_hours": 1}) == {"evaluate"}
    assert changed_by({"batteries.north.reserves.fcr.gate": "07:00"}) == {"fetch", "features", "evaluate"}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {"market.demo.zone": "FR"},
            "battery.reserves.afrr: our table has aFRR only in DE-LU, but the market demo is in FR",
        ),
        ({"backtest.demo.start": "2025-04-02", "backtest.demo.end": "2025-04-03"}, "no fcr_price from 2025-04-02 to"),
        ({"battery.reserves": {"mfrr": {}}}, "unknown key 'mfrr'"),
        ({"battery.reserves": {"fcr": {"direction": "up"}}}, "fcr is sold up and down together"),
        ({"battery.reserves": {"fcr": {"gate": "12:30"}}}, "before the day-ahead gate"),
        ({"battery.real": None}, "reserves need a real battery"),
    ],
)
def test_a_mistake_shows_before_anything_is_fitted(project, settings, words):
    RESERVES[:"2025-04-01":4].to_csv("data/raw/demo/reserves.csv")
    with pytest.raises(InputError, match=words):
        backtest(project, settings)
    assert not (paths.DATA / "forecasts").exists()
