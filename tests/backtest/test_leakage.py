"""Changing anything after the information cut-off leaves a day's reconciled forecast unchanged."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from tests.helpers import cut
from thief.artifacts.chunks import unpack_errors
from thief.covariance import schafer_strimmer
from thief.data.sources.simulated import simulate
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import build_hierarchy
from thief.models import load_model
from thief.reconcile import mint
from thief.released.forecasts import RECIPE

DAY, WINDOW = date(2024, 5, 16), 60
DATA = simulate(0, 60)
DATA.table.loc[str(DAY) + " 03:00", "res_forecast"] = np.nan
DATA.table["imports"] = np.random.default_rng(1).normal(size=len(DATA.table)) + DATA.table["price"] / 20
SERIES = build_hierarchy("block")
PAPERS = [("arx", {}), ("arx", {"refit_every": 5}), ("narx", {"members": 2})]
RICH = [
    ("arx", {"inputs": "rich", "half_life": 30, "windows": [40, 60], "refit_every": 5}),
    ("narx", {"inputs": "rich", "members": 2, "refit_every": 5}),
    ("blend", {"members": RECIPE | {"trees": RECIPE["trees"] | {"rounds": 10}}}),
    ("blend", {}),
]
# Days from the forecast day to the first that is not known.
UNKNOWN_FROM = {"price": 0, "load_forecast": 1, "res_forecast": 1, "imports": 1, "api2": -1, "ttf": -1}


def forecast(model, unknown_from):
    table, fuels, rng = DATA.table.copy(), DATA.fuels.copy(), np.random.default_rng(0)
    for name, offset in unknown_from.items():
        frame, first = (table if name in table else fuels), str(DAY + timedelta(offset))
        frame.loc[first:, name] *= rng.uniform(1.5, 3, len(frame[first:]))
    start, end = DAY - timedelta(2), DAY + timedelta(3)
    data = replace(DATA, table=table, fuels=fuels)
    panel, _ = cut(data, start=start, end=end, window=WINDOW, max_gap_days=1, timezone="Europe/Berlin")
    task = [task for task in plan_tasks(model, panel, SERIES, WINDOW) if task.day <= DAY][-1]
    chunk = run_task(task)
    W = schafer_strimmer(unpack_errors([chunk], SERIES.names))
    return mint(SERIES.weights, W, chunk.forecasts[[(DAY - task.day).days]])


@pytest.mark.parametrize(("name", "settings"), PAPERS + RICH)
def test_the_cut_off_is_exact(name, settings):
    model = load_model(name, settings)
    expected = forecast(model, {})
    np.testing.assert_array_equal(forecast(model, UNKNOWN_FROM), expected)
    for column, offset in UNKNOWN_FROM.items():
        ignored = column == "imports" and (name, settings) in PAPERS
        assert np.array_equal(forecast(model, {column: offset - 1}), expected) == ignored, column
