"""Kinds of files that desks and researchers bring, written small."""

import csv
import io
import json
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.helpers import SHARED
from tests.project import Project
from thief.assets.site_file import read_site
from thief.commands.cli import app
from thief.data.readers import cells, read_files
from thief.data.sources.simulated import simulate
from thief.known.checks import checked
from thief.market.data import MarketData
from thief.params import MarketParams
from thief.support.errors import InputError

SAMPLES = SHARED / "desk-files"
DAY = pd.date_range("2025-06-02", periods=24, freq="h", name="time")
DAYS = pd.date_range("2025-06-02", periods=72, freq="h", name="time")
TRUTH = pd.Series(50 + 10.5 * np.sin(np.arange(72)), DAYS, name="price")
BERLIN = MarketParams(timezone="Europe/Berlin", zone="DE-LU")


def table(times=DAY, **columns):
    return pd.DataFrame(columns, times).to_csv()


def thief(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize(
    "name", ["Auction_SIDC_1.csv", "IntradayAuction2.csv", "ida1_2025.csv", "imbalance.csv", "SystemPrice_DayAhead.csv"]
)
def test_a_files_name_can_say_that_its_prices_are_of_another_market(read, name):
    text = table(Price=np.arange(24.0))
    with pytest.raises(InputError, match="by its name, these prices are not of the day-ahead"):
        read(text, name=name, zone="DE-LU")
    assert read(text, name=name, zone="DE-LU", columns={"price": "Price"})["price"].tolist() == list(range(24))


def test_a_name_of_both_markets_is_read_and_one_of_another_zone_gets_a_note(read):
    assert len(read(table(price=1.5), name="day_ahead_and_intraday.csv", zone="DE-LU")) == 24 and not read.notes
    read(table(price=1.5), name="prices_FR.csv", zone="DE-LU")
    assert "Its name speaks of FR" in read.notes


@pytest.mark.parametrize(
    "others", [{"gb_price_eur": 1.5}, {"price_fr": 1.5, "ch_price": 2.5}, {"System price": 1.5, "price_gb": 2.5}]
)
def test_the_zones_column_goes_before_other_places_prices(read, others):
    rome = {"timezone": "Europe/Rome", "zone": "IT-NORD"}
    assert set(read(table(**others, PUN=3.5, NORD=7.5), **rome)["price"]) == {7.5}
    with pytest.raises(InputError, match="not the zone IT-NORD"):
        read(table(**others), **rome)


@pytest.mark.parametrize("clock", ["{0.hour}u{0:%M}", "{0:%H%M}", "{0:%H.%M}", "{0:%Hh%M}"])
def test_unusual_times_of_day(read, clock):
    times = pd.date_range("2025-06-02", periods=96, freq="15min")
    rows = [f"{time:%Y-%m-%d},{clock.format(time)},{number}" for number, time in enumerate(times)]
    assert read("\n".join(["date,time,price", *rows]), resolution=15)["price"].tolist() == list(range(96))


@pytest.mark.parametrize(
    "stamp", ["{0:%Y-%m-%d %I %p}", "{0:%d.%m.%Y %H} Uhr", "{0:%Y-%m-%d %H}:10", "{0:%Y-%m-%d %H}:30"]
)
def test_hours_without_minutes_and_samples_within_them(read, stamp):
    prices = read("\n".join(["time,price", *(f"{stamp.format(time)},{time.hour}" for time in DAY)]))["price"]
    assert prices.to_dict() == {time: time.hour for time in DAY}
    assert ("minutes into a period" in read.notes) == (":" in stamp[-3:])


@pytest.mark.parametrize(
    "spelling", ["%Y%m%d%H", "%Y-%m-%dT%H", "%Y-%m-%d %Hh", "%d.%m.%Y kl. %H.%M", "%Y-%m-%d_%H-%M", "%H:%M %d.%m.%Y"]
)
def test_unusual_spellings_of_a_whole_time(read, spelling):
    prices = read(table(DAY.strftime(spelling), price=DAY.hour))["price"]
    assert prices.to_dict() == {time: time.hour for time in DAY}


def test_half_hours_that_start_at_half_past_and_end_on_the_hour(read):
    times = pd.date_range("2025-06-02 11:30", periods=6, freq="30min", name="time")
    assert read(table(times, price=np.arange(6.0)), resolution=15)["price"].tolist() == np.arange(6).repeat(2).tolist()


@pytest.mark.parametrize("name", ["PublishTime", "issued_at", "Publication time (UTC)", "run_time", "cutoff"])
def test_a_time_of_publication_is_the_issue_and_a_start_goes_before_its_day(read, name):
    issues = {"2025-05-31 08:00": 1000, "2025-06-01 08:00": 2000, "2025-06-03 08:00": 3000}
    rows = [f"2025-06-02,{issued},{time},{load}" for issued, load in issues.items() for time in DAY]
    assert set(read("\n".join([f"DeliveryDate,{name},StartTime,load_forecast", *rows]))["load_forecast"]) == {2000}
    exported = [f"DeliveryDate,{name},StartTime,load_forecast", *rows[48:]]
    assert set(read("\n".join(exported))["load_forecast"]) == {3000}


@pytest.mark.parametrize(("unit", "mw"), [("(W)", 0.002), ("[kWh]", 2), ("in GW", 2e6), ("w/o losses", 2000)])
def test_volumes_in_other_units(read, unit, mw):
    assert read(table(**{f"Load forecast {unit}": 2000}))["load_forecast"].tolist() == pytest.approx([mw] * 24)


def site(tmp_path, text):
    (tmp_path / "site.csv").write_text(text)
    return read_site(tmp_path / "site.csv", BERLIN)


def generation(found, times=DAY):
    return found.during(times.tz_localize("Europe/Berlin"), 60).generation_mw.tolist()


@pytest.mark.parametrize(
    ("columns", "mw"),
    [
        ({"generation (W)": 500}, 0.0005),
        ({"generation （W）": 500}, 0.0005),
        ({"generation_w": 500}, 0.0005),
        ({"Generation [GW]": 0.5}, 500),
        ({"generation_mw (kW)": 500}, 0.5),
        ({"generation": 500, "unit": "kW"}, 0.5),
        ({"generation_mw (solar)": 5}, 5),
    ],
)
def test_a_sites_units(tmp_path, columns, mw):
    assert generation(site(tmp_path, table(**columns))) == pytest.approx([mw] * 24)


@pytest.mark.parametrize(("header", "cause"), [("generation (kVA)", "is not known"), ("generation (Wh)", "energy")])
def test_a_sites_unit_that_is_no_power_is_refused(tmp_path, header, cause):
    with pytest.raises(InputError, match=cause):
        site(tmp_path, table(**{header: 5}))


def test_a_plants_own_use_is_no_generation_but_a_wrong_sign_is_refused(tmp_path):
    solar = np.where((DAY.hour > 5) & (DAY.hour < 20), 2, -0.01)
    found = site(tmp_path, table(generation_mw=solar))
    assert generation(found) == solar.clip(0).tolist() and "below zero in 10 rows" in found.notes[0]
    with pytest.raises(InputError, match="is negative"):
        site(tmp_path, table(generation_mw=-solar))


def test_a_sites_offset_west_of_greenwich_is_no_span(tmp_path):
    times = DAY.tz_localize("Europe/Berlin").tz_convert("America/New_York")
    assert generation(site(tmp_path, table(times, generation_mw=DAY.hour))) == list(range(24))


def test_the_times_of_pvgis_are_samples_in_utc(tmp_path):
    found = site(tmp_path, "\n".join(["time,generation_mw", *(f"{time:%Y%m%d:%H}11,{time.hour}" for time in DAY)]))
    assert generation(found, DAY[2:]) == list(range(22))


@pytest.fixture
def scores(tmp_path):
    def scores(text, *options, prices=None):
        (tmp_path / "own.csv").write_text(text)
        (tmp_path / "prices.csv").write_text(prices or TRUTH.tz_localize("Europe/Berlin").to_csv())
        files = tmp_path / "own.csv", "--prices", tmp_path / "prices.csv"
        result = thief("evaluate", *files, "--timezone", "Europe/Berlin", "--format", "csv", *options)
        if result.exception:
            raise result.exception
        return pd.read_csv(io.StringIO(result.stdout)).dropna(subset="mae")

    return scores


@pytest.mark.parametrize(
    ("model", "low", "high", "others"),
    [
        ("mean", "0.1", "0.9", {"item_id": 2, "median": 9.5}),
        ("LSTM", "LSTM-lo-80.0", "LSTM-hi-80.0", {"unique_id": 7, "LSTM-median": 9.5}),
        ("price_predicted", "pred_min", "pred_max", {"fold": 1, "wind_min": 0.5, "wind_max": 99.5}),
        ("net", "min_price", "max_price", {"SeriesId": 1}),
        ("net", "p2.5", "p97.5", {}),
        ("net", "10%", "90%", {}),
        ("net", "0,1", "0,9", {}),
        ("price_q0.50", "price_q0.05", "price_q0.95", {}),
        ("ridge_0.1", "ci_lower", "ci_upper", {}),
        ("price_0.5", "price_0.1", "price_0.9", {"zone_code": 10}),
        ("net-median", "net_lb", "net_ub", {}),
        ("yhat", "yhat_lower", "yhat_upper", {"trend": 9.5, "weekly": 0.5}),
    ],
)
def test_ids_quantiles_and_bounds_are_no_models(scores, model, low, high, others):
    found = scores(table(DAYS, **others, **{model: TRUTH + 1, low: TRUTH - 3, high: TRUTH + 4}))
    assert found[["mae", "width"]].to_numpy().tolist() == [pytest.approx([1, 7])]


@pytest.mark.parametrize("spelling", [None, "%m/%d/%Y %H:%M", "serial"])
def test_of_several_cutoffs_the_last_before_the_day_is_scored(scores, spelling):
    issues = [
        pd.DataFrame({"cutoff": DAYS.normalize() + pd.Timedelta(hours=hours), "net": TRUTH + error})
        for hours, error in [(-25, 5), (-1, 2), (6, 0)]
    ]
    rows = pd.concat(issues).reset_index()
    for name in ("time", "cutoff") if spelling == "serial" else ():
        rows[name] = (rows[name] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    assert scores(rows.to_csv(index=False, date_format=spelling))["mae"].tolist() == pytest.approx([2])


def test_the_options_for_files_reach_forecasts(scores):
    in_utc = (TRUTH + 1).tz_localize("Europe/Berlin").tz_convert(None)
    assert scores(in_utc.to_csv(), "--file-timezone", "UTC")["mae"].tolist() == pytest.approx([1])
    two = table(DAYS, made=DAYS - pd.Timedelta(days=9), a=TRUTH + 1, b=TRUTH + 2, spot=TRUTH)
    for name in ("forecast", "price"):
        assert scores(two, "--column", f"{name}=b")["mae"].tolist() == pytest.approx([2])
    named = "--column", "price=spot", "--column", "time=time"
    assert scores(two, *named, prices=two)["mae"].tolist() == pytest.approx([1, 2])
    alike = scores(table(DAYS, value=TRUTH + 1), "--column", "price=value", prices=table(DAYS, value=TRUTH))
    assert alike["mae"].tolist() == pytest.approx([1])
    with pytest.raises(InputError, match="no file of forecasts has the column 'c'"):
        scores(two, "--column", "forecast=c")


def test_a_column_with_the_time_zone_goes_before_the_option(scores):
    own = table(DAYS, forecast=TRUTH + 1, timezone="Europe/Berlin")
    assert scores(own, "--file-timezone", "UTC")["mae"].tolist() == pytest.approx([1])


def rejections(prices):
    return checked(MarketData(prices.to_frame("price"), ""), "de", BERLIN).rejections


def test_true_prices_near_zero_and_below_todays_floor_are_kept():
    prices = simulate(1, 60).table["price"]["2025-01-01":"2025-01-20"].round(2)
    near_zero, per_kwh, old = prices.copy(), prices.copy(), prices.copy()
    near_zero["2025-01-20"] = np.linspace(-0.08, 0.01, 24).round(2)
    per_kwh["2025-01-20"] = (prices["2025-01-20"] / 1000).round(2)
    old["2025-01-20 02:00"] = -1500
    assert not rejections(near_zero) and rejections(per_kwh)
    assert rejections(old) and not rejections(old.set_axis(old.index - pd.DateOffset(years=16)))


def test_too_many_cells_are_refused_before_they_are_read(read, monkeypatch):
    monkeypatch.setattr(cells, "MAX_CELLS", 20)
    monkeypatch.setattr(cells, "_sheet", None)
    with pytest.raises(InputError, match="holds over 20 cells"):
        read(table(price=1.5))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on memory")
def test_a_file_that_outgrows_the_memory_is_refused_in_one_line(tmp_path):
    numbers = iter(range(10**9))
    rows = (",".join(["2025-06-02", *(str(next(numbers)) for _ in range(50))]) for _ in range(60_000))
    (tmp_path / "large.csv").write_text("\n".join(rows))
    code = """
import psutil, resource, thief.data.readers, thief.commands.cli as cli
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 320_000_000,) * 2)
cli.main()"""
    command = [sys.executable, "-c", code, "ingest", "large.csv", "--timezone", "UTC"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.stderr.startswith("error: large.csv: too large for the memory") and result.stderr.count("\n") == 1


def expected_rows():
    return list(csv.DictReader((SAMPLES / "expected.csv").read_text().splitlines())) if SAMPLES.is_dir() else []


def in_a_project(row, folder):
    """The value that a daily command gives for a row of expected.csv."""
    flags = [str(SAMPLES / flag) if flag.endswith(".csv") else flag for flag in shlex.split(row["flags"])]
    flags.insert(flags.index("--site" if "--site" in flags else "--result") + 1, str(SAMPLES / row["file"]))
    market = {"timezone": row["timezone"], "zone": row["zone"]}
    project = Project.create(folder, {"market.demo": market, "battery.real.step_mw": 0.1})
    day = pd.Timestamp(row["time"]).normalize()
    history = simulate(1, 60).table["2025-01-01":"2025-03-20"]
    history.set_axis(history.index + (day - pd.Timestamp("2025-03-15"))).to_csv(folder / "data/raw/demo/market.csv")
    dated = ["--date", day.date()] if flags[0] == "forecast" and "--date" not in flags else []
    result = thief(*flags, *dated, "--project", project.folder, "--format", "json")
    content = json.loads(result.stdout)
    if row["column"] == "warning":
        return f"sets nothing from {row['time']} on" in result.stderr
    (period,) = (each for each in content["periods"] if each["time"].startswith(row["time"].replace(" ", "T")))
    return period[row["column"]]


@pytest.mark.parametrize("row", expected_rows(), ids=lambda row: row["file"])
def test_every_expected_reading_of_the_real_files(row, tmp_path, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    flags, market = shlex.split(row["flags"]), ["--timezone", row["timezone"], "--zone", row["zone"]]
    if row["value"] == "refused":
        assert "not of the day-ahead auction" in str(thief("ingest", row["file"], *market).exception)
        return
    if flags[:1] in (["forecast"], ["settle"]):
        value = in_a_project(row, tmp_path / "project")
    elif flags[:1] == ["evaluate"]:
        errors = pd.read_csv(io.StringIO(thief(*flags, row["file"], *market, "--format", "csv").stdout))["mae"].dropna()
        value = errors.item() if row["column"] == "mae" else len(errors)
    elif flags == ["checks"]:
        settings = MarketParams(timezone=row["timezone"], zone=row["zone"])
        value = checked(read_files([SAMPLES / row["file"]], settings), "m", settings).table.loc[row["time"], "price"]
    else:
        read = pd.read_csv(io.StringIO(thief("ingest", row["file"], *market, *flags).stdout), index_col="time")
        value = read.loc[row["time"], row["column"]]
    assert value is True if row["column"] == "warning" else value == pytest.approx(float(row["value"]), abs=1e-6)
