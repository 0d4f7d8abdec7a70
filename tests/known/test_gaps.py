from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.helpers import cut
from thief.data.sources.simulated import simulate
from thief.support.errors import InputError

SIMULATED = simulate(0, 60)


@pytest.fixture
def data():
    return replace(SIMULATED, table=SIMULATED.table.copy())


def build(data, limit=3):
    return cut(data, start=date(2024, 3, 1), end=date(2024, 3, 10), window=28, max_gap_days=limit)


def test_a_gap_takes_the_day_before_and_is_reported(data):
    data.table.loc["2024-03-03":"2024-03-05", "res_forecast"] = np.nan
    data.table.loc["2024-03-07 05:00", "price"] = np.nan
    panel, notes = build(data)
    test = panel.between(date(2024, 3, 1), date(2024, 3, 10))
    np.testing.assert_array_equal(test.curves["res_forecast"][2:5], [data.table.loc["2024-03-02", "res_forecast"]] * 3)
    assert test.price[6, 5] == data.table.loc["2024-03-06 05:00", "price"]
    assert list(np.flatnonzero(~test.scored)) == [6]
    assert "2024-03-07" in notes[0] and "2024-03-03 to 2024-03-05" in notes[1]


def test_a_gap_past_the_limit_is_refused_only_where_it_matters(data):
    data.table.loc["2020-01-01":"2020-06-01", "load_forecast"] = np.nan
    assert build(data)[1] == []
    data.table.loc["2024-02-10":"2024-02-13", "load_forecast"] = np.nan
    with pytest.raises(InputError, match=r"load_forecast has a gap of 4 days, 2024-02-10 to 2024-02-13.*max_gap_days"):
        build(data)


def test_history_is_never_filled_from_a_later_day(data):
    data.table.loc[:"2024-01-27", "load_forecast"] = np.nan
    with pytest.raises(InputError, match="needs load_forecast from 2024-01-26, but it begins on 2024-01-28"):
        build(data)


def test_prices_must_cover_the_test_period(data):
    with pytest.raises(InputError, match=r"prices end on 2024-03-08.*backtest\.m\.end"):
        build(replace(data, table=data.table[:"2024-03-08"]))


def test_late_fuels_are_refused_and_stale_ones_and_constant_days_are_noted(data):
    with pytest.raises(InputError, match="api2 has no closing price on or before 2024-01-31"):
        build(replace(data, fuels=data.fuels["2024-02-01":]))
    data.table.loc["2024-03-04", "price"] = 50.0
    _, notes = build(replace(data, fuels=data.fuels[["ttf"]][:"2024-02-20"]))
    assert "constant all day on 2024-03-04" in notes[0] and "ttf: the last closing price is over" in notes[1]
