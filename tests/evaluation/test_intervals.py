"""The profits' intervals, on simulated days whose mean is known."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from tests.helpers import ROOT
from thief.evaluation.intervals import interval_table, total_interval

TRIALS = 1000
# What a change of forecast adds, as a share of the day's profit, and how often.
SHARES, CHANCES = np.array([0, 0.3, -0.2]), np.array([0.5, 0.27, 0.23])
MEAN = 60 + 0.01 * 400 * 1.75


def simulated_profits(generator, days):
    """Good and bad weeks around 60 a day. One day in a hundred starts a spike of 400 on average, with a heavy tail."""
    mood = lfilter([0.6], [1, -0.8], generator.normal(size=days + 100))[100:]
    spikes = (generator.random(days + 2) < 0.01) * 240 * (generator.pareto(2.5, days + 2) + 1)
    return 60 * np.exp(0.6 * mood - 0.18) + np.convolve(spikes, [1, 0.5, 0.25], "valid")


def as_if_independent(daily):
    reach = 1.96 * daily.std(ddof=1) * np.sqrt(len(daily))
    return daily.sum() - reach, daily.sum() + reach


@pytest.mark.parametrize("days", [61, 365, 1826])
def test_the_manual_states_how_often_the_interval_holds_the_mean(days):
    generator, held = np.random.default_rng(days), []
    for _ in range(TRIALS):
        profits = simulated_profits(generator, days)
        gains = profits * generator.choice(SHARES, days, p=CHANCES)
        cases = [
            (total_interval(profits), MEAN),
            (total_interval(gains), MEAN * SHARES @ CHANCES),
            (as_if_independent(profits), MEAN),
        ]
        held.append([low <= days * mean <= high for (low, high), mean in cases])
    measured = 100 * np.mean(held, axis=0)
    row = re.search(rf"(?m)^\| {days:,} \|(.*)", (ROOT / "docs/evaluation.md").read_text(encoding="utf-8"))
    assert row, measured
    assert measured == pytest.approx([float(cell) for cell in re.findall(r"[\d.]+", row[1])], abs=0.6)
    assert measured[0] > 85 and 92 < measured[1] < 98


def test_the_simulated_mean_is_the_stated_one():
    assert simulated_profits(np.random.default_rng(0), 2_000_000).mean() == pytest.approx(MEAN, rel=0.01)


def test_it_agrees_with_a_literal_bootstrap():
    daily, generator, statistics = simulated_profits(np.random.default_rng(1), 100), np.random.default_rng(2), []
    blocks = [np.mean([daily[(first + day) % 100] for day in range(10)]) for first in range(100)]
    for _ in range(20_000):
        drawn = generator.choice(blocks, 10)
        statistics.append(abs(drawn.mean() - daily.mean()) / (drawn.std(ddof=1) / np.sqrt(10)))
    reach = 100 * np.quantile(statistics, 0.95) * np.std(blocks) / 3
    low, high = total_interval(daily)
    assert (low + high) / 2 == pytest.approx(daily.sum()) and (high - low) / 2 == pytest.approx(reach, rel=0.08)


def test_one_lucky_day_is_no_evidence_and_no_difference_has_no_width():
    low, high = total_interval(np.eye(200)[7] * 5000)
    assert -np.inf < low < 0 < high < np.inf
    assert total_interval(np.zeros(50)) == (0, 0) and np.isnan(total_interval(np.ones(9))).all()


def test_a_difference_is_taken_day_by_day():
    profits = simulated_profits(np.random.default_rng(3), 100)
    keys = {"market": "m", "strategy": "single_trade", "efficiency": 1.0, "model": "arx"}
    trades = pd.concat(
        pd.DataFrame(keys | {"method": method, "profit": profits + more}) for method, more in [("base", 0), ("new", 1)]
    )
    base, new, gain = interval_table(trades).to_dict("records")
    assert new["low"] < base["profit"] < new["profit"] < base["high"]
    assert (gain["method"], gain["rival_method"]) == ("new", "base")
    assert [gain["low"], gain["profit"], gain["high"]] == pytest.approx([100, 100, 100])
