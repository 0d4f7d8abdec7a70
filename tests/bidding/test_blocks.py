"""The fast searches for blocks, against trying everything."""

from itertools import combinations, product

import numpy as np
import pytest

from tests.literal import plain_day, uncertain_prices
from thief.bidding.strategy.blocks import cheap_blocks, cheap_round_trips, cheapest_periods
from thief.bidding.strategy.estimates import estimate_profits
from thief.bidding.strategy.phases import Action, Size, StepCosts


def has_no_gap(profile):
    return (np.diff(np.flatnonzero(profile)) == 1).all()


@pytest.mark.parametrize(("steps", "most"), [(1, 1), (3, 1), (2, 4), (5, 3), (8, 4), (18, 3)])
def test_blocks_are_sound_and_nearly_the_cheapest(steps, most):
    costs = np.random.default_rng(steps).normal(size=(200, 6)).cumsum(axis=1)
    profiles = np.array([profile for profile in product(range(most + 1), repeat=6) if sum(profile) == steps])
    blocks = np.array(list(filter(has_no_gap, profiles)))
    np.testing.assert_allclose(np.vecdot(cheapest_periods(costs, steps, most), costs), (costs @ profiles.T).min(axis=1))
    found = cheap_blocks(costs, steps, most)
    assert set(map(tuple, found)) <= set(map(tuple, blocks))
    assert np.mean(np.isclose(np.vecdot(found, costs), (costs @ blocks.T).min(axis=1))) > 0.9


@pytest.mark.parametrize("opening", ["buy", "sell"])
def test_round_trips_are_two_blocks_in_turn_and_no_worse_than_any_two_runs(opening):
    prices = np.random.default_rng(0).normal(size=(100, 9))
    costs, sign = StepCosts(prices, -prices), 1 if opening == "buy" else -1
    for profile, row in zip(cheap_round_trips(costs, opening, Size(8, 8), Size(4, 4)), prices, strict=True):
        first, second = np.flatnonzero(sign * profile > 0), np.flatnonzero(sign * profile < 0)
        assert first.max() < second.min() and has_no_gap(profile > 0) and has_no_gap(profile < 0)
        assert profile.sum() == 0 and np.abs(profile).sum() == 16 and np.abs(profile).max() <= 4
        runs = [4 * sign * (row[b : b + 2].sum() - row[a : a + 2].sum()) for a in range(6) for b in range(a + 2, 8)]
        assert -profile @ row >= max(runs) - 1e-9


def test_estimates_equal_a_loop_over_all_runs():
    day = plain_day(12, charge_efficiency=1, discharge_efficiency=1)
    costs, cuts = StepCosts.at(uncertain_prices(np.random.default_rng(1), 12, 20), day), np.arange(13)
    actions = [Action(2, False, False), Action(-2, False, True), Action(2, True, False), Action(2, True, True)]
    estimates = estimate_profits(actions, costs, day.lattice, cuts)
    buy, sell = (-10 * (side[:, :-1] + side[:, 1:]).T for side in (costs.buy, costs.sell))
    for first, stop in combinations(cuts, 2):
        starts = range(first, stop - 1)
        trips = np.array([buy[a] + sell[b] for a in starts for b in starts if b >= a + 2]).clip(min=0)
        expected = [-np.inf] * 4
        if len(starts):
            expected[:2] = buy[starts].mean(axis=1).max(), sell[starts].max(axis=0).mean()
        if len(trips):
            one, free_choice = trips.mean(axis=1).max(), trips.max(axis=0).mean()
            expected[2:] = one, 0.3 * one + 0.7 * free_choice
        np.testing.assert_allclose(estimates[:, first, stop], expected, atol=1e-3)
