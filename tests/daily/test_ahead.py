"""Further days, a free charge at midnight and a site: live, in the record and in a backtest. All data is simulated."""

import io
import json
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from thief.live.plan import plan_from
from thief.record.store import read_record

import thief
from tests.daily.test_orders import as_json, run
from tests.project import Project
from thief.artifacts import paths
from thief.artifacts.market import read_market
from thief.artifacts.tables import read_curve
from thief.data.sources.simulated import simulate
from thief.evaluation.files import read_evaluation, read_outcomes
from thief.evaluation.strategies import scheduling_jobs
from thief.params import load_params
from thief.support.errors import InputError

DAY, TABLE = "2025-10-24", simulate(1, 60).table["2025-05-01":"2025-11-05"].round(2)
BATTERY = {"cost_per_mwh": 5, "capacity_mwh": 8, "cycles_per_day": 1}
SETTINGS = {
    "battery.real": BATTERY,
    "market.demo.as_of": "11:30",
    "backtest.demo": {"window": 80, "start": "2025-09-20", "end": "2025-10-26"},
    "model.arx.refit_every": 10,
    "hierarchies": ["block"],
    "run.workers": 1,
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project.create(tmp_path / "project", SETTINGS)
    monkeypatch.chdir(project.folder)
    TABLE[["price", "load_forecast"]].to_csv("data/raw/demo/market.csv")
    rng, wind = np.random.default_rng(0), []
    for lead in (1, 2, 3):
        issued = TABLE.index.normalize() - pd.Timedelta(days=lead) + pd.Timedelta(hours=8)
        noise = rng.lognormal(0, 0.2 * (lead - 1), len(TABLE) // 24).repeat(24)
        wind.append((TABLE[["res_forecast"]] * noise[:, None]).round().assign(issued=issued))
    pd.concat(wind).to_csv("data/raw/demo/wind.csv")
    return project


def write_site(first=DAY, days=2):
    times = pd.date_range(first, periods=24 * days, freq="h", name="time")
    sun = (2 * np.sin((times.hour - 6) * np.pi / 12)).to_numpy().clip(min=0).round(2)
    site = pd.DataFrame({"generation_mw": sun, "max_export_mw": 0.8}, times)
    site["max_charge_mw"] = np.where(times.hour < 3, 0, np.nan)
    site.to_csv("site.csv")
    return site


def test_a_week_is_printed_recorded_and_tracked_by_lead(project):
    one, week = (
        as_json("forecast", "--date", DAY),
        as_json("forecast", "--date", DAY, "--days", "7", "--picture", "w.png"),
    )
    ahead = pd.DataFrame(week.pop("ahead"))
    assert week | {"issued": 0} == one | {"issued": 0} and "res_forecast" in one["inputs"] and not one["without"]
    assert ahead.groupby("lead").size().tolist() == [24, 25, 24, 24, 24, 24]
    first_day = pd.DataFrame(one["periods"])
    widths = (ahead["high"] - ahead["low"]).groupby(ahead["lead"]).mean()
    assert widths.min() > 0.98 * (first_day["high"] - first_day["low"]).mean() and widths[7] > widths[2]

    tracked = as_json("track")["after_gate"]["ahead"]
    errors = np.abs(ahead["forecast"] - TABLE["price"][pd.to_datetime(ahead["time"].str[:16])].to_numpy())
    assert [tracked[f"d{lead}"]["mae"] for lead in range(2, 8)] == pytest.approx(errors.groupby(ahead["lead"]).mean())
    assert "Days ahead" in run("track") and "By days ahead" in Path("reports/track/demo.html").read_text("utf-8")

    quick = ["forecast", "--date", DAY, "--days", "2", "--band-days", "0", "--no-record"]
    rows = pd.read_csv(io.StringIO(run(*quick, "--format", "csv")))
    assert rows["lead"].tolist() == [1] * 24 + [2] * 24 and rows["charge_mw"].count() == 24
    assert "Sat 2025-10-25" in run(*quick, "--details")


def test_a_missed_morning_is_noted_and_a_day_without_any_issue_is_lacking(project):
    wind = pd.read_csv("data/raw/demo/wind.csv")
    wind[wind["issued"] < "2025-10-23"].to_csv("data/raw/demo/wind.csv", index=False)
    older = as_json("forecast", "--date", DAY, "--band-days", "0", "--require", "res_forecast")
    assert any("an older one is used" in note for note in older["data_notes"])
    lacking = as_json("forecast", "--date", "2025-10-26", "--band-days", "0")
    assert lacking["causes"]["res_forecast"].endswith("guessed from earlier days")


def test_orders_on_a_site_with_a_free_end_are_settled_and_rebuilt_as_they_were(project):
    project.set({"battery.real.end_soc": "free", "battery.orders": {"groups": 3, "blocks": 5}})
    with pytest.raises(InputError, match=r"backtest\.demo\.horizon"):
        run("forecast", "--date", DAY)
    site = write_site("2025-10-19")
    options = ["--date", "2025-10-19", "--days", "2", "--site", "site.csv", "--orders", "orders.csv"]
    issued = as_json("forecast", *options, "--start-soc", "0.1", "--picture", "day.png")
    # That is a Sunday, and Monday is dearer.
    assert issued["end_soc"] > 0.3 and {row["start"][:10] for row in issued["orders"]} == {"2025-10-19"}

    Path("site.csv").unlink()
    settled = as_json("settle", "orders.csv")
    periods = pd.DataFrame(settled["periods"])
    assert settled["end_soc"] == pytest.approx(issued["end_soc"], abs=0.014) and not settled["warnings"]
    assert periods["export_mw"].max() <= 0.8 and not periods["charge_mw"][:3].any()
    used = site["generation_mw"].to_numpy()[:24] - periods["curtailed_mw"]
    np.testing.assert_allclose(periods["export_mw"], used + periods["discharge_mw"] - periods["charge_mw"], atol=1e-5)
    alone = site["generation_mw"].to_numpy()[:24].clip(max=0.8) @ periods["price"].clip(lower=0)
    wear = 5 * periods["discharge_mw"].sum() / 0.95
    assert settled["profit"] == pytest.approx(periods["export_mw"] @ periods["price"] - alone - wear, abs=0.01)
    (tracked,) = as_json("track")["days"]
    assert tracked["profit"] == pytest.approx(settled["profit"]) and tracked["oracle_profit"] >= tracked["profit"] - 15

    (entry,) = read_record("demo")
    rebuilt = plan_from(read_market(entry.folder / "inputs"), entry.job)
    assert rebuilt.bid.orders == entry.orders and rebuilt.end_soc == issued["end_soc"]
    following = as_json("forecast", "--date", "2025-10-20", "--days", "2", "--band-days", "0")
    assert following["start_soc"] == pytest.approx(settled["end_soc"])


def test_no_limit_that_is_out_of_reach_stops_a_bid(project):
    def forecast_with(rows, *options):
        Path("site.csv").write_text(
            f"time,issued,max_discharge_mw,min_soc,max_soc\n{rows}2025-12-31,2025-10-01 08:00,,,\n"
        )
        return as_json(
            "forecast", "--date", DAY, "--site", "site.csv", "--band-days", "0", "--orders", "o.csv", *options
        )

    outage = forecast_with(f"{DAY},2025-10-01 08:00,0,,\n", "--start-soc", "0.7")
    assert outage["end_soc"] == 0.7 and not outage["orders"] and "the day ends at 0.7" in outage["warnings"][-1]
    assert as_json("track")["days"][0]["profit"] == 0 and not as_json("settle")["warnings"]
    late = forecast_with(f"{DAY},2025-10-23 11:45,0,,\n")
    assert late["orders"] and "issued after as_of" in late["warnings"][-1]

    project.set({"battery.real.end_soc": "free"})
    impossible = "{0} 06:00,2025-10-01 08:00,,,0.1\n{0} 07:00,2025-10-01 08:00,,0.9,\n"
    assert (
        "2025-10-25 06:00 cannot be met"
        in forecast_with(impossible.format("2025-10-25"), "--days", "2")["warnings"][-1]
    )
    approached = forecast_with(impossible.format(DAY), "--days", "2")
    assert any("approaches them as fast as it can" in warning for warning in approached["warnings"])
    assert as_json("track")["days"][0]["oracle_profit"] is not None


def test_python_takes_days_and_a_site(project):
    settings = {"timezone": "Europe/Berlin", "date": DAY, "model": "arx", "window": 60, "band_days": 0}
    site = write_site()
    from_frame, from_file = (thief.forecast(TABLE, **settings, days=2, site=each) for each in (site, "site.csv"))
    pd.testing.assert_frame_equal(from_frame.schedule, from_file.schedule)
    assert len(from_frame.prices) == 48 and from_frame.schedule["export_mw"].max() == pytest.approx(0.8)
    assert from_frame.orders.query("side == 'sell'")["volume_mw"].max() == 0.8
    for wrong, words in [
        ({"days": 8}, "^days: .* from 1 to 7"),
        ({"battery": {"end_soc": "free"}}, "horizon.*Set days to 2"),
    ]:
        with pytest.raises(InputError, match=words):
            thief.forecast(TABLE, **settings, **wrong)


def run_pipeline(project):
    project.reconcile_here("demo", "arx", "block")
    import_module("stages.evaluate").main()
    return json.loads(paths.METRICS.read_text())["demo"]


def test_a_backtest_scores_each_lead_and_carries_the_charge(project):
    one_day = run_pipeline(project)
    project.set({"battery.real.end_soc": "free"})
    with pytest.raises(InputError, match=r"backtest\.demo\.horizon"):
        import_module("stages.features").main("demo")
    project.set({"backtest.demo.horizon": 3})
    metrics = run_pipeline(project)
    ahead = metrics["arx"]["block"]["ahead"]
    assert "ahead" not in one_day["arx"]["block"] and ahead["d1"]["mae"] == one_day["arx"]["block"]["mae"]
    assert ahead["d1"]["mae"] < ahead["d3"]["mae"] < metrics["naive"]["base"]["ahead"]["d3"]["mae"]
    assert (
        ahead["d1"]["width"] < ahead["d3"]["width"] and ahead["d1"]["coverage"] == metrics["arx"]["block"]["coverage"]
    )
    profits = [each["oracle"]["base"]["real_battery"]["profit"] for each in (one_day, metrics)]
    assert profits[1] > 1.02 * profits[0]

    params = load_params()
    outcomes = read_outcomes("demo", params)
    for job in scheduling_jobs(outcomes, params.battery.real):
        days = job()
        assert [day.start_mwh for day in days[1:]] == pytest.approx([day.stored_mwh[-1] for day in days[:-1]])
        assert max(day.start_mwh for day in days) > 1

    # On the first test day, a backtest's lead of 3 is a live forecast's third day, from the same 78 training days.
    project.set({"backtest.demo.window": 78})
    live = as_json("forecast", "--date", "2025-09-18", "--band-days", "0", "--no-record")["ahead"][24:]
    backtested = read_curve(paths.reconciled("demo", "arx", "block"), 3).iloc[0]
    np.testing.assert_allclose([period["forecast"] for period in live], backtested, atol=1e-4)

    write_site("2025-09-20", 37).assign(max_charge_mw=np.where(np.arange(37 * 24) < 48, 0, np.nan)).to_csv("site.csv")
    project.set(
        {"battery.site": "site.csv", "battery.orders": {"groups": 1, "blocks": 3}, "backtest.demo.end": "2025-09-26"}
    )
    run_pipeline(project)
    trades = read_evaluation().trades.query("strategy != 'single_trade'")
    outage = trades["date"] < "2025-09-22"
    assert not trades["active"][outage].any() and trades["active"][~outage].mean() > 0.8
    import_module("stages.report").main()
    assert Path("reports/figures/error_by_lead.png").exists() and Path("reports/tables/errors_by_lead.csv").exists()
