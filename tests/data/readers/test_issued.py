"""Inputs with a column `issued`: each lead sees the latest issue before its own moment."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from thief.artifacts.market import read_market, write_market
from thief.data.readers import read_files
from thief.data.readers.weather import read_weather_files
from thief.data.sources.load import on_auction_clock
from thief.market.leads import at_lead
from thief.params import MarketParams
from thief.support.errors import InputError

CET = "Europe/Berlin"
BERLIN = MarketParams(timezone=CET, as_of="11:30")


def issues(first="2025-06-01", days=6, ahead=3, at=("08:00",), column="res_forecast", freq="h"):
    """Each value is its issue's day of the month and hour, such as 308 for the 3rd at 08:00."""
    parts = []
    for day in pd.date_range(first, periods=days):
        times = pd.date_range(day + timedelta(1), day + timedelta(ahead + 1), freq=freq, tz=CET, inclusive="left")
        for issued in (pd.Timestamp(f"{day:%F} {time}", tz=CET) for time in at):
            parts.append(pd.DataFrame({"time": times, "issued": issued, column: 100 * day.day + issued.hour}))
    return pd.concat(parts, ignore_index=True)


@pytest.fixture
def read(tmp_path):
    def files(*frames, market=BERLIN, reader=read_files):
        paths = [tmp_path / f"file{number}.csv" for number in range(len(frames))]
        for path, frame in zip(paths, frames, strict=True):
            path.write_text(frame if isinstance(frame, str) else frame.to_csv(index=False))
        return reader(paths, market)

    return files


def seen(data, day, column="res_forecast"):
    """For each lead that has the day, its values."""
    days = {lead: at_lead(data.by_lead, lead).get(column, pd.Series()).get(day, pd.Series()) for lead in range(1, 8)}
    return {lead: set(values) for lead, values in days.items() if values.notna().any()}


@pytest.mark.parametrize("seed", range(6))
def test_every_lead_equals_a_literal_search(read, seed):
    rng = np.random.default_rng(seed)
    frame = issues(["2025-03-27", "2025-10-23"][seed % 2], at=("00:00", "11:30", "11:45", "23:00"))
    frame = frame[frame["issued"].isin(rng.choice(frame["issued"].unique(), 12))].sample(frac=1, random_state=seed)
    frame["res_forecast"] = rng.uniform(1, 1000, len(frame)).round()
    as_of, timezone = [None, "11:30", "07:00"][seed % 3], [CET, "Europe/Helsinki"][seed // 3]
    market = MarketParams(timezone=timezone, as_of=as_of)
    odd = frame["issued"].dt.day % 2 == 1
    by_lead = on_auction_clock(read(frame[odd], frame[~odd], market=market), market).by_lead
    expected = {}
    for lead, (time, rows) in ((lead, group) for lead in (1, 2, 3) for group in frame.groupby("time")):
        moment = pd.Timestamp(f"{time.date() - timedelta(lead)} {as_of or '23:59:59'}", tz=CET)
        if (rows := rows[rows["issued"] <= moment]).size and time.hour != 2:
            expected[lead, time.tz_localize(None)] = rows.loc[rows["issued"].idxmax(), "res_forecast"]
    whole = on_auction_clock(read(frame, market=market), market).by_lead
    stacked = {(lead, time): v for lead in (1, 2, 3) for time, v in whole.get(f"d{lead}:res_forecast", {}).items()}
    assert {key: value for key, value in stacked.items() if not np.isnan(value) and key[1].hour != 2} == expected
    pd.testing.assert_frame_equal(by_lead, whole)


def test_a_missed_morning_falls_back_on_an_older_issue(read, tmp_path):
    frame = issues()
    data = read(frame[frame["issued"].dt.day != 4])
    assert seen(data, "2025-06-05") == {1: {308}, 2: {308}, 3: {208}}
    write_market(tmp_path / "market", data)
    pd.testing.assert_frame_equal(
        read_market(tmp_path / "market").by_lead, data.by_lead, check_index_type=False, check_freq=False
    )


def test_local_times_without_offsets_and_a_row_a_day_read_alike(read):
    frame = issues("2025-10-23")
    local = frame.assign(**{name: frame[name].dt.strftime("%d.%m.%Y %H:%M") for name in ("time", "issued")})
    pd.testing.assert_frame_equal(read(local[["issued", "res_forecast", "time"]]).by_lead, read(frame).by_lead)
    frame = issues()
    wide = frame.assign(date=frame["time"].dt.date, hour=frame["time"].dt.strftime("%H:%M"))
    wide = wide.pivot(index=["date", "issued"], columns="hour", values="res_forecast").reset_index()
    named = BERLIN.model_copy(update={"columns": {"res_forecast": "*"}})
    pd.testing.assert_frame_equal(read(wide, market=named).by_lead, read(frame).by_lead)


def test_a_date_alone_counts_from_its_end(read):
    frame = issues()
    assert seen(read(frame.assign(issued=frame["issued"].dt.date)), "2025-06-05") == {1: {308}, 2: {208}}
    one_date = frame["issued"].astype(str).mask(frame["issued"].dt.day == 4, "2025-06-04")
    assert seen(read(frame.assign(issued=one_date)), "2025-06-05")[1] == {308}


def test_a_newer_issue_wins_in_any_resolution_but_not_with_part_of_an_hour(read):
    quarters, hours = issues(days=1, freq="15min"), issues("2025-06-02", days=1)
    assert seen(read(pd.concat([quarters, hours])), "2025-06-03") == {1: {208}, 2: {108}}
    cut_short = issues("2025-06-02", days=1, freq="15min")[:5]
    first_hours = read(pd.concat([quarters, cut_short])).by_lead.loc["2025-06-03", "d1:res_forecast"][:3]
    assert first_hours.tolist() == [208, 108, 108]


def test_a_sum_needs_every_part_and_a_plain_file_is_out_at_its_usual_time(read):
    wind, solar = issues(column="wind_forecast"), issues(ahead=2, column="solar_forecast")
    assert seen(read(wind, solar), "2025-06-05") == {1: {816}, 2: {616}}
    plain = issues(ahead=1, column="solar_forecast").drop(columns="issued")
    assert seen(read(wind, plain), "2025-06-05") == {}
    early = MarketParams(timezone=CET, as_of="11:30", published={"res_forecast": "09:00"})
    assert seen(read(wind, plain, market=early), "2025-06-05") == {1: {816}}


def test_prices_are_known_whenever_the_file_was_made_and_a_late_close_is_not(read):
    prices = issues(ahead=1, column="price").assign(issued="2026-01-01 10:00")
    closes = "date,issued,ttf\n2025-06-02,2025-06-02 19:00,30\n"
    closes += "2025-06-02,2025-06-09 19:00,31\n2025-06-03,2025-06-04 12:00,32\n"
    data = read(prices, closes)
    assert data.table["price"].notna().all() and data.by_lead.empty and data.fuels["ttf"].tolist() == [30]


def test_weather_runs_are_issues_too(read):
    weather = read(issues(column="wind_speed_a", at=("05:00", "17:00")), reader=read_weather_files)
    assert set(weather.table.loc["2025-06-05", "wind_speed_a"]) == {405} and list(weather.table) == ["wind_speed_a"]
    assert seen(weather, "2025-06-05", "wind_speed_a") == {1: {405}, 2: {305}, 3: {205}}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2025-06-02 05:00,soon,7", "file0.csv, line 26, column 'issued': .*'soon'"),
        ("2025-06-02 05:00,,7", "file0.csv, line 26: has a value of res_forecast, but `issued` is empty"),
        (
            "2025-06-02 05:00,2025-06-01 08:00,7",
            "line 7 and .*line 26 conflict: res_forecast at 2025-06-02 05:00, issued 2025-06-01 08:00, is both 9 and 7",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(read, row, words):
    rows = "".join(f"2025-06-02 {hour:02}:00,2025-06-01 08:00,9\n" for hour in range(24))
    with pytest.raises(InputError, match=words):
        read(f"time,issued,res_forecast\n{rows}{row}\n")


def test_a_time_of_export_is_no_time_of_issue(read):
    with pytest.raises(InputError, match="every value of res_forecast was issued after the day that it is for"):
        read(issues(ahead=1).assign(issued="2026-01-01 10:00"))


def test_a_file_on_the_fixed_clock_keeps_its_skipped_spring_hour_beside_issues(read):
    times = pd.date_range("2025-03-29", "2025-03-31 23:00", freq="h")
    fixed = pd.DataFrame({"time": times, "price": 50, "res_forecast": 1000 + 10 * np.arange(len(times))})
    spring_day = read(fixed, issues("2025-04-01", days=2)).table.loc["2025-03-30", "res_forecast"]
    assert spring_day.tolist() == fixed["res_forecast"][24:48].tolist()
