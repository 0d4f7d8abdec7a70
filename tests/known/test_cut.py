"""Overwriting anything published after `as_of` changes no forecast, and overwriting what came just before does."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import market_with_every_input
from thief.artifacts.chunks import unpack_errors
from thief.artifacts.tables import read_panel, write_panel
from thief.backtest.fingerprint import task_keys
from thief.covariance import schafer_strimmer
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import build_hierarchy
from thief.known.cut import known_panel
from thief.market.data import no_weather
from thief.models import load_model
from thief.params import MarketParams
from thief.reconcile import mint
from thief.released.cut import build_panel
from thief.released.forecasts import RECIPE
from thief.support.errors import InputError
from thief.support.settings import validate

DAY, WINDOW = date(2024, 5, 16), 60
DATA = market_with_every_input()
DATA.table.loc[f"{DAY} 03:00", "res_forecast"] = np.nan
SERIES = build_hierarchy("block")[-26:]
USUAL = {
    "weather": "08:00",
    "load_forecast": "10:00",
    "early_price": "11:20",
    "res_forecast": "18:00",
    "imports": "00:00",
}
BLEND = {"members": RECIPE | {"trees": {"rounds": 5}}, "early_price": True, "refit_every": 4}


def market(as_of, published=None):
    settings = {"as_of": as_of, "published": published or {}, "weather": "files", "extra": ["imports"]}
    return MarketParams(timezone="Europe/Berlin", **settings)


def first_unknown(settings):
    """Days from the forecast day to each input's first value that is not out."""
    return {name: int(time <= settings.as_of) for name, time in (USUAL | settings.published).items()} | {
        "price": 0,
        "api2": -1,
        "ttf": -1,
    }


def overwritten(offsets, erase=False):
    table, fuels, weather, rng = DATA.table.copy(), DATA.fuels.copy(), DATA.weather.copy(), np.random.default_rng(0)
    for name, offset in offsets.items():
        frame = weather if name == "weather" else table if name in table else fuels
        cells = slice(str(DAY + timedelta(offset)), None), list(weather) if name == "weather" else [name]
        frame.loc[cells] *= np.nan if erase and name != "price" else rng.uniform(1.5, 3, frame.loc[cells].shape)
    return replace(DATA, table=table, fuels=fuels, weather=weather)


def panel_of(data, settings):
    return known_panel(data, "m", settings, start=DAY - timedelta(2), end=DAY + timedelta(1), window=WINDOW)[0]


def forecast(model, data, settings):
    task = [task for task in plan_tasks(model, panel_of(data, settings), SERIES, WINDOW) if task.day <= DAY][-1]
    chunk = run_task(task)
    W = schafer_strimmer(unpack_errors([chunk], SERIES.names))
    return mint(SERIES.weights, W, chunk.forecasts[[(DAY - task.day).days]])


times = st.builds("{:02}:{:02}".format, st.integers(0, 23), st.sampled_from([0, 20, 59]))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(times, st.dictionaries(st.sampled_from(list(USUAL)), times), st.booleans())
def test_no_model_can_see_past_the_cut(as_of, published, erase):
    known = market(as_of, published)
    before, after = (panel_of(data, known) for data in (DATA, overwritten(first_unknown(known), erase)))
    before, after = (panel.between(panel.first_day, DAY).columns for panel in (before, after))
    # A column without any guessed day needs no flags.
    before, after = ({k: v for k, v in own.items() if "guessed" not in k or v.any()} for own in (before, after))
    np.testing.assert_equal(after | {"price": after["price"][:-1]}, before | {"price": before["price"][:-1]})


@pytest.mark.parametrize(
    ("known", "unread"),
    [
        (market("07:00"), {"weather", "early_price"}),
        (market("10:30"), {"early_price"}),
        (market("11:30"), {"api2"}),
        (market("10:30", {"res_forecast": "09:00"}), {"early_price"}),
    ],
)
def test_what_came_out_last_is_used(known, unread):
    model = load_model("blend", BLEND)
    expected = forecast(model, DATA, known)
    np.testing.assert_array_equal(forecast(model, overwritten(first_unknown(known)), known), expected)
    for column, offset in first_unknown(known).items():
        unchanged = np.array_equal(forecast(model, overwritten({column: offset - 1}), known), expected)
        assert unchanged == (column in unread), column


def test_without_as_of_the_panel_is_the_papers():
    papers = replace(DATA, table=DATA.table.drop(columns="early_price"), weather=no_weather())
    expected, _ = build_panel(
        papers, "m", start=DAY - timedelta(2), end=DAY + timedelta(1), window=WINDOW, max_gap_days=7
    )
    np.testing.assert_equal(vars(replace(panel_of(papers, market(None)), holiday=None)), vars(expected))


def test_the_cut_panel_is_stored_whole(tmp_path):
    panel = panel_of(DATA, market("11:30", {"imports": "12:00"}))
    assert panel.early is not None and panel.estimated
    assert set(panel.earlier) == {"res_forecast", "imports", "temperature"}
    write_panel(tmp_path / "panel.parquet", panel)
    np.testing.assert_equal(vars(read_panel(tmp_path / "panel.parquet")), vars(panel))


@pytest.mark.parametrize("column", ["early_price", "res_forecast", "weather"])
def test_a_revised_input_makes_saved_fits_stale(column):
    panels = (panel_of(data, market("11:30")) for data in (DATA, overwritten({column: -1})))
    old, new = (list(task_keys(plan_tasks(load_model("blend", {}), panel, SERIES, WINDOW), "")) for panel in panels)
    assert old != new


def test_a_backtests_notes_say_what_stood_in():
    data = overwritten({"early_price": 1}, erase=True)
    _, notes = known_panel(data, "m", market("11:30"), start=DAY, end=DAY + timedelta(1), window=WINDOW)
    for words in (
        "out at 18:00, after as_of, the forecast's cut-off time, so an estimate from weather",
        "reanalysis",
        "without it on 2024-05-17",
    ):
        assert words in " ".join(notes)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"as_of": 690}, 'as_of: 690 is not a time of day. Write it in quotes, such as "11:30"'),
        ({"as_of": "24:00"}, "not a time of day"),
        ({"published": {"res_forcast": "09:00"}}, "Did you mean 'res_forecast'"),
        ({"published": {"price": "09:00"}}, "published: unknown choice 'price'"),
    ],
)
def test_wrong_times_are_named(values, message):
    with pytest.raises(InputError, match=message):
        validate(MarketParams, {"timezone": "UTC", **values}, source="params.yaml")
