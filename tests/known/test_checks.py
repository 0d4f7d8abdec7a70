"""Impossible values become gaps with a note, and real extremes stay."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.helpers import SHARED, cut, market_with_every_input, needs_shared
from thief.data.readers import read_files
from thief.known.checks import checked
from thief.known.day import known_day
from thief.market.data import NeighbourData
from thief.params import MarketParams
from thief.support.errors import InputError
from thief.support.settings import validate

DAY, EVE = "2024-05-16", "2024-05-15"
SETTINGS = {"timezone": "Europe/Berlin", "extra": ["imports"]}
MARKET = MarketParams(**SETTINGS)
CURVES = ["price", "early_price", "load_forecast", "res_forecast"]


@pytest.fixture
def data():
    data = market_with_every_input()
    return replace(data, neighbours={"n": NeighbourData(data.table.drop(columns="imports"))})


def rejected(data, market=MARKET):
    """The times that the checks make gaps of, by column, and their notes as one text."""
    sound = checked(data, "m", market)
    pairs = [(getattr(data, name), getattr(sound, name), "") for name in ("table", "fuels", "weather")]
    pairs += [(data.neighbours[name].table, sound.neighbours[name].table, f"{name}:") for name in data.neighbours]
    times = {
        prefix + column: list(before.index[before[column].notna() & after[column].isna()].astype(str))
        for before, after, prefix in pairs
        for column in before
    }
    return {column: when for column, when in times.items() if when}, " ".join(each.note for each in sound.rejections)


def test_sound_data_passes(data):
    assert rejected(data) == ({}, "")


@pytest.mark.parametrize(
    ("column", "value"),
    [
        *[("price", value) for value in (9999, 4000.01, -500.01, 99999, np.inf)],
        ("early_price", -999),
        *[("load_forecast", value) for value in (0, -1, 999_999, 9999, 5e7, 50)],
        *[("res_forecast", value) for value in (-1, -9999, 1_020_000)],
        ("imports", 999_999),
    ],
)
def test_an_impossible_value_is_named_and_the_users_data_is_left_as_it_is(data, column, value):
    data.table.loc[f"{EVE} 18:00", column] = value
    times, notes = rejected(data)
    assert times == {column: [f"{EVE} 18:00:00"]} and f"{column}: {value:.10g} at {EVE} 18:00" in notes
    assert data.table.loc[f"{EVE} 18:00", column] == value


@pytest.mark.parametrize("days", [1, 8, 90])
@pytest.mark.parametrize("factor", [1000, 0.001])
@pytest.mark.parametrize("column", CURVES)
def test_a_unit_that_is_off_by_a_thousand_never_becomes_the_norm(data, column, factor, days):
    wrong = data.table.index[-24 * days :]
    data.table.loc[wrong, column] *= factor
    assert rejected(data)[0] == {column: list(wrong.astype(str))}


@pytest.mark.parametrize("column", CURVES)
def test_a_stuck_feed_and_a_day_of_zeros_are_missing(data, column):
    for day in ("2024-05-10", "2024-05-11", "2024-05-12"):
        data.table.loc[day, column] = data.table.loc["2024-05-09", column].to_numpy()
    data.table.loc[EVE, column] = 0
    times, notes = rejected(data)
    assert len(times.pop(column)) == 4 * 24 and not times
    assert "copy of the day before" in notes and '"2024-05-10 to 2024-05-12"' in notes


@pytest.mark.parametrize("hours", [-1, 2])
@pytest.mark.parametrize("fault", [0, -1, 999, "per kWh", "copy"])
def test_a_bad_day_of_prices_is_found_though_its_source_keeps_another_clock(data, hours, fault):
    prices, day = data.table["price"], data.table.loc[EVE].index + pd.Timedelta(hours=hours)
    data.table.loc[day, "price"] = {"per kWh": prices[day] / 1000, "copy": prices.shift(24)[day]}.get(fault, fault)
    assert rejected(data)[0] == {"price": list(data.table.loc[EVE].index.astype(str))}


@pytest.mark.parametrize(("column", "days"), [("load_forecast", 4), ("res_forecast", 4), ("price", 3)])
def test_a_feed_that_stays_at_one_value_is_missing(data, column, days):
    data.table.loc["2024-05-12":EVE, column] = data.table[column].quantile(0.8)
    assert len(rejected(data)[0][column]) == days * 24


def test_a_fault_in_the_first_days_is_found_and_hides_no_later_one(data):
    for days in (slice("2024-01-01", "2024-01-04"), slice(DAY, DAY)):
        data.table.loc[days, "load_forecast"] *= 1000
    assert len(rejected(data)[0]["load_forecast"]) == 5 * 24


@pytest.mark.parametrize(("factor", "days"), [(0, 2), (0.001, 3)])
def test_dead_wind_is_found_behind_sound_solar(data, factor, days):
    solar = 9000 * np.sin(np.pi * data.table.index.hour.to_numpy() / 24) + data.table["imports"].abs() + 1000
    wind = data.table["res_forecast"].copy()
    wind["2024-05-13":EVE] *= factor
    data = replace(data, table=data.table.assign(res_forecast=wind + solar), parts=solar.to_frame("solar_forecast"))
    times, notes = rejected(data)
    assert len(times.pop("res_forecast")) == days * 24 and not times and "wind_forecast" in notes


def test_an_hours_mean_does_not_hide_a_placeholder(tmp_path):
    quarters = pd.date_range(DAY, periods=8, freq="15min", name="time")
    pd.DataFrame({"price": [50, 9999, 50, 50, 40, 50, 60, 70]}, quarters).to_csv(tmp_path / "prices.csv")
    data = checked(read_files([tmp_path / "prices.csv"], MarketParams(timezone="Europe/Berlin")), "m", MARKET)
    assert data.table["price"].dropna().tolist() == [55] and "9999" in data.rejections[0].note


def test_a_neighbour_that_is_dead_for_weeks_is_still_overdue(data):
    data.neighbours["n"].table.loc["2024-04-27":] = np.nan
    known = known_day("m", MARKET, data, date(2024, 5, 16), 60)
    assert known.stopped == ["n"] and "latest values are for 2024-04-26" in known.lacking["n"]


def test_fuels_weather_and_neighbours_are_checked_too(data):
    data.fuels.loc["2024-05-14", "ttf"] = 0
    data.weather.loc[f"{DAY} 03:00", "temperature_a"] = -999
    data.neighbours["n"].table.loc[f"{EVE} 07:00", "price"] = 9999
    times, notes = rejected(data)
    assert set(times) == {"ttf", "temperature_a", "n:price"}
    assert "market.n.vouched.price" in notes and "market.m.vouched.weather" in notes


def test_real_extremes_and_standard_profiles_stay(data):
    data.table.loc[f"{EVE} 14:00" : f"{EVE} 23:00", "price"] = -500
    data.table.loc["2024-04-04 08:00", "price"] = 4000
    data.table.loc["2024-05-01", "price"] = np.resize([0, -0.01, -1, 0.5], 24)
    data.table["load_forecast"] = np.resize(data.table["load_forecast"][:24], len(data.table))
    data.table.loc["2024-04-20", "price"] = 31.5
    data.table.loc[data.table.index.hour < 6, "res_forecast"] = 0
    assert rejected(data) == ({}, "")


def test_a_user_can_vouch_for_a_day(data):
    data.table.loc[["2024-05-01 18:00", f"{EVE} 18:00"], "price"] = 4500
    market = MarketParams(**SETTINGS, vouched={"price": [f"{EVE} 18:00", "2020-01-01 to 2020-02-01"]})
    assert rejected(data, market)[0] == {"price": ["2024-05-01 18:00:00"]}
    for vouched, cause in [({"prize": [EVE]}, "Valid"), ({"price": ["15.5."]}, "should be a day")]:
        with pytest.raises(InputError, match=cause):
            validate(MarketParams, SETTINGS | {"vouched": vouched}, source="params.yaml")


@pytest.mark.parametrize("seed", range(5))
def test_no_later_value_decides_on_an_earlier_one(data, seed):
    rng, table = np.random.default_rng(seed), data.table
    for column in rng.choice(CURVES, 6):
        first = rng.integers(len(table))
        table.loc[table.index[first : first + rng.integers(1, 600)], column] *= rng.choice([0, 0.001, 20, 1000])
    whole = checked(data, "m", MARKET).table
    last = str(table.index[rng.integers(60 * 24, len(table))].date())
    pd.testing.assert_frame_equal(checked(replace(data, table=table[:last]), "m", MARKET).table, whole[:last])


def test_a_backtest_does_not_score_such_a_day_and_a_refusal_gives_the_true_cause(data):
    days = {"start": date(2024, 5, 14), "end": date(2024, 5, 16), "window": 28}
    data.table.loc[f"{EVE} 18:00", "price"] = 9999
    panel, notes = cut(data, **days, **SETTINGS)
    assert panel.scored[-3:].tolist() == [True, False, True] and "price: 9999 at" in " ".join(notes)
    data.table.loc["2024-05-01":"2024-05-10", "load_forecast"] *= 1000
    with pytest.raises(InputError, match=r"(?s)load_forecast has a gap of 10 days.*unit may be wrong"):
        cut(data, **days, **SETTINGS)


@pytest.mark.parametrize("column", ["price", "load_forecast", "res_forecast"])
def test_a_hole_of_weeks_costs_a_live_day_neither_the_input_nor_its_window(data, column):
    data.table.loc["2024-04-15":"2024-05-05", column] = np.nan
    known = known_day("m", MARKET, data, date(2024, 5, 16), 100)
    assert known.window == 100 and not known.lacking and "2024-04-22 to 2024-05-05" in " ".join(known.notes)
    values = known.panel.price if column == "price" else known.panel.curves[column]
    np.testing.assert_array_equal(values[-12], data.table.loc["2024-04-14", column])


def test_a_past_day_after_eight_days_in_the_wrong_unit_is_refused_though_later_prices_are_there(data):
    data.table.loc["2024-05-08":EVE, "price"] /= 1000
    with pytest.raises(InputError, match=r"(?s)prices end on 2024-05-07.*unit is wrong"):
        known_day("m", MARKET, data, date(2024, 5, 16), 100)


@needs_shared
@pytest.mark.parametrize("file", ["de/market.csv", "es/market.csv", "fr/market.csv", "nl/market.csv", "fi/price.csv"])
def test_real_data_passes(file):
    market = MarketParams(timezone="Europe/Berlin")
    assert checked(read_files([SHARED / "data" / file], market), "m", market).rejections == []


@pytest.mark.parametrize("issued_days", [1, 5, 30])
def test_the_first_issues_are_judged_against_the_days_before_them(data, tmp_path, issued_days):
    first = pd.Timestamp("2024-06-01") - pd.Timedelta(days=issued_days)
    table, wind = data.table[["price", "res_forecast"]].copy(), data.table.loc[first:, ["res_forecast"]].copy()
    table.loc[first:, "res_forecast"] = np.nan
    wind.loc["2024-05-31"] *= 1000
    table.to_csv(tmp_path / "market.csv")
    wind.assign(issued=wind.index.normalize() - pd.Timedelta(hours=16)).to_csv(tmp_path / "wind.csv")
    read = read_files(sorted(tmp_path.iterdir()), MARKET.model_copy(update={"extra": []}))
    known = known_day("m", MarketParams(timezone="Europe/Berlin", as_of="11:30"), read, date(2024, 5, 31), 60)
    assert known.panel.curves["res_forecast"].max() < 2 * data.table["res_forecast"].max()
    assert "res_forecast" in known.lacking and "treated as missing" in " ".join(known.warnings)
