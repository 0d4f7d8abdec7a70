import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import thief
from tests.helpers import market_with_every_input
from tests.project import Project
from thief.commands.cli import app
from thief.data.sources.simulated import simulate

QUICK = {"model": "arx", "hierarchy": "block", "window": 60}
TABLE = simulate(1, 60).table["2025-10-01":]


def assert_equals_the_command(found, *options):
    result = CliRunner().invoke(app, ["forecast", "--format", "json", *options], catch_exceptions=False)
    content = json.loads(result.stdout)
    expected = pd.DataFrame(content["periods"]).set_index("time")
    joined = found.prices.join([found.schedule, found.bands])
    assert [time.isoformat(timespec="minutes") for time in joined.index] == list(expected.index)
    np.testing.assert_allclose(joined, expected[list(joined)], atol=1e-6)
    assert found.profit == pytest.approx({name: content[name] for name in found.profit}, abs=1e-6)
    assert set(joined) == set(expected) and str(found.date) == content["date"]


def test_its_defaults_are_the_recommended_forecast_of_a_project(tmp_path, monkeypatch):
    table = simulate(1, 15).table["2025-10-15":]
    monkeypatch.chdir(tmp_path)
    with pytest.warns(UserWarning, match="2026-01-01 is over"):
        found = thief.forecast(table.tz_localize("Europe/Berlin", ambiguous=True), window=60)
    assert not list(tmp_path.iterdir()) and len(found.prices) == 96 and found.date == date(2026, 1, 1)

    monkeypatch.chdir(Project.create(tmp_path / "project", {"models": ["blend"], "hierarchies": ["combined"]}).folder)
    table.tz_localize("Europe/Berlin", ambiguous=True).to_csv("data/raw/demo/market.csv")
    assert_equals_the_command(found, "--resolution", "15")


def test_it_takes_every_input_and_option(tmp_path, monkeypatch):
    data, other = market_with_every_input(), simulate(2, 60).table["2024-01-01":"2024-05-31"]
    battery, model = {"step_mw": 0.1, "sell_fee": {"06:00": 1, "20:00": 9}}, {"kind": "arx", "inputs": "rich"}
    market = {"timezone": "Europe/Berlin", "as_of": "11:30", "extra": ["imports"]}
    found = thief.forecast(
        [data.table.reset_index(), data.fuels],
        **QUICK | market | {"model": model},
        date="2024-05-16",
        neighbours={"fr": other},
        weather=data.weather,
        battery=battery,
        start_soc=0.4,
    )
    assert any("estimated from weather" in note for note in found.notes)

    settings = {"market.demo": market | {"weather": "files", "neighbours": ["fr"]}, "battery.real": battery}
    project = Project.create(tmp_path, settings | {"model.arx": model, "market.fr": {"timezone": "Europe/Paris"}})
    monkeypatch.chdir(project.folder)
    for name, frame in {
        "demo/a": data.table,
        "demo/b": data.fuels,
        "demo/weather/c": data.weather,
        "fr/d": other,
    }.items():
        (path := tmp_path / f"data/raw/{name}.csv").parent.mkdir(exist_ok=True)
        frame.to_csv(path)
    assert_equals_the_command(found, "--date", "2024-05-16", "--hierarchy", "block", "--start-soc", "0.4")


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.rename(columns={"price": "Price"}).rename_axis("timestamp").reset_index(),
        lambda table: table.reset_index().set_index("time", drop=False),
        lambda table: table.assign(zone="DE-LU").set_index("zone", append=True),
        lambda table: table.rename_axis(None),
    ],
)
def test_frames_as_people_hold_them(change):
    table, options = (
        simulate(1, 15).table["2025-11-15":],
        {"zone": "DE-LU", "band_days": 0, "date": "2026-01-01", **QUICK},
    )
    assert thief.forecast(change(table), **options).prices.equals(
        thief.forecast(table, resolution=15, **options).prices
    )


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (TABLE, {"zone": None}, "give the zone"),
        (TABLE.to_numpy(), {}, "data: give a data frame"),
        (TABLE.drop(columns="price"), {}, "no prices"),
        (TABLE.astype(str).replace(str(TABLE["price"].iloc[5]), "cheap"), {}, r"^data.frame 1.*cheap"),
        (TABLE, {"date": "tomorrow"}, "date: 'tomorrow' is not a date"),
        (TABLE, {"start_soc": 50}, "start_soc: 50 is outside the range from"),
        (TABLE, {"battery": {"power": 1}}, "Did you mean 'power_mw'"),
        (TABLE, {"asof": "11:30"}, "Did you mean 'as_of'"),
    ],
)
def test_mistakes_get_one_message(data, options, message):
    with pytest.raises(thief.InputError, match=message):
        thief.forecast(data, **QUICK | {"zone": "DE-LU"} | options)


def test_a_day_of_wild_prices_is_named_for_as_long_as_it_widens_the_scenarios():
    def warned(day):
        table = TABLE.copy()
        table.loc[day, "price"] *= 10
        notes = thief.forecast(table, **QUICK, timezone="Europe/Berlin", date="2026-01-01").notes
        return [note for note in notes if "widens the scenarios" in note]

    (warning,) = warned("2025-12-28")
    assert warning.startswith("Warning: The forecast missed the prices of 2025-12-28")
    assert not warned("2025-12-10")
