import numpy as np
import pytest
from sklearn.metrics import mean_pinball_loss

from thief.assets.schedules.dispatch import papers_battery
from thief.evaluation.benchmarks import naive_forecast
from thief.evaluation.metrics import caveats, efficiency_key, nested_metrics
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.scoring import evaluate
from thief.forecasting.scenarios import ErrorScenarios
from thief.hierarchy import spreads
from thief.params import BatteryParams, RealBattery
from thief.support import pool
from thief.support.errors import InputError

DAYS = np.datetime64("2024-12-02") + np.arange(40)
PRICES, NOISE = np.random.default_rng(0).normal(0, 30, (2, 40, 24))


def score(cost=25, real=None, **methods):
    curves = {("m", method): curve for method, curve in {"base": PRICES + NOISE, **methods}.items()}
    return evaluate([Outcomes("x", DAYS, PRICES, curves)], BatteryParams(efficiencies=[1.0, 0.9], cost=cost, real=real))


def test_two_processes_give_the_same_tables(monkeypatch):
    outcomes, battery = Outcomes("x", DAYS, PRICES, {("m", "base"): PRICES + NOISE}), BatteryParams(real=RealBattery())
    alone = evaluate([outcomes], battery)
    monkeypatch.setattr(pool, "WORTH_A_POOL_SECONDS", 0)
    for name, table in vars(evaluate([outcomes], battery, workers=2)).items():
        assert table.equals(getattr(alone, name)), name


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


def test_band_measures_follow_their_definitions():
    result, errors, levels = score(), ErrorScenarios(-NOISE, PRICES + NOISE), np.arange(1, 100) / 100
    scenarios = [PRICES[day] + NOISE[day] + errors.on(day) for day in range(28, 40)]
    metrics = nested_metrics(result, [])["x"]["m"]["base"]
    for prefix, weights in {"spread_": spreads(24).weights, "": np.eye(24)}.items():
        actual = PRICES[28:] @ weights.T
        found = np.stack([np.quantile(day @ weights.T, levels, axis=0, method="weibull") for day in scenarios], axis=1)
        pinball = np.mean([mean_pinball_loss(actual, q, alpha=level) for q, level in zip(found, levels, strict=True)])
        assert metrics[f"{prefix}pinball"] == pytest.approx(pinball, abs=1e-4)
        inside = (found[4] <= actual) & (actual <= found[94])
        assert metrics[f"{prefix}coverage"] == pytest.approx(100 * inside.mean(), abs=1e-4)
    assert result.uncertainty.set_index("period").loc["all", "coverage_06_12"] == pytest.approx(
        100 * inside[:, 6:12].mean()
    )
    np.testing.assert_allclose(result.bands[["low", "high"]].T, found[[4, 94]].reshape(2, -1))


def test_a_trades_chance_of_loss_is_its_share_of_losing_scenarios():
    trades = score(cost=100, real=papers_battery(0.9, 100, 1)).trades.query("model == 'm' and efficiency == 0.9")
    single, real = (rows.reset_index() for _, rows in trades.groupby("strategy", sort=False))
    errors, expected = ErrorScenarios(-NOISE, PRICES + NOISE), np.full(40, np.nan)
    for day, trade in single[28:].query("active").iterrows():
        prices = PRICES[day] + NOISE[day] + errors.on(day)
        expected[day] = np.mean(0.9 * prices[:, int(trade["sell"])] - prices[:, int(trade["buy"])] / 0.9 < 100)
    assert np.nanmax(expected) > 0
    np.testing.assert_allclose([single["loss_chance"], real["loss_chance"]], [expected, expected])
