"""Several batteries in one project: one forecast for each market, and a bid for each battery."""

import io
import json
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.helpers import ROOT
from tests.project import Project
from tests.released.test_names import THIRD_RELEASE, unpack_release
from thief.artifacts import paths
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.forecasting import daily
from thief.params import load_params
from thief.project.stamps import stamp_makers
from thief.support import now
from thief.support.errors import InputError

TABLE = simulate(1, 60).table["2025-06-01":"2025-11-05"].round(2)
SHARED = {"cost_per_mwh": 5, "step_mw": 0.1, "cycles_per_day": 2}
RULES = {"groups": 2, "blocks": 4}
BATTERIES = {
    "north": {"market": "demo", "power_mw": 10, "capacity_mwh": 20, "orders": {"groups": 1}},
    "south": {"capacity_mwh": 4, "orders": None},
}
ALONE = {
    "north": {"battery.real": SHARED | {"power_mw": 10, "capacity_mwh": 20}, "battery.orders": RULES | {"groups": 1}},
    "south": {"battery.real": SHARED | {"capacity_mwh": 4}, "battery.orders": None},
}
ORDERS = ("--orders", "orders.csv")
FILES = ["orders.north.csv", "orders.north.sheet.csv", "orders.south.csv", "orders.south.sheet.csv"]


@pytest.fixture
def project(tmp_path, monkeypatch):
    settings = {"battery.real": SHARED, "battery.orders": RULES, "batteries": BATTERIES, "hierarchies": ["block"]}
    project = Project.create(tmp_path / "project", settings)
    monkeypatch.chdir(project.folder)
    return project


@pytest.fixture
def at(project, monkeypatch):
    """Runs a command at a time in Berlin, with the prices that are out by then."""

    def at(time, *command):
        moment = pd.Timestamp(time)
        monkeypatch.setattr(now, "now", lambda: moment.tz_localize("Europe/Berlin").to_pydatetime())
        priced = TABLE.index < (moment + pd.Timedelta(hours=35)).normalize()
        TABLE.assign(price=TABLE["price"].where(priced)).to_csv("data/raw/demo/market.csv")
        return CliRunner().invoke(app, command, catch_exceptions=False)

    return at


def as_json(at, time, *command):
    return json.loads(at(time, *command, "--format", "json").stdout)


def two_days(at, *options):
    """The routine's steps, and the last output of each."""
    for day in ("2025-10-13", "2025-10-14"):
        bid = as_json(at, f"{day} 11:30", "forecast", *ORDERS, *options)
        settled = as_json(at, f"{day} 14:15", "settle", "orders.csv", "--schedules", "schedules", *options)
    return bid, settled, as_json(at, "2025-10-14 14:30", "track", *options)


def test_each_bids_settles_and_is_tracked_as_it_would_be_alone(project, at, tmp_path, monkeypatch):
    fits, fit = [], daily.curve_and_earlier
    monkeypatch.setattr(daily, "curve_and_earlier", lambda *given: fits.append(1) or fit(*given))
    bids, settled, tracked = (output["batteries"] for output in two_days(at))
    assert len(fits) == 2 == len(list(Path("data/record").rglob("forecast.json"))), "one forecast a day serves both"
    assert bids["north"]["bid"] == settled["north"]["bid"] != settled["south"]["bid"]
    for name, settings in ALONE.items():
        monkeypatch.chdir(Project.create(tmp_path / name, settings | {"hierarchies": ["block"]}).folder)
        bid, its_settlement, its_scores = two_days(at)
        ids = bids[name]["bid"], bid["bid"]
        assert json.loads(json.dumps(bids[name]).replace(*ids)) == bid | {"battery": name}
        assert json.loads(json.dumps(settled[name]).replace(*ids)) == its_settlement | {"battery": name}
        assert tracked[name]["live"] == its_scores["live"] and its_scores["live"]["days"] == 2
        assert bid["start_soc_from"] == "record"
        files = {f"orders.{name}.csv": "orders.csv", f"schedules/{name}/2025-10-15.csv": "schedules/2025-10-15.csv"}
        for among_others, alone in files.items():
            text = (project.folder / among_others).read_text()
            assert text.replace(*ids).replace(f",{name},", ",,") == Path(alone).read_text()
        assert (project.folder / f"reports/track/demo.{name}.html").exists()


def test_one_that_is_named_has_the_files_and_the_output_of_a_single_battery(at):
    bid, settled, tracked = two_days(at, "--battery", "north")
    assert bid["battery"] == settled["battery"] == tracked["battery"] == "north" and tracked["live"]["days"] == 2
    assert sorted(path.name for path in Path().glob("orders*.csv")) == ["orders.csv", "orders.sheet.csv"]
    assert Path("schedules/2025-10-15.csv").exists() and not Path("data/record/demo/batteries/south").exists()


def test_their_csv_is_one_table_and_a_file_says_whose_it_is(at):
    table = pd.read_csv(io.StringIO(at("2025-10-13 11:30", "forecast", *ORDERS, "--format", "csv").stdout))
    assert list(table)[-7:-5] == ["market", "battery"]
    assert table.groupby("battery")["discharge_mw"].max().to_dict() == {"north": 10, "south": 1}
    assert as_json(at, "2025-10-13 14:00", "settle", "orders.south.csv")["battery"] == "south"


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        ({"power_mw": 0.01, "step_mw": None}, "batteries.east: 0.01 MW"),
        ({"powr_mw": 1}, "Did you mean 'power_mw'"),
        ({"market": "dmeo"}, "batteries.east.market: unknown choice"),
        ({"site": "gone.csv"}, "gone.csv: no such site file"),
        ({"end_soc": "free"}, "batteries.east.end_soc"),
        ({"market": "empty"}, "error: empty: data/raw/empty: no data files"),
        (5, "batteries.east: should be"),
    ],
)
def test_one_batterys_failure_stops_no_other(project, at, broken, cause):
    empty = {
        "market.empty": {"timezone": "Europe/Berlin", "source": "files"},
        "backtest.empty": {"start": "2025-01-01", "end": "2025-01-01"},
    }
    project.set({"batteries": {"east": broken, **BATTERIES}, **empty})
    result = at("2025-10-13 11:30", "forecast", *ORDERS, "--quiet", "--band-days", "0", "--format", "json")
    assert result.exit_code == 1 and cause in result.stderr and result.stderr.count("error: ") == 1
    assert set(json.loads(result.stdout)["batteries"]) == set(BATTERIES)
    assert sorted(path.name for path in Path().glob("orders*")) == FILES
    with pytest.raises(InputError, match=cause.removeprefix("error: empty: ")):
        at("2025-10-13 11:30", "forecast", *ORDERS, "--band-days", "0", "--battery", "east")


def test_a_failure_leaves_no_batterys_orders_of_an_earlier_day(at):
    at("2025-10-13 11:30", "forecast", *ORDERS, "--band-days", "0")
    Path("params.yaml").write_text("markets: [")
    with pytest.raises(InputError, match="not valid YAML"):
        at("2025-10-14 11:30", "forecast", *ORDERS)
    assert sorted(path.name for path in Path().glob("orders*")) == [f"{name}.old" for name in FILES]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (["forecast", "--start-soc", "0.5"], "--start-soc: holds for one battery only"),
        (["settle", "--result", "result.csv"], "--result: holds for one battery only"),
        (["track", "--battery", "nort"], "Did you mean 'north'"),
        (["forecast", "--battery", "north", "--market", "de"], "north is in demo, not in de"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(at, command, cause):
    with pytest.raises(InputError, match=cause):
        at("2025-10-13 11:30", *command)


def evaluated(project):
    import_module("stages.evaluate").main()
    return json.loads(paths.METRICS.read_text())["demo"]["arx"]["block"]


def test_a_backtest_scores_each_as_it_would_alone_and_one_more_refits_nothing(project):
    project.reconcile_here("demo", "arx", "block")
    together, stamps = evaluated(project), {path: make() for path, make in stamp_makers(load_params()).items()}
    import_module("stages.report").main()
    assert "north: Orders" in Path("reports/tables/batteries.csv").read_text(encoding="utf-8")
    project.set({"batteries.east": {"power_mw": 2}})
    changed = [path.name for path, make in stamp_makers(load_params()).items() if make() != stamps[path]]
    assert changed == ["evaluate"]
    for name, settings in ALONE.items():
        project.set(settings | {"batteries": None})
        alone = {key: value for key, value in evaluated(project).items() if key in ("real_battery", "orders")}
        assert together["batteries"][name] == alone and alone["real_battery"]["profit"] > 0


def test_a_record_of_the_third_release_goes_on_and_is_still_scored_beside_batteries(project, at, tmp_path):
    release = unpack_release(tmp_path, THIRD_RELEASE)
    (project.folder / "params.yaml").write_bytes((release / "params.yaml").read_bytes())
    settings = {
        "models": ["arx"],
        "backtest.demo": {"window": 60, "start": "2025-10-01", "end": "2025-10-02", "horizon": 2},
    }
    project.set(
        settings | {"battery.real": SHARED | {"end_soc": "free"}, "battery.orders": RULES, "battery.site": "site.csv"}
    )
    Path("site.csv").write_text("time,max_charge_mw\n2025-10-14 12:00,0.3\n")
    TABLE.to_csv("data/raw/demo/market.csv")
    script = (
        "import sys, pandas; from thief import now, cli;"
        "now.now = pandas.Timestamp(sys.argv.pop(1), tz='Europe/Berlin').to_pydatetime; cli.main()"
    )

    def released(time, *command):
        return json.loads(project.run("python", "-P", "-c", script, time, *command, "--format", "json").stdout)

    project.env["PYTHONPATH"] = str(release)
    issued = released("2025-10-13 11:30", "forecast", *ORDERS)
    settled, before = released("2025-10-13 14:15", "settle"), released("2025-10-13 14:30", "track")
    assert "bid" not in issued, "not the release's"

    (after,) = as_json(at, "2025-10-13 14:30", "track")["days"]
    assert {key: after[key] for key in before["days"][0]} == pytest.approx(before["days"][0])
    assert as_json(at, "2025-10-13 14:30", "settle", "orders.csv")["periods"] == settled["periods"]
    assert as_json(at, "2025-10-14 11:30", "forecast", *ORDERS)["start_soc"] == pytest.approx(settled["end_soc"])
    snippet = (ROOT / "docs/formats.md").read_text(encoding="utf-8").split("```python\n")[1].split("```")[0]
    exec(snippet.replace('"de")[-1]', '"demo")[0]'), replayed := {})
    assert replayed["plan"].periods["low"].tolist() == pytest.approx(
        [row["low"] for row in issued["periods"]], abs=1e-5
    )

    project.set({"batteries": BATTERIES})
    at("2025-10-15 11:30", "forecast", *ORDERS)
    tracked = as_json(at, "2025-10-15 14:30", "track")["batteries"]
    assert {name: scores["live"]["days"] for name, scores in tracked.items()} == {"north": 1, "south": 1, "(demo)": 2}
    assert tracked["(demo)"]["missed"] == []
