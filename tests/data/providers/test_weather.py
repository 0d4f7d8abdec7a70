"""Weather from Open-Meteo's runs and from files."""

import json
import logging
import traceback
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.data.providers.markets import load, put_day
from tests.data.providers.server import CET, KEY, PAGE, refusal, run_days, weather_truth
from tests.helpers import SHARED, needs_shared
from thief.artifacts.market import read_market, write_market
from thief.data.providers import open_meteo, session
from thief.market.leads import at_lead
from thief.market.zones import find_zone
from thief.params import MarketParams
from thief.support.errors import InputError

ZONE = find_zone("DE-LU")
WEATHER = {"weather": "open_meteo", "as_of": "10:30", "source": "files"}


@pytest.fixture(autouse=True)
def prices():
    put_day("price")


def weather(*days, **settings):
    return load(*days, **WEATHER | settings)


def runs_used(data):
    return [run_days(day) if day.notna().all(axis=None) else None for _, day in data.weather.resample("D")]


def runs_asked(server):
    return sorted(query["run"][:10] for query in server.asked("open_meteo"))


@pytest.mark.parametrize("resolution", [60, 15])
@pytest.mark.parametrize(
    ("zone", "first", "last"),
    [("DE-LU", "2025-03-29", "2025-03-31"), ("DE-LU", "2025-10-25", "2025-10-27"), ("FI", "2025-01-05", "2025-01-06")],
    ids=["23 hours", "25 hours", "off CET"],
)
def test_every_period_is_right(server, resolution, zone, first, last):
    zone = find_zone(zone)
    table = weather(first, last, resolution=resolution, zone=zone.code, timezone=zone.timezone).weather
    assert table.shape == (len(pd.date_range(first, last)) * 24 * 60 // resolution, 3 * len(zone.places))
    assert table.notna().all(axis=None)
    hours = table.index.floor("h").tz_localize(CET, ambiguous="NaT", nonexistent="NaT")
    table, hours = table[hours.notna()], hours.dropna()
    for place, (latitude, _) in zone.places.items():
        for variable in open_meteo.VARIABLES:
            stamped = hours + pd.Timedelta(hours=int(variable == "shortwave_radiation"))
            run = (table.index - pd.Timedelta(days=1)).day.to_numpy() / 100
            np.testing.assert_allclose(table[f"{variable}_{place}"], weather_truth(variable, latitude, stamped) + run)


def test_one_request_a_run_holds_all_places(server):
    weather()
    assert runs_asked(server) == [f"2024-06-0{day}" for day in range(1, 6)]
    query = server.asked("open_meteo")[0]
    points = zip(query.pop("latitude").split(","), query.pop("longitude").split(","), strict=True)
    assert [(float(latitude), float(longitude)) for latitude, longitude in points] == list(ZONE.places.values())
    hourly = "wind_speed_100m,shortwave_radiation,temperature_2m"
    assert query.pop("cell_selection") == "nearest"
    assert query == {"hourly": hourly, "models": "ecmwf_ifs", "forecast_days": "4", "run": "2024-06-01T00:00"}


@pytest.mark.parametrize(
    ("settings", "lead"),
    [
        ({"as_of": "08:00"}, 1),
        ({"as_of": "07:59"}, 2),
        ({"published": {"weather": "11:00"}}, 2),
        ({"as_of": None, "wait": 30}, 1),
    ],
)
def test_a_day_takes_the_newest_run_that_was_out_though_later_ones_are_saved(server, settings, lead):
    weather("2024-06-04", "2024-06-08")
    assert runs_used(weather(**settings)) == [{day - lead} for day in (4, 5, 6)]


@pytest.mark.parametrize("month", ["2024-06", "2024-12"])
def test_an_older_run_stands_in_for_as_long_as_it_reaches(server, month):
    server.missing = {("weather", f"{month}-0{day}") for day in (4, 5, 6)}
    data = weather(f"{month}-04", f"{month}-08")
    assert runs_used(data) == [{3}, {3}, {3}, None, {7}]
    assert (
        f"weather: the weather forecast comes from an older run than usual on {month}-05 to {month}-06." in data.notes
    )
    server.missing = set()
    assert runs_used(weather(f"{month}-04", f"{month}-08")) == [{day} for day in range(3, 8)]


def test_a_run_with_a_hole_gives_way_wholly(server):
    whole = server.weather
    server.weather = lambda *at: whole(*at).mask((at[3].day == 4) & (at[4].hour == 12))
    assert runs_used(weather()) == [{3}, {3}, {5}]


@pytest.mark.parametrize(("time", "newest"), [("00:30", 13), ("07:00", 13), ("08:00", 14), ("23:30", 14)])
def test_no_run_is_asked_for_before_it_is_due(server, set_time, time, newest):
    set_time(f"2026-01-14 {time}")
    data = weather("2026-01-14", "2026-01-16", wait=30)
    assert runs_asked(server)[-1] == f"2026-01-{newest}" and runs_used(data) == [{13}, {newest}, {newest}]
    assert not data.faults and any("older run" in note for note in data.notes) == (newest == 13)
    server.requests.clear()
    weather("2026-01-14", "2026-01-16", wait=30)
    assert server.requests == []


def test_only_a_year_before_the_first_forecast_is_downloaded(server):
    # Were all asked for, the first failure would be of an earlier run.
    server.down = {"open_meteo"}
    for start, oldest in [(None, "2024-11-24"), ("2025-12-01", "2024-10-25")]:
        server.requests.clear()
        with pytest.raises(InputError, match=r"HTTP 503(.|\n)*weather: files"):
            weather("2022-01-01", "2025-12-31", start=start)
        assert runs_asked(server)[0] == oldest


def test_nothing_is_asked_for_before_the_archive_begins(server):
    data = weather("2024-03-01", "2024-03-16")
    assert runs_asked(server) == ["2024-03-14", "2024-03-15"] and runs_used(data) == [{14}, {15}]
    data = weather("2023-03-01", "2023-03-16")
    assert data.weather.empty and "begin on 2024-03-14" in data.notes[0] and len(server.requests) == 2


@pytest.mark.parametrize("settings", [{"as_of": None}, {"published": {"res_forecast": "09:00"}}])
def test_a_backtest_that_knows_wind_and_solar_downloads_no_weather(server, settings):
    data = weather(**settings)
    assert data.weather.empty and server.requests == [] and "not downloaded" in data.notes[0]


def test_runs_of_other_places_are_not_reused(server, monkeypatch):
    before = weather().weather
    moved = replace(
        ZONE, places={name: (latitude + 1, longitude) for name, (latitude, longitude) in ZONE.places.items()}
    )
    monkeypatch.setattr(open_meteo, "find_zone", lambda name: moved)
    np.testing.assert_allclose(weather().weather, before + 1)


def test_a_missing_run_in_plain_text_is_a_gap(server):
    server.faults = [None] * 4 + [(200, b"Unexpected error while streaming data: modelRunUnavailable(model: x)")]
    assert runs_used(weather()) == [{3}, {4}, {4}]


@pytest.mark.parametrize("body", [b"[]", b"{}", b"[1]", b"null", b'{"hourly": {"time": ["x"]}}', PAGE])
def test_a_broken_answer_is_asked_for_again(server, body):
    server.faults = [None, None, (200, body)]
    assert runs_used(weather()) == [{3}, {4}, {5}]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ((400, refusal("Cannot initialize from invalid String value")), "refused a request: 'Cannot initialize"),
        ((429, refusal("Hourly API request limit exceeded.")), "in an hour: finished downloads are kept"),
        ((429, refusal("Daily API request limit exceeded.")), "tomorrow: finished downloads are kept"),
    ],
)
def test_a_refusal_stops_at_once_with_its_reason(server, fault, words):
    server.faults = [None, None, fault]
    with pytest.raises(InputError, match=words):
        weather()
    assert runs_used(weather()) == [{3}, {4}, {5}] and len(server.requests) == 6


def test_the_free_limits_are_kept(server, waits, monkeypatch):
    monkeypatch.setattr(session, "monotonic", lambda: sum(waits))
    server.faults = [(429, refusal("Minutely API request limit exceeded."))]
    monkeypatch.setattr(open_meteo, "CALLS_AN_HOUR", 4 * len(ZONE.places))
    with pytest.raises(InputError, match="hourly limit"):
        weather()
    assert waits[1] == 60 and len(server.requests) == 5 and min(waits[3:]) > len(ZONE.places) * 60 / 600


def test_the_licence_is_stated_and_a_key_changes_the_host(server, monkeypatch):
    free = weather()
    assert "Open-Meteo (CC BY 4.0; the free API is for non-commercial use only)" in free.source
    assert "non-commercial" in free.notes[0]
    monkeypatch.delenv("OPEN_METEO_ENDPOINT_URL")
    market = MarketParams(timezone=CET, zone="DE-LU")
    assert open_meteo.OpenMeteo("m", market)._url == "https://single-runs-api.open-meteo.com/v1/forecast"
    monkeypatch.setenv("OPEN_METEO_API_KEY", KEY)
    assert open_meteo.OpenMeteo("m", market)._url == "https://customer-single-runs-api.open-meteo.com/v1/forecast"


@pytest.mark.parametrize("fault", [(400, refusal(f"Bad apikey={KEY}")), (403, KEY.encode()), "hang up"])
def test_the_key_is_sent_and_is_in_no_error_log_or_file(server, monkeypatch, caplog, capsys, fault):
    monkeypatch.setenv("OPEN_METEO_API_KEY", KEY)
    server.faults = [None] + [fault] * 20
    with caplog.at_level(logging.DEBUG):
        with pytest.raises(InputError) as error:
            weather()
        live = weather(wait=30)
    assert server.asked("open_meteo")[0]["apikey"] == KEY and "apikey=***" in caplog.text
    assert live.faults and not any("non-commercial" in note for note in live.notes)
    files = [str(path.read_bytes()) for path in Path().rglob("*") if path.is_file()]
    shown = [*traceback.format_exception(error.value), caplog.text, *capsys.readouterr(), repr(live)]
    assert KEY[-12:] not in "".join(shown + files)


@needs_shared
def test_a_real_answer_is_read(monkeypatch):
    content = (SHARED / "replies/open_meteo_forecast.json").read_bytes()
    monkeypatch.setattr(open_meteo, "VARIABLES", ["temperature_2m"])
    values = open_meteo.read_run(content, ["here"])["temperature_2m_here"]
    assert values.tolist() == json.loads(content)["hourly"]["temperature_2m"]
    assert str(values.index[0]) == "2026-03-01 23:00:00+00:00"


def test_weather_files_are_read_onto_the_auctions_clock_and_stored():
    put_day("wind_speed_100m_north", name="weather/own.csv")
    data = weather(weather="files", zone="PT", timezone="Europe/Lisbon")
    assert list(data.table) == ["price"] and data.weather.loc["2024-06-05 01:00", "wind_speed_100m_north"] == 7
    write_market(Path("stored"), replace(data, faults={"price": "Down."}))
    stored = read_market(Path("stored"))
    assert stored.weather.index.equals(data.weather.index) and stored.faults == {"price": "Down."}
    np.testing.assert_array_equal(stored.weather, data.weather)


def test_unread_weather_files_are_noted_and_a_market_without_weather_stores_none():
    put_day("wind_speed_100m_north", name="weather/own.csv")
    data = load()
    assert list(data.table) == ["price"] and "set market.m.weather to `files`" in data.notes[0]
    write_market(Path("stored"), data)
    assert not Path("stored/weather.parquet").exists() and read_market(Path("stored")).weather.empty


def test_without_the_setting_the_folder_may_hold_extra_columns():
    put_day("breeze", name="weather/own.csv")
    data = load(extra=["breeze"])
    assert list(data.table) == ["price", "breeze"] and not data.notes


@pytest.mark.parametrize(("as_of", "age"), [("10:30", 0), ("07:00", 1)])
def test_each_lead_has_the_run_that_was_out_so_many_days_before(server, as_of, age):
    server.missing = {("weather", "2024-06-10")}
    one_day, week = (weather("2024-06-14", "2024-06-16", as_of=as_of, horizon=horizon) for horizon in (1, 7))
    pd.testing.assert_frame_equal(week.weather, one_day.weather, check_freq=False)
    assert max(runs_asked(server)) == f"2024-06-{15 - age}" and server.asked("open_meteo")[-1]["forecast_days"] == "10"
    for lead in range(2, 8):
        used = runs_used(replace(week, weather=at_lead(week.weather_by_lead, lead)["2024-06-16":].dropna()))
        runs = range(16 - lead - age, 16 - age)
        assert used == [{9 if run == 10 else run} for run in runs]


def test_a_key_of_too_low_a_plan_is_told_the_plan(server, monkeypatch):
    monkeypatch.setenv("OPEN_METEO_API_KEY", KEY)
    server.faults = [(403, refusal("Not available with this subscription"))] * 20
    with pytest.raises(InputError, match=r"this subscription.*Professional plan"):
        weather()
