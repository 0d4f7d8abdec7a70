"""The schedule without a solver, against the programme."""

import numpy as np
import pytest

from thief.assets.schedules.any_volume import by_merit_order
from thief.assets.schedules.conditions import Conditions
from thief.assets.schedules.programme import Programme, solved_purchases
from thief.params import RealBattery


@pytest.mark.parametrize("seed", range(4))
def test_whenever_it_answers_it_is_the_solvers_schedule(seed):
    rng, answered = np.random.default_rng(seed), 0
    for _ in range(50):
        prices = rng.normal(60, 60, rng.choice([2, 23, 24, 96])).round(rng.choice([-1, 0, 2, 6]))
        start, end = rng.choice([0.2, 0.2, 1.3, 4], 2)
        battery = RealBattery(
            capacity_mwh=4,
            min_soc=0.05,
            start_soc=start / 4,
            charge_power_mw=rng.choice([0.1, 0.95, 2, 9]),
            discharge_power_mw=rng.choice([0.1, 0.95, 2, 9]),
            charge_efficiency=rng.choice([1, 0.95, 0.8]),
            discharge_efficiency=rng.choice([1, 0.95]),
            cost_per_mwh=rng.choice([0, 25]),
            cycles_per_day=rng.choice([0.6, 2, None]),
            buy_fee={"07:00": 12, "22:00": 3},
            sell_fee={"12:00": 5, "15:00": 0},
        )
        conditions = Conditions.of(battery, 1, 60 * np.arange(len(prices)))
        ends = end, min(end + rng.choice([0, 0.1]), 4)
        programme = Programme(prices, conditions, battery, np.zeros(len(prices), dtype=int), ends)
        if (purchases := by_merit_order(programme)) is not None:
            np.testing.assert_allclose(purchases, solved_purchases(programme), atol=1e-7)
            answered += 1
    assert answered > 15
