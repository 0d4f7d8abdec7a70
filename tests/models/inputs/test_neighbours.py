from contextlib import nullcontext
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from thief.artifacts.market import read_market, write_market
from thief.artifacts.tables import read_panel, write_panel
from thief.backtest.fingerprint import task_keys
from thief.data.sources.simulated import simulate
from thief.forecasting.tasks import plan_tasks
from thief.hierarchy import hours
from thief.known.cut import known_panel
from thief.known.day import check_required, known_day
from thief.market.data import NeighbourData
from thief.models import load_model
from thief.params import MarketParams
from thief.support.errors import InputError

DAY, WINDOW = date(2024, 5, 16), 90
OWN, THEIRS = (simulate(seed, 60).table["2024-01-01":"2024-05-31"].copy() for seed in (1, 2))
THEIRS["early_price"] = THEIRS["price"] + 1
OWN["price"] = (OWN["price"] + THEIRS["price"]) / 2
USUAL = {"load_forecast": "10:00", "early_price": "11:20", "res_forecast": "18:00"}
SIMULATED = simulate(1, 60)


def data_with(theirs, published=None):
    solar = (OWN[["res_forecast"]] / 3).set_axis(["solar_forecast"], axis=1)
    return replace(SIMULATED, table=OWN, parts=solar, neighbours={"n": NeighbourData(theirs, published or {})})


def cut(data, as_of=None, days=1):
    market = MarketParams(timezone="Europe/Berlin", as_of=as_of, neighbours=["n"])
    return known_panel(data, "m", market, start=DAY - timedelta(days - 1), end=DAY, window=WINDOW)


def error(theirs, model="linear", **settings):
    panel, _ = cut(replace(data_with(theirs), neighbours={}) if theirs is None else data_with(theirs), days=14)
    curves = load_model(model, settings).predict_window(panel, hours(24), WINDOW)[:, WINDOW:].T
    return np.abs(curves - panel.price[-14:]).mean()


times = st.builds("{:02}:{:02}".format, st.integers(0, 23), st.sampled_from([0, 20]))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(times, st.dictionaries(st.sampled_from(list(USUAL)), times), st.sampled_from([2.0, np.nan]))
def test_models_see_exactly_what_a_neighbour_has_published(as_of, published, factor):
    def seen(column, first):
        changed = THEIRS.copy()
        changed.loc[str(first) :, column] *= factor if first >= DAY else 2
        return cut(data_with(changed, published), as_of)[0].neighbours

    def same(columns):
        return all(np.array_equal(columns[name], values, equal_nan=True) for name, values in before.items())

    before = cut(data_with(THEIRS, published), as_of)[0].neighbours
    for column, time in (USUAL | published | {"price": "24:00"}).items():
        assert same(seen(column, DAY)) == (time > as_of), column
        assert same(seen(column, DAY + timedelta(1))), column
    assert not same(seen("price", DAY - timedelta(1)))


def test_solar_is_seen_only_with_the_total_that_it_is_part_of():
    assert cut(data_with(THEIRS), "17:59")[0].solar is None
    np.testing.assert_allclose(cut(data_with(THEIRS), "18:00")[0].solar[-1], OWN.loc[str(DAY), "res_forecast"] / 3)


@pytest.mark.parametrize(
    ("model", "settings"),
    [("linear", {}), ("gaussian_process", {"days": 14}), ("network", {"epochs": 60}), ("arx", {"inputs": "rich"})],
)
def test_a_neighbour_that_moves_the_price_helps(model, settings):
    assert error(THEIRS.drop(columns="early_price"), model, **settings) < 0.9 * error(None, model, **settings)


def test_a_neighbours_early_price_helps_further():
    assert error(THEIRS) < 0.9 * error(THEIRS.drop(columns="early_price"))


@pytest.mark.parametrize(
    "theirs",
    [
        THEIRS["2024-04-28":],
        THEIRS["2024-05-20":],
        THEIRS[:"2024-03-31"],
        THEIRS.mask(pd.Series(THEIRS.index.month.isin([2, 4]), THEIRS.index), axis=0),
        THEIRS[["price"]],
        THEIRS[["load_forecast"]],
    ],
)
def test_a_neighbour_with_little_data_costs_little(theirs):
    assert error(theirs) < 1.1 * error(None)
    assert "Neighbour n: models go without" in " ".join(cut(data_with(theirs))[1])


def test_a_neighbours_filled_days_are_reported():
    assert "price took the day before's values on 2024-05-11 to 2024-05-15" in " ".join(
        cut(data_with(THEIRS[:"2024-05-10"]))[1]
    )


def test_neighbours_and_solar_are_stored_whole_and_make_saved_fits_stale(tmp_path):
    write_market(tmp_path / "m", data_with(THEIRS, {"res_forecast": "09:00"}))
    panels = [cut(data, "19:00")[0] for data in (read_market(tmp_path / "m"), data_with(2 * THEIRS))]
    assert read_market(tmp_path / "m").neighbours["n"].published == {"res_forecast": "09:00"}
    write_panel(tmp_path / "panel.parquet", panels[0])
    np.testing.assert_equal(vars(read_panel(tmp_path / "panel.parquet")), vars(cut(data_with(THEIRS), "19:00")[0]))
    for model, stale in {"blend": True, "arx": False}.items():
        old, new = (list(task_keys(plan_tasks(load_model(model, {}), p, hours(24), WINDOW), "")) for p in panels)
        assert (old != new) == stale


@pytest.mark.parametrize(
    ("theirs", "without", "lacking"),
    [
        (THEIRS, [], []),
        (THEIRS, ["n"], ["n"]),
        (THEIRS[:"2024-05-15"], [], ["n:load_forecast", "n:res_forecast", "n:early_price"]),
        (THEIRS[:"2024-03-31"], [], ["n"]),
        (pd.DataFrame(), [], ["n"]),
    ],
)
def test_a_live_forecast_says_what_a_neighbour_lacks(theirs, without, lacking):
    market = MarketParams(timezone="Europe/Berlin", neighbours=["n"])
    known = known_day("m", market, data_with(theirs), DAY, WINDOW, without)
    assert list(known.lacking) == lacking
    assert ("n" in known.used) == bool(known.panel.neighbours) == (lacking != ["n"])
    with pytest.raises(InputError, match="data of n for 2024-05-16 is required") if lacking else nullcontext():
        check_required("m", market, data_with(theirs), known, ["n"])
    assert all(np.isfinite(values[-1]).all() for values in known.panel.neighbours.values())
