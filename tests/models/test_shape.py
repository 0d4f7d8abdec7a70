"""Quarter-hours as the hours' forecast and a shape within each hour."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.helpers import random_panel
from thief.hierarchy import build_hierarchy, hours
from thief.known.history import LAGS
from thief.market.quarter_hours import distances, hourly
from thief.models import load_model
from thief.models.inputs.days import in_hours
from thief.models.shape import with_quarters

WINDOW, HORIZON = 40, 5
SAWTOOTH = np.tile([6.0, 2, -2, -6], 24) * np.repeat([1, -1], 48)
QUICK = {"members": {"linear": {}, "arx": {}}, "hours_first": True, "early_price": True}


def market(shaped_days, first_day=date(2025, 10, 1)):
    """Hourly, but for a sawtooth in the prices of the last days."""
    panel = random_panel(WINDOW, HORIZON).with_each_array(lambda v: v.repeat(4, axis=1) if v.ndim == 2 else v)
    price = panel.price + SAWTOOTH * (np.arange(len(panel)) >= len(panel) - shaped_days)[:, None]
    return replace(panel, price=price, first_day=first_day)


def quarters(panel, means=None):
    return with_quarters(panel, hourly(panel.price)[LAGS:] if means is None else means, WINDOW)[WINDOW:]


@pytest.mark.parametrize(("days", "share"), [(HORIZON + 3, 0.6), (HORIZON + 21, 0.25)])
def test_a_shape_is_learnt_from_its_first_days_and_the_means_are_kept(days, share):
    panel = market(days)
    found, actual = quarters(panel), panel.price[-HORIZON:]
    np.testing.assert_allclose(hourly(found), hourly(actual), atol=1e-9)
    assert np.abs(found - actual).mean() < share * np.abs(SAWTOOTH).mean()


def test_without_a_shape_to_learn_it_is_smooth_once_the_auction_has_quarters_and_flat_before():
    rising = np.tile(4.0 * np.arange(24), (WINDOW + HORIZON, 1))
    before, after = (replace(market(0, day), curves={}) for day in (date(2025, 1, 1), date(2025, 10, 1)))
    assert not distances(quarters(before, rising)).any()
    assert (np.diff(quarters(after, rising)) > 0).all()


def test_quarter_hourly_inputs_and_early_prices_are_read():
    rng, plain = np.random.default_rng(0), market(0)
    wiggles = distances(rng.normal(0, 2, plain.price.shape))
    panel = replace(plain, price=plain.price + wiggles)
    with_load = replace(panel, curves=panel.curves | {"load_forecast": panel.curves["load_forecast"] + wiggles})
    blind, *told = (
        np.abs(quarters(known) - panel.price[-HORIZON:]).mean()
        for known in (panel, with_load, replace(panel, early=panel.price))
    )
    assert max(told) < 0.4 * blind


@pytest.mark.parametrize("delay", [0, 2])
def test_no_later_price_is_read(delay):
    panel = replace(market(30), price_delay=delay)
    means, changed = hourly(panel.price)[LAGS:], panel.price.copy()
    changed[-3 - delay :] *= np.random.default_rng(0).uniform(2, 3, (3 + delay, 96))
    before, after = quarters(panel, means), quarters(replace(panel, price=changed), means)
    np.testing.assert_array_equal(before[:-2], after[:-2])
    assert np.abs(before[-2] - after[-2]).max() > 0.1


def test_blend_gives_one_curve_whose_hours_are_the_hourly_forecast():
    panel, model, series = market(20), load_model("blend", QUICK), build_hierarchy("combined", 96)
    panel = replace(panel, early=np.where(np.arange(len(panel))[:, None] % 2, panel.price + 1, np.nan))
    found = model.predict_window(panel, series, WINDOW)
    np.testing.assert_allclose(found, series.weights @ found[-96:], atol=1e-9)
    by_hour = model.predict_window(in_hours(panel), hours(24), WINDOW)
    np.testing.assert_allclose(hourly(found[-96:].T), by_hour.T, atol=1e-9)


def test_other_members_still_forecast_each_quarter():
    panel = market(20)
    blend, arx = load_model("blend", {"members": {"arx": {"refit_every": 14}}}), load_model("arx", {})
    np.testing.assert_allclose(*(model.predict_window(panel, hours(96), WINDOW) for model in (blend, arx)))
