import re

import numpy as np
import pandas as pd
import pytest

import thief
from tests.helpers import ROOT
from thief.covariance import schafer_strimmer

DAYS = pd.date_range("2024-01-01", periods=60)
PRICES = pd.DataFrame(np.random.default_rng(0).normal(80, 30, (60, 24)), DAYS)
SERIES = thief.to_series(PRICES, "block")
FORECASTS = SERIES + np.random.default_rng(1).normal(0, 10, SERIES.shape)
ERRORS = SERIES - FORECASTS


def test_the_manual_example_runs_and_gains():
    *_, code = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    exec(code, names := {})
    assert names["scores"].loc["reconciled", "mae"] < names["scores"].loc["base", "mae"]


def test_arrays_and_shuffled_frames_give_the_formulas_curve():
    S, inverse = thief.summing_matrix("block").to_numpy(), np.linalg.inv(schafer_strimmer(ERRORS[:50].to_numpy().T))
    expected = np.linalg.solve(S.T @ inverse @ S, S.T @ inverse @ FORECASTS[50:].to_numpy().T).T
    shuffled = FORECASTS[50:].sample(frac=1, axis=1, random_state=0).rename(columns=str.upper)
    for forecasts, errors in [(FORECASTS[50:].to_numpy(), ERRORS[:50].to_numpy()), (shuffled, ERRORS[:50][::-1])]:
        np.testing.assert_allclose(thief.reconcile_forecasts(forecasts, errors, "block"), expected)


@pytest.mark.parametrize("label", [lambda days: days, lambda days: days.date, lambda days: days.astype(str)])
def test_a_day_uses_only_the_window_of_errors_before_it(label):
    forecasts, errors = (frame.set_axis(label(frame.index)) for frame in (FORECASTS[50:], ERRORS))
    rolling = thief.reconcile_forecasts(forecasts, errors, "block", window=30)
    one_day = thief.reconcile_forecasts(FORECASTS.iloc[55].to_numpy(), ERRORS[25:55].to_numpy(), "block")
    np.testing.assert_allclose(rolling.iloc[[5]], one_day)


def test_coherent_quarter_hours_come_back_unchanged():
    prices = np.random.default_rng(0).normal(80, 30, (2, 96))
    series = thief.to_series(prices, periods=96)
    assert series.shape == (2, 96 + 24 + 276)
    np.testing.assert_allclose(thief.reconcile_forecasts(series, periods=96, estimator="identity"), prices)


@pytest.mark.parametrize(
    ("forecasts", "message"),
    [
        (FORECASTS[50:].rename(columns={"h03": "h3"}), "missing series h03; unknown series h3"),
        (FORECASTS[50:].assign(h07=np.nan, h09=np.inf), "series h07, h09.*missing in h07 on 2024-02-20"),
        (FORECASTS[50:].assign(h07="high"), "high in h07"),
        (FORECASTS[50:].assign(H07=1), "repeated series h07"),
        (FORECASTS.iloc[[50, 50]], "several rows on 2024-02-20"),
        (FORECASTS, "0 days before 2024-01-01"),
        (FORECASTS[:0], "no rows"),
        (np.zeros((3, 24)), "24 columns, not 60"),
    ],
)
def test_faults_are_named(forecasts, message):
    with pytest.raises(thief.InputError, match=message):
        thief.reconcile_forecasts(forecasts, ERRORS, "block")


def test_scores_match_days_by_date_and_compare_with_the_first():
    scores = thief.score_forecasts(PRICES[::-1], {"mine": FORECASTS[20:], "base": PRICES + 1}, real_battery={})
    assert list(scores.index) == ["mine", "base", "oracle"]
    assert scores.loc["mine", "mae"] == pytest.approx(ERRORS.iloc[20:, -24:].abs().mean(axis=None), abs=1e-4)
    assert scores.loc["base", "mae"] == 1 and scores.loc["base", "p_dm_absolute"] < 0.001
    assert scores.loc["base", "profit.eta_100"] == scores.loc["oracle", "profit.eta_100"]
    assert scores.loc["mine", "real_battery.roc"] > 0
    with pytest.raises(thief.InputError, match="prices: no row for 2024-01-01"):
        thief.score_forecasts(PRICES[1:], {"mine": FORECASTS})
