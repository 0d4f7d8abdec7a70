from datetime import date

import numpy as np
import pytest

from tests.helpers import cut
from thief.artifacts.chunks import unpack_errors
from thief.covariance import schafer_strimmer
from thief.data.sources.simulated import simulate
from thief.forecasting.tasks import plan_tasks, run_task
from thief.hierarchy import build_hierarchy
from thief.models.arx import ARX
from thief.reconcile import mint


def test_it_is_seeded_labelled_and_looks_like_a_market():
    data = simulate(3, 60)
    assert data.simulated and "Simulated" in data.source
    assert data.table.equals(simulate(3, 60).table) and not data.table.equals(simulate(4, 60).table)
    price = data.table["price"].dropna()
    assert 0.005 < (price < 0).mean() < 0.15
    assert price.max() > 4 * price.median()
    july = price[price.index.month == 7]
    assert july[july.index.hour == 13].mean() < july[july.index.hour == 20].mean()


@pytest.mark.parametrize("seed", range(200, 206))
def test_with_a_drifting_level_spread_thief_lowers_the_error(seed):
    days = {"start": date(2025, 1, 1), "end": date(2025, 7, 31), "window": 364, "max_gap_days": 0}
    panel, series = cut(simulate(seed, 60, drift=30), **days)[0], build_hierarchy("spread")
    chunks = [run_task(task) for task in plan_tasks(ARX(refit_every=28), panel, series, 364)]
    base = np.vstack([chunk.forecasts[:, -24:] for chunk in chunks])
    curves = [mint(series.weights, schafer_strimmer(unpack_errors([c], c.names)), c.forecasts) for c in chunks]
    prices = panel.price[-len(base) :]
    assert np.abs(np.vstack(curves) - prices).mean() < np.abs(base - prices).mean()
