"""Features that are built once for a panel are those that each refit would have built alone."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.helpers import cut, market_with_every_input
from thief.forecasting.tasks import plan_tasks, run_task, share_features
from thief.hierarchy import hours
from thief.known.history import LAGS, History
from thief.market.data import NeighbourData
from thief.models import load_model
from thief.models.inputs.features import Feature, build_features

WINDOW = 40


def panel_as_of(as_of):
    data = market_with_every_input()
    # The second refit has no weather, so it trains on other renewables than the first and the third.
    data.weather.loc["2024-05-13"] = np.nan
    table = data.table.drop(columns=["imports", "early_price"])
    data = replace(data, table=table, neighbours={"n": NeighbourData(table * 2)})
    return cut(data, start=date(2024, 5, 10), end=date(2024, 5, 18), window=WINDOW, as_of=as_of, weather="files")[0]


@pytest.mark.parametrize("as_of", [None, "09:00"])
@pytest.mark.parametrize(("name", "settings"), [("arx", {"inputs": "rich"}), ("linear", {})])
def test_shared_features_change_no_forecast(as_of, name, settings):
    panel, model = panel_as_of(as_of), load_model(name, settings | {"refit_every": 3})
    alone = plan_tasks(model, panel, hours(24), WINDOW)
    shared = share_features(alone, panel)
    assert len(shared) == 3 and all(task.panel.features for task in shared)
    for one, other in zip(alone, shared, strict=True):
        np.testing.assert_array_equal(run_task(one).forecasts, run_task(other).forecasts)


def test_a_refit_builds_only_its_days_to_forecast():
    built = []

    def build(panel, rows):
        built.extend(rows)
        return panel.past_prices.latest[list(rows)]

    feature = Feature("yesterday", LAGS, build)
    panel = build_features(panel_as_of(None), WINDOW, [feature])
    built.clear()
    _, (_, refit), _ = panel.windows(WINDOW, 3)
    np.testing.assert_array_equal(feature.of(refit), refit.past_prices.yesterday)
    assert built == [LAGS + WINDOW + day for day in range(3)]


def test_an_edited_panel_starts_without_features():
    panel = load_model("linear", {}).with_features(panel_as_of(None), WINDOW)
    assert panel.features and not replace(panel, price=panel.price + 1).features


@pytest.mark.parametrize("days", [-1, 0, LAGS + 1])
def test_a_history_cannot_be_read_forwards(days):
    with pytest.raises(ValueError, match="looks back from 1 to 7 days"):
        History(np.zeros((20, 24))).days_ago(days)
