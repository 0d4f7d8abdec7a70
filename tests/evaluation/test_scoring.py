import numpy as np
import pytest

from thief.errors import InputError
from thief.evaluation.benchmarks import naive_forecast
from thief.evaluation.metrics import caveats, efficiency_key, nested_metrics
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.scoring import evaluate
from thief.params import BatteryParams, RealBattery

DAYS = np.datetime64("2024-12-02") + np.arange(40)
PRICES, NOISE = np.random.default_rng(0).normal(0, 30, (2, 40, 24))


def score(cost=25, real=None, **methods):
    curves = {("m", method): curve for method, curve in {"base": PRICES + NOISE, **methods}.items()}
    return evaluate([Outcomes("x", DAYS, PRICES, curves)], BatteryParams(efficiencies=[1.0, 0.9], cost=cost, real=real))


def test_measures_follow_their_definitions():
    metrics = nested_metrics(score(half=PRICES + NOISE / 2), ["x"])["x"]
    base, daily = metrics["m"]["base"], NOISE.mean(axis=1)
    expected = [np.mean(NOISE**2) ** 0.5, np.abs(NOISE).mean(), np.mean(daily**2) ** 0.5, np.abs(daily).mean()]
    assert [base[key] for key in ("rmse", "mae", "drmse", "dmae")] == pytest.approx(expected, abs=1e-4)
    assert metrics["m"]["half"]["ss_dmae"] == 50
    share = base["profit"]["eta_090"] / metrics["oracle"]["base"]["profit"]["eta_090"]
    assert base["roc"]["eta_090"] == pytest.approx(100 * (1 - share), abs=1e-3)
    assert base["simulated"] is True


def test_years_and_rolling_windows_cover_their_own_days():
    result = score()
    assert result.accuracy.set_index("period").loc["2025", "mae"] == pytest.approx(np.abs(NOISE[30:]).mean())
    assert result.rolling_rmse["rmse"].iloc[0] == pytest.approx(np.mean(NOISE[:10] ** 2) ** 0.5)


def test_a_better_forecast_is_significant_and_rounding_error_is_not():
    tests = score(half=PRICES + NOISE / 2, same=PRICES + NOISE * (1 - 1e-13)).significance
    p = tests[tests["rival_method"] == "base"].set_index("method")[["p_cpa", "p_dm"]]
    assert (p.loc["half"] < 0.001).all(axis=None)
    assert (p.loc["same"] == 1).all(axis=None)


def test_roc_is_left_out_when_the_oracle_earns_nothing():
    result = score(cost=1e6)
    assert "roc" not in nested_metrics(result, [])["x"]["m"]["base"]
    assert "Oracle earns nothing" in caveats(result)[0]


def test_a_nan_forecast_is_refused_by_day_and_series():
    broken = PRICES.copy()
    broken[3, 7] = np.nan
    with pytest.raises(InputError, match="2024-12-05, series h07"):
        score(spread=broken)


def test_efficiency_keys_do_not_collide():
    assert list(map(efficiency_key, [1.0, 0.9, 0.925, 0.09])) == ["eta_100", "eta_090", "eta_0925", "eta_009"]


def test_naive_repeats_last_week_from_saturday_to_monday():
    forecast = naive_forecast(np.arange(40.0)[:, None], DAYS)[:, 0]
    assert forecast[7:14].tolist() == [0, 7, 8, 9, 10, 5, 6]
    assert np.isnan(forecast[0])


def test_a_real_battery_has_its_own_oracle_and_leaves_the_papers_metrics_alone():
    metrics = nested_metrics(score(real=RealBattery(capacity_mwh=4, cycles_per_day=2), exact=PRICES), [])["x"]
    base, oracle = metrics["m"]["base"].pop("real_battery"), metrics["oracle"]["base"]["real_battery"]
    assert metrics["m"]["exact"]["real_battery"] == oracle
    assert oracle["profit"] > metrics["oracle"]["base"]["profit"]["eta_100"]
    assert base["roc"] == pytest.approx(100 * (1 - base["profit"] / oracle["profit"]), abs=1e-3) and base["roc"] > 0
    assert metrics["m"]["base"] == nested_metrics(score(), [])["x"]["m"]["base"]
