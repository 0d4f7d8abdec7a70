"""`blend` on a neighbour's early price, on simulated data."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.helpers import cut
from thief.data.sources.simulated import simulate
from thief.hierarchy import hours
from thief.market.data import NeighbourData
from thief.models import load_model

WINDOW, DAYS = 190, {"start": date(2025, 11, 3), "end": date(2025, 11, 12)}
MEMBERS = {"linear": {}}


def panel_beside(early_of, resolution=60):
    """The neighbour has the market's own load, and prices and early prices from a function of the market's."""
    data = simulate(1, resolution)
    data = replace(data, table=data.table["2025-04-01":"2025-11-12"])
    early = early_of(data.table["price"])
    theirs = data.table.assign(price=early + 1, early_price=early)
    theirs.loc["2025-11-07", "early_price"] = np.nan
    return cut(
        replace(data, neighbours={"n": NeighbourData(theirs)}),
        **DAYS,
        window=WINDOW,
        resolution=resolution,
        as_of="11:30",
    )[0]


def daily_errors(panel):
    """With the neighbour's early price as a guide, and without."""
    for early_price in (True, False):
        model = load_model("blend", {"members": MEMBERS, "early_price": early_price})
        forecasts = model.predict_window(model.with_features(panel, WINDOW), hours(panel.periods), WINDOW).T[WINDOW:]
        yield np.abs(forecasts - panel.price[-len(forecasts) :]).mean(axis=1)


@pytest.mark.parametrize("resolution", [60, 15])
def test_a_coupled_zone_gains_and_a_day_without_the_early_price_is_as_usual(resolution):
    rng = np.random.default_rng(0)
    guided, usual = daily_errors(panel_beside(lambda price: price + rng.normal(1, 1, len(price)), resolution))
    assert np.delete(guided, 4).mean() < 0.7 * np.delete(usual, 4).mean()
    assert guided[4] == pytest.approx(usual[4], rel=0 if resolution == 60 else 0.1)


def test_a_zone_that_moves_on_its_own_is_forecast_as_usual():
    guided, usual = daily_errors(panel_beside(lambda price: 3 * simulate(2, 60).table["price"][price.index]))
    np.testing.assert_array_equal(guided, usual)
