from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from tests.helpers import cut
from thief.data.sources.simulated import simulate
from thief.hierarchy import build_hierarchy
from thief.models.inputs.series import build_inputs

DAY, WINDOW = date(2024, 4, 9), 28


@pytest.mark.parametrize(
    ("hierarchy", "name", "combine"),
    [
        ("block", "h07", lambda day: day[7]),
        ("block", "mean_h06_h08", lambda day: (day[6] + day[7] + day[8]) / 3),
        ("spread", "spread_h03_h19", lambda day: day[19] - day[3]),
    ],
)
def test_design_matrix_cell_by_cell(hierarchy, name, combine):
    data = simulate(0, 60)
    panel, _ = cut(data, start=DAY, end=DAY + timedelta(1), window=WINDOW, max_gap_days=0)
    series = build_hierarchy(hierarchy)
    inputs, index = build_inputs(panel, series, WINDOW), series.names.index(name)

    def on(column, day):
        return data.table.loc[str(day), column].to_numpy()

    assert inputs.rows == WINDOW + 2
    for row in range(inputs.rows):
        day = DAY + timedelta(row - WINDOW)
        yesterday = on("price", day - timedelta(1))
        closes = data.fuels[data.fuels.index <= pd.Timestamp(day - timedelta(2))].iloc[-1]
        expected = [
            *(combine(on("price", day - timedelta(lag))) for lag in range(1, 8)),
            combine(on("load_forecast", day)),
            combine(on("res_forecast", day)),
            yesterday.min(),
            yesterday.max(),
            closes["api2"],
            closes["ttf"],
        ]
        np.testing.assert_allclose(inputs.continuous(index)[row], expected, atol=1e-9)
        assert list(inputs.dummies[:, row]) == [day.weekday() == weekday for weekday in range(7)]
        if row < WINDOW:
            assert inputs.target[index, row] == pytest.approx(combine(on("price", day)))
