"""The daily commands under a company's scheduler: other folders, a store, keys for a database, and exit codes."""

import io
import json
import os
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import boto3
import pandas as pd
import pytest
import typer.main
from typer.testing import CliRunner

from tests.project import Project
from thief.commands.cli import app
from thief.data.sources.simulated import simulate
from thief.support import now
from thief.support.errors import InputError

DAY, TABLE = "2025-10-14", simulate(1, 60).table["2025-06-01":"2025-11-05"]
KEY = ["market", "battery", "bid", "model", "issued", "release", "format_version"]


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Its prices end on the day before `DAY`, and the commands run in an empty folder beside it."""
    settings = {"battery.real": {"cost_per_mwh": 5, "step_mw": 0.1}, "battery.orders": {"groups": 2, "blocks": 4}}
    project = Project.create(tmp_path / "project", settings)
    with_prices_until(project, "2025-10-13")
    (tmp_path / "job").mkdir()
    monkeypatch.chdir(tmp_path / "job")
    monkeypatch.setenv("THIEF_PROJECT", "../project")
    return project


def with_prices_until(project, day):
    TABLE.assign(price=TABLE["price"][:day]).to_csv(project.folder / "data/raw/demo/market.csv")


def thief(*command):
    return CliRunner().invoke(app, command)


def run(*command):
    return CliRunner().invoke(app, command, catch_exceptions=False)


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def as_text(content):
    return pd.read_csv(io.StringIO(content), dtype=str, keep_default_na=False)


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_every_command_takes_the_project(name):
    assert "--project DIR" in run(name, "--help").stdout


def test_init_makes_the_named_project_and_a_missing_one_is_an_error(tmp_path):
    assert "new does not exist" in str(thief("track", "--project", str(tmp_path / "new")).exception)
    run("init", "--project", str(tmp_path / "new"))
    assert "up to date" in run("upgrade", "--project", str(tmp_path / "new")).stderr


def test_with_a_state_nothing_is_written_in_the_project_and_paths_start_here(project):
    before = files_in(project.folder)
    run("forecast", "--date", DAY, "--orders", "orders.csv", "--state", "state")
    with_prices_until(project, DAY)
    run("sent", "orders.csv", "--state", "state")
    assert "was sent, as `thief sent`" in run("settle", "--schedules", "schedules", "--state", "state").stdout
    run("track", "--state", "state")
    assert files_in(project.folder) == before and "THIEF_STATE" not in os.environ
    assert {"orders.csv", f"schedules/{DAY}.csv", "state/reports/track/demo.html"} < files_in(Path())


def test_a_record_that_is_left_behind_in_the_project_gets_a_warning(project):
    run("forecast", "--date", DAY)
    assert "the project's record is not read" in run("forecast", "--date", DAY, "--state", "state").stderr


def test_a_free_end_without_a_record_warns_of_the_starting_charge(project):
    project.set({"battery.real.end_soc": "free", "backtest.demo.horizon": 2, "battery.orders": None})
    warning = "has no earlier day"
    assert warning in run("forecast", "--date", DAY, "--quiet").stderr
    assert warning not in run("forecast", "--date", DAY, "--quiet", "--start-soc", "0.5").stderr


def test_every_output_for_machines_has_its_key(project, monkeypatch):
    monkeypatch.setattr(now, "now", lambda: datetime(2025, 10, 13, 9, 30, tzinfo=UTC))
    forecast = json.loads(run("forecast", "--orders", "orders.csv", "--format", "json").stdout)
    key = {name: str(forecast[name]) for name in KEY}
    assert (key["market"], key["model"], key["issued"]) == ("demo", "arx", "2025-10-13T09:30:00+00:00")
    texts = [run("bid", "--orders", "orders.csv", "--format", "csv").stdout]
    Path("curve.csv").write_text(texts[0])
    with_prices_until(project, DAY)
    assert thief("settle", "--detailed-exit-codes").exit_code == 75, "prices from before the gate do not count"
    monkeypatch.setattr(now, "now", lambda: datetime(2025, 10, 13, 12, 15, tzinfo=UTC))
    settled = json.loads(run("settle", "--schedules", ".", "--format", "json").stdout)
    assert {name: str(settled[name]) for name in KEY} == key
    texts += [Path(name).read_text() for name in ("orders.csv", "orders.sheet.csv", f"{DAY}.csv")]
    for table in map(as_text, texts):
        assert list(table)[-len(KEY) :] == KEY and table[KEY].drop_duplicates().to_dict("records") == [key]
    assert as_text(run("track", "--format", "csv").stdout)[KEY].to_dict("records") == [key]
    # Our own forecast is still read as one curve.
    prices = "--prices", str(project.folder / "data/raw/demo"), "--timezone", "Europe/Berlin"
    scored = run("evaluate", "curve.csv", *prices, "--format", "json")
    assert len(json.loads(scored.stdout)) == 2 and "rename it" not in scored.stderr


def test_an_order_file_of_a_newer_format_is_refused(project):
    run("forecast", "--date", DAY, "--orders", "orders.csv")
    pd.read_csv("orders.csv").assign(format_version=2).to_csv("orders.csv", index=False)
    assert "format version 2 is from a newer release" in str(thief("sent", "orders.csv").exception)


@pytest.mark.parametrize("batteries", [None, {"north": {}, "south": {"capacity_mwh": 4}}])
def test_not_out_yet_has_an_exit_code_for_those_who_ask(project, batteries):
    project.set({"batteries": batteries})
    TABLE[:"2025-10-13"].to_csv(project.folder / "data/raw/demo/market.csv")
    run("forecast", "--date", DAY)
    awaited = [["settle"], ["forecast", "--require", "load_forecast"], ["forecast", "--date", "2025-10-30"]]
    mistakes = [
        ["settle", "--date", "2025-10-01"],
        ["forecast", "--require", "early_price"],
        ["forecast", "--require", "load_forecast", "--without", "load_forecast"],
        ["forecast", "--model", "none"],
    ]
    assert [thief(*command, "--detailed-exit-codes").exit_code for command in awaited] == [75] * 3
    assert [thief(*command, "--detailed-exit-codes").exit_code for command in mistakes] == [1] * 4
    assert thief("settle").exit_code == 1
    TABLE.drop(TABLE.loc[DAY].index).to_csv(project.folder / "data/raw/demo/market.csv")
    assert thief("settle", "--detailed-exit-codes").exit_code == 1


def test_a_record_that_cannot_be_written_has_an_exit_code_and_names_no_draft(project):
    (project.folder / "data/record").write_text("in the way")
    result = thief("forecast", "--date", DAY, "--orders", "orders.csv", "--detailed-exit-codes")
    assert result.exit_code == 74 and Path("orders.csv").is_file()
    assert "is not recorded" in result.stderr and "partial" not in result.stderr
    assert thief("forecast", "--date", DAY).exit_code == 0


def test_a_file_url_is_the_local_file_and_a_url_with_a_password_is_refused(project, tmp_path):
    run("forecast", "--date", DAY, "--orders", (tmp_path / "my desk/orders.csv").as_uri())
    assert files_in(tmp_path / "my desk") == {"orders.csv", "orders.sheet.csv"} and not files_in(Path())
    error = thief("forecast", "--orders", "memory://desk:secret@host/orders.csv").exception
    assert isinstance(error, InputError) and "secret@" not in str(error)


@pytest.mark.slow
def test_a_day_through_a_store(project, endpoint, monkeypatch):
    s3 = boto3.Session().client("s3", endpoint_url=endpoint)
    s3.create_bucket(Bucket="desk")

    def command(*arguments):
        return subprocess.run(["thief", *arguments], env=project.env | os.environ, capture_output=True, text=True)

    def stored():
        return {each["Key"] for each in s3.list_objects_v2(Bucket="desk")["Contents"]}

    monkeypatch.setenv("PATH", project.env["PATH"])
    orders = "s3://desk/de/orders.csv"
    for _ in range(2):
        said = command("forecast", "--date", DAY, "--orders", orders, "--picture", "s3://desk/day.png").stderr
        assert f"Wrote {orders}" in said
    with_prices_until(project, DAY)
    assert "is recorded as sent" in command("sent", orders).stdout
    settled = command("settle", orders, "--schedules", "s3://desk/run", "--format", "csv")
    command("track", "--page", "s3://desk/scores.html")
    assert stored() == {"de/orders.csv", "de/orders.sheet.csv", "day.png", f"run/{DAY}.csv", "scores.html"}
    assert s3.get_object(Bucket="desk", Key=f"run/{DAY}.csv")["Body"].read().decode() == settled.stdout
    assert not files_in(Path())

    # A run that fails must not leave an earlier day's orders to be sent.
    assert command("forecast", "--orders", orders).returncode == 1
    assert {name for name in stored() if "orders" in name} == {"de/orders.csv.old", "de/orders.sheet.csv.old"}
    bids = list(project.folder.glob("data/record/demo/*/*/bid.json"))
    failed = command("bid", "--date", DAY, "--orders", "s3://mistyped/orders.csv")
    assert failed.returncode == 1 and failed.stderr.splitlines()[-1].startswith("error: s3://mistyped/orders.csv: ")
    assert list(project.folder.glob("data/record/demo/*/*/bid.json")) == bids


def test_the_options_for_files_reach_a_bid_and_a_settlement(project):
    in_utc = TABLE.loc[DAY, ["price"]].round(2).tz_localize("Europe/Berlin").tz_convert(None)
    in_utc.rename(columns={"price": "mine"}).assign(other=1.5).to_csv("own.csv")
    spelling = "--column", "price=mine", "--file-timezone", "UTC", "--format", "csv"
    bid = pd.read_csv(io.StringIO(run("bid", "own.csv", "--date", DAY, *spelling).stdout))
    settled = pd.read_csv(io.StringIO(run("settle", "--prices", "own.csv", *spelling).stdout))
    assert bid["forecast"].tolist() == settled["price"].tolist() == in_utc["price"].tolist()
