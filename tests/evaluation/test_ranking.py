import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import thief
from tests.evaluation.test_scoring import DAYS, NOISE, PRICES
from thief.evaluation.benchmarks import naive_forecast
from thief.evaluation.metrics import nested_metrics
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.ranking import holm, ranking
from thief.evaluation.scoring import evaluate
from thief.hierarchy import hours
from thief.params import BatteryParams

FACTORS = {("poor", "base"): 2, ("good", "base"): 1, ("good", "block"): 1 - 1e-13, ("naive", "base"): 4}
RESULT = evaluate([Outcomes("x", DAYS, PRICES, {k: PRICES + f * NOISE for k, f in FACTORS.items()})], BatteryParams())


def test_holm_is_statsmodels():
    p = np.random.default_rng(0).random(9) ** 3
    np.testing.assert_allclose(holm(p), multipletests(p, method="holm")[1])


def test_forecasts_are_ranked_by_mae_and_rounding_error_is_a_tie():
    rows = ranking(RESULT)
    assert list(zip(rows["model"], rows["method"], strict=True)) == [
        ("good", "base"),
        ("good", "block"),
        ("poor", "base"),
    ]
    assert np.isnan(rows["p"][0]) and rows["p"][1] == 1 and rows["p"][2] < 0.001
    metrics = nested_metrics(RESULT, [])["x"]["poor"]["base"]
    assert rows["share"][2] == pytest.approx(100 - metrics["roc"]["eta_100"], abs=1e-3)
    assert metrics["rmae"] == 0.5 and metrics["crps"] == pytest.approx(2 * metrics["pinball"], abs=2e-4)


def test_own_forecasts_have_an_rmae_where_they_are_dated():
    prices = pd.DataFrame(PRICES, DAYS, hours(24).names)
    scores = thief.score_forecasts(prices, {"own": (prices + NOISE)[7:]})
    expected = np.abs(NOISE[7:]).mean() / np.abs(naive_forecast(PRICES, DAYS) - PRICES)[7:].mean()
    assert scores.loc["own", "rmae"] == pytest.approx(expected, abs=1e-4)
    assert "rmae" not in thief.score_forecasts(PRICES, {"own": PRICES + NOISE})
