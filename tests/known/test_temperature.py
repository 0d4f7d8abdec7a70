"""Temperature from a file or from the weather, inputs that begin late, and heating as a load."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.helpers import cut, market_with_every_input
from thief.data.readers import read_files
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import hours
from thief.known.day import known_day
from thief.market.data import MarketData
from thief.models import load_model
from thief.models.heating import mw_per_degree
from thief.params import MarketParams
from thief.support.errors import InputError

DATA, DAY, WINDOW = market_with_every_input(), date(2024, 5, 16), 100
MARKET = MarketParams(timezone="Europe/Berlin", extra=["imports"])


def beginning_on(day, column):
    return replace(DATA, table=DATA.table.assign(**{column: DATA.table["imports"][day:]}))


@pytest.mark.parametrize(
    ("header", "is_read"),
    [("temperature", True), ("Temperature forecast (°C)", True), ("Measured temperature", False), ("temp_max", False)],
)
def test_a_file_needs_no_setting(tmp_path, header, is_read):
    (tmp_path / "own.csv").write_text(f"time,price,{header}\n2024-05-13 00:00,1,-3\n2024-05-13 01:00,2,-4\n", "utf-8")
    table = read_files([tmp_path / "own.csv"], MarketParams(timezone="Europe/Berlin")).table
    assert table.get("temperature", pd.Series()).dropna().tolist() == ([-3, -4] if is_read else [])


def test_without_a_file_it_is_the_mean_of_the_weathers_places():
    weather = DATA.weather.assign(temperature_b=DATA.weather["temperature_a"] + 4)
    weather.loc["2024-05-15"] = np.nan
    panel, _ = cut(replace(DATA, weather=weather), start=DAY, end=DAY, window=WINDOW)
    expected = [DATA.weather.loc[day, "temperature_a"] + 2 for day in ("2024-05-14", "2024-05-16")]
    np.testing.assert_allclose(panel.extra["temperature"][-2:], expected)
    assert panel.guessed["temperature"][-3:].tolist() == [False, True, False]


@pytest.mark.parametrize("column", ["imports", "temperature"])
def test_an_input_that_begins_late_is_used_from_its_start(column):
    data = beginning_on("2024-04-01", column)
    panel, notes = cut(data, start=DAY, end=DAY, window=WINDOW, extra=["imports"])
    given = DATA.table.loc["2024-04-01":"2024-05-16", "imports"].to_numpy().reshape(-1, 24)
    np.testing.assert_array_equal(panel.extra[column][-len(given) :], given)
    assert np.allclose(panel.extra[column][: -len(given)], given[:28].mean(axis=0))
    assert any(note.startswith(f"{column}: it begins on 2024-04-01.") for note in notes)
    live = known_day("m", MARKET, data, DAY, WINDOW)
    assert live.window == WINDOW and np.array_equal(live.panel.extra[column], panel.extra[column])


def test_one_with_too_few_weeks_is_refused_unless_nobody_asked_for_it():
    with pytest.raises(InputError, match=r"needs imports from .* move backtest.m.start to 2024-06-05 or later"):
        cut(beginning_on("2024-05-01", "imports"), start=DAY, end=DAY, window=WINDOW, extra=["imports"])
    _, notes = cut(beginning_on("2024-05-01", "temperature"), start=DAY, end=DAY, window=WINDOW)
    assert any(note.startswith("temperature: the models run without it.") for note in notes)


def test_a_market_without_a_load_learns_what_a_degree_is_worth_and_sees_a_cold_spell_coming():
    rng, times = np.random.default_rng(0), pd.date_range("2024-01-01", "2024-05-16 23:00", freq="h")
    temperature = rng.normal(5, 3, len(times) // 24).repeat(24)
    temperature[-24:] = -5
    wind = rng.normal(3000, 600, len(times) // 24).repeat(24) + rng.normal(0, 100, len(times))
    price = 80 + 0.02 * (200 * (5 - temperature) - (wind - 3000)) + rng.normal(0, 2, len(times))
    table = pd.DataFrame({"price": price, "res_forecast": wind, "temperature": temperature}, times)
    model, errors = load_model("blend", {"members": {"linear": {}}}), []
    for columns in (table.drop(columns="temperature"), table):
        panel, _ = cut(MarketData(columns, "simulated"), start=DAY, end=DAY, window=WINDOW)
        errors.append(np.abs(run_task(plan_tasks(model, panel, hours(24), WINDOW)[0]).forecasts - price[-24:]).mean())
    assert mw_per_degree(panel, WINDOW) == pytest.approx(200, rel=0.1)
    # Tomorrow, the fit that sees the cold has half the say.
    assert errors[1] < 0.6 * errors[0]
