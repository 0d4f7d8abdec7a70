"""The contract of a `DayModel`: what it is given, what it may return, and that it cannot see ahead."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.helpers import ROOT, market_with_every_input
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import build_hierarchy, hours
from thief.known.cut import known_panel
from thief.models import DayModel, load_model
from thief.models.day_by_day import DayByDay
from thief.params import MarketParams
from thief.support.errors import InputError

DATA, DAY = market_with_every_input(), date(2024, 5, 14)
MARKET = MarketParams(timezone="Europe/Berlin", as_of="11:30", extra=["imports"])


def panel_of(data=DATA, lead=1):
    return known_panel(data, "m", MARKET, start=date(2024, 5, 10), end=date(2024, 5, 20), window=60, lead=lead)[0]


def forecasts(predict, panel=None, series=None, **settings):
    """Of a model that is this one function, by day."""

    class Own(DayModel):
        def predict_day(self, history, day):
            return predict(history, day)

    model, panel = DayByDay.of(Own(**settings)), panel or panel_of()
    asked = model.series_for(series or hours(24))
    rows = np.vstack([run_task(task).forecasts for task in plan_tasks(model, panel, asked, 60)])
    return pd.DataFrame(rows, pd.date_range("2024-05-10", "2024-05-20"), asked.names)


def given_on(day, panel):
    seen = {}
    forecasts(lambda history, day: seen.update({day.index[0].date(): (history, day)}), panel)
    return seen[day]


@pytest.mark.parametrize("lead", [1, 3])
def test_it_gets_the_published_history_and_only_what_is_out_of_the_day(lead):
    history, day = given_on(DAY, panel_of(lead=lead))
    assert history.index[-1] == pd.Timestamp(DAY) + pd.Timedelta(days=1 - lead, hours=-1)
    for column in ("price", "load_forecast", "res_forecast", "imports"):
        np.testing.assert_array_equal(history[column], DATA.table.loc[history.index, column])
    assert "price" not in day and (day.index.date == DAY).all() and len(day) == 24
    for column in ("load_forecast", "imports"):
        np.testing.assert_array_equal(day[column], DATA.table.loc[str(DAY), column] if lead == 1 else np.nan)


@pytest.mark.parametrize("lead", [1, 2, 7])
def test_nothing_that_comes_out_later_reaches_it(lead):
    issued = pd.Timestamp(DAY) - pd.Timedelta(days=lead)
    table, fuels, weather = DATA.table.copy(), DATA.fuels.copy(), DATA.weather.copy()
    table.loc[issued + pd.Timedelta(days=1) :, ["price", "res_forecast"]] *= 1.3
    table.loc[issued + pd.Timedelta(days=2) :] *= 1.2
    weather.loc[issued + pd.Timedelta(days=2) :] *= 1.2
    fuels.loc[issued:] *= 1.2
    changed = panel_of(replace(DATA, table=table, fuels=fuels, weather=weather), lead)
    for honest, other in zip(given_on(DAY, panel_of(lead=lead)), given_on(DAY, changed), strict=True):
        pd.testing.assert_frame_equal(honest, other)
    assert not given_on(date(2024, 5, 15), changed)[0].equals(given_on(date(2024, 5, 15), panel_of(lead=lead))[0])


def test_it_cannot_spoil_the_next_days_data():
    def spoiling(history, day):
        last = history["price"].to_numpy()[-24:].copy()
        history.iloc[:], day.iloc[:] = 0, 0
        return last

    np.testing.assert_array_equal(forecasts(spoiling).iloc[:, :24], panel_of().price[-12:-1])


def test_quantiles_become_a_band_and_a_missing_day_stays_empty():
    def predict(history, day):
        table = pd.DataFrame({0.01: 0, 0.1: 7, 0.5: 10, 0.9: 15, 0.99: 99}, day.index)
        return None if day.index[0].day == 12 else table

    found = forecasts(predict)[["h05", "below:h05", "above:h05"]]
    assert found.loc["2024-05-12"].isna().all() and (found.drop("2024-05-12") == [10, 3, 5]).all(axis=None)


@pytest.mark.parametrize(
    "result", [[1.0] * 23, "high", pd.DataFrame({"forecast": np.ones(24)}), pd.DataFrame({0.1: [1]})]
)
def test_a_result_that_is_no_forecast_is_refused(result):
    with pytest.raises(InputError, match=r"Own.predict_day gave no forecast that can be read for 2024-05-10"):
        forecasts(lambda history, day: result)


def test_each_series_comes_with_its_own_inputs_and_one_row_a_day():
    series, panel = build_hierarchy("block"), panel_of()
    found = forecasts(lambda past, day: past["price"].iloc[-1] + day["imports"], series=series, each_series=True)
    expected = (panel.price[-12:-1] + panel.extra["imports"][-11:]) @ series.weights.T
    np.testing.assert_allclose(found[list(series.names)], expected)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"members": {"chronos": {}}}, "List it under mix_with"),
        ({"mix_with": ["vendr"]}, "Did you mean 'vendor'"),
        ({"mix_with": ["blend"]}, "is a mix itself"),
        ({"mix_with": ["given"]}, "mix_with.given.column: this key is required"),
    ],
)
def test_a_wrong_member_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        load_model("blend", settings, others={"blend": settings, "vendor": {"kind": "given", "column": "vendor"}})


def test_the_manuals_model_runs():
    source = re.findall(r"```python\n(.*?)```", (ROOT / "docs/models.md").read_text(), re.S)[-1]
    exec(source, names := {})
    found = forecasts(names["LastWeek"]().predict_day)
    np.testing.assert_allclose(found.iloc[-1, :24], np.median(panel_of().price[-8:-1], axis=0))
    assert (found.iloc[:, 24:] > 0).all(axis=None)
