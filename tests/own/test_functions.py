"""A user's hierarchy, estimator, method and metric in Python, and what is said when one is at fault."""

import numpy as np
import pandas as pd
import pytest

import thief
from tests.helpers import ROOT
from thief.data.sources.simulated import simulate
from thief.evaluation.accuracy import mae
from thief.params import Params, read_yaml
from thief.support.settings import validate

RNG = np.random.default_rng(0)
PRICES = 80 + RNG.normal(0, 8, (120, 24)).cumsum(axis=1)


def steps(periods):
    return pd.DataFrame(np.diff(np.eye(periods), axis=0), [f"Step_{period}" for period in range(1, periods)])


def diagonal(errors):
    errors **= 2
    return np.diag(errors.mean(axis=1))


def literal_mint(S, W, base):
    return np.linalg.solve(S.T @ np.linalg.inv(W) @ S, S.T @ np.linalg.inv(W) @ base.T).T


def forecasts_and_errors(hierarchy):
    series = thief.to_series(PRICES, hierarchy)
    base = series + np.random.default_rng(1).normal(0, 10, series.shape)
    return base[100:], (series - base)[:100]


def test_own_functions_agree_with_ours():
    base, errors = forecasts_and_errors(steps)
    assert list(base)[22:25] == ["Step_23", "h00", "h01"]
    ours = thief.reconcile_forecasts(base, errors, steps, estimator="variance")
    own = thief.reconcile_forecasts(base, errors, steps, estimator=diagonal, method=literal_mint)
    pd.testing.assert_frame_equal(own, ours)
    pd.testing.assert_frame_equal(thief.summing_matrix("thief.hierarchy.spreads"), thief.summing_matrix("spread"))
    scores = thief.score_forecasts(PRICES[100:], {"base": base, "own": own}, metrics={"absolute": mae})
    assert scores["absolute"].equals(scores["mae"]) and scores.loc["own", "ss_mae"] > 10


@pytest.mark.parametrize("method", ["mint", "bottom_up"])
def test_a_summing_matrix_may_be_a_frame_or_an_array_in_any_order(method):
    (base, errors), S = forecasts_and_errors("block"), thief.summing_matrix("block")
    expected, order = thief.reconcile_forecasts(base, errors, "block", method=method), RNG.permutation(len(S))
    for given in [
        (base, errors, S),
        (base, errors, S.iloc[order, ::-1]),
        (base, errors, S[:-24]),
        (base, errors, S.to_numpy()),
        (base.to_numpy()[:, order], errors.to_numpy()[:, order], S.to_numpy()[order].tolist()),
    ]:
        np.testing.assert_allclose(thief.reconcile_forecasts(*given, method=method), expected)


def test_a_matrix_has_its_own_number_of_periods():
    curves = thief.reconcile_forecasts([[9, 3, 3]], None, [[1, 1], [1, 0], [0, 1]], estimator="identity")
    np.testing.assert_allclose(curves, [[4, 4]])


def returning(value):
    def mine(*_):
        return value

    return mine


def failing(*_):
    return 1 / 0


@pytest.mark.parametrize(
    ("setting", "function", "cause"),
    [
        ("hierarchy", returning(np.ones((3, 23))), r"shape \(3, 23\), not \(3, 24\)"),
        ("hierarchy", returning(np.ones(24)), r"shape \(24,\)"),
        ("hierarchy", returning(steps(24).replace(-1, np.nan)), r"nan at \(0, 0\)"),
        ("hierarchy", returning(None), "NoneType"),
        ("hierarchy", returning(np.eye(24)), "only the periods"),
        ("hierarchy", returning(np.zeros((1, 24))), "no weight"),
        ("hierarchy", returning(steps(24).rename({"Step_1": "h00"})), "'h00', a name that is taken"),
        ("hierarchy", returning(steps(24).rename({"Step_1": "Step_2"})), "'Step_2', a name that is taken"),
        ("estimator", returning(np.ones(47)), r"shape \(47,\), not \(47, 47\)"),
        ("estimator", returning(np.eye(47) * np.nan), "nan at"),
        ("estimator", returning(np.eye(47) - 0.1), "not positive semi-definite"),
        ("estimator", returning(np.diag([-1e-3, *[1] * 46])), "not positive semi-definite"),
        ("estimator", returning(np.tri(47)), "not symmetric"),
        ("estimator", returning("W"), "str, not real numbers"),
        ("method", returning(np.ones((24, 20))), r"shape \(24, 20\), not \(20, 24\)"),
        ("method", returning(np.full((20, 24), np.inf)), "inf at"),
        ("method", failing, r"ZeroDivisionError: division by zero \(test_functions.py, line \d+\)"),
    ],
)
def test_a_fault_names_the_function(setting, function, cause):
    with pytest.raises(thief.InputError, match=rf"^{setting}: \S*{function.__name__} .*{cause}"):
        thief.reconcile_forecasts(*forecasts_and_errors(steps), **{"hierarchy": steps, setting: function})


def test_a_small_metric_keeps_its_digits():
    scores = thief.score_forecasts(
        PRICES, {"same": PRICES}, metrics={"tiny": returning(1.23456e-7), "no": returning(0)}
    )
    assert scores.loc["same", ["tiny", "no"]].tolist() == [1.235e-7, 0]


def test_a_singular_covariance_is_allowed():
    base, errors = forecasts_and_errors("spread")
    assert thief.reconcile_forecasts(base, errors, estimator=lambda e: e @ e.T).notna().all(axis=None)


@pytest.mark.parametrize(
    ("name", "value", "cause"), [("m", np.nan, "mine returned nan"), ("m", [1], "shape"), ("MAE", 1, "taken")]
)
def test_a_faulty_metric(name, value, cause):
    with pytest.raises(thief.InputError, match=cause):
        thief.score_forecasts(PRICES, {"same": PRICES}, metrics={name: returning(value)})


def params_with(**sections):
    return validate(Params, read_yaml(ROOT / "params.yaml") | sections, source="params.yaml")


def test_a_variant_inherits_what_it_does_not_set_also_after_it_is_stored():
    hierarchy = {
        "steps": {"weights": "custom.ideas.steps", "method": "bottom_up"},
        "plain": {"like": "steps", "estimator": "variance", "half_life": None},
        "fixed": {"like": "spread", "shrinkage": 0.2},
    }
    given = params_with(hierarchy=hierarchy, covariance={"half_life": 30, "shrinkage": 0.5})
    for params in (given, Params.model_validate(given.model_dump(mode="json"))):
        plain, fixed = params.variant("plain"), params.variant("fixed")
        assert (plain.hierarchy.groups, plain.method) == (("steps.own", "hours"), "bottom_up")
        assert list(dict(plain.covariance).values()) == ["variance", None, None]
        assert list(dict(fixed.covariance).values()) == ["schafer_strimmer", 30, 0.2]


@pytest.mark.parametrize(
    ("hierarchy", "cause"),
    [
        *(
            ({name: {"like": "block"}}, f"'{name}' is taken")
            for name in ("efficiency", "base", "Spread", "base_spreads")
        ),
        ({"efficency": 0.8}, "Did you mean 'efficiency'"),
        ({"a;b": {"like": "block"}}, "should match"),
        ({"a": {}}, "hierarchy.a: give either"),
        ({"a": {"like": "spred"}}, "hierarchy.a.like: .*Did you mean 'spread'"),
        ({"a": {"like": "b"}, "b": {"like": "a"}}, "a is like b is like a"),
        ({"a": {"like": "spread", "estimater": "x"}}, "Did you mean 'estimator'"),
        ({"a": {"like": "spread", "estimator": "variance", "shrinkage": 0.1}}, "hierarchy.a: shrinkage is set"),
    ],
)
def test_a_wrong_definition(hierarchy, cause):
    with pytest.raises(thief.InputError, match=cause):
        params_with(hierarchy=hierarchy)


def test_a_live_forecast_takes_them_too_and_base_is_unreconciled():
    data = simulate(1, 60).table["2025-01-01":"2025-04-30"]

    def prices(**settings):
        given = {"timezone": "Europe/Berlin", "model": "arx", "window": 60, "band_days": 0}
        return thief.forecast(data, **given, **settings).prices["forecast"]

    base, ours = prices(hierarchy="base"), prices(hierarchy={"weights": steps, "estimator": "variance"})
    np.testing.assert_allclose(prices(hierarchy=steps, estimator=diagonal, method=literal_mint), ours)
    np.testing.assert_allclose(prices(hierarchy="spread", method="bottom_up"), base)
    assert (ours - base).abs().max() > 0.1


def test_days_that_were_moved_to_another_clock_are_refused():
    prices = pd.DataFrame(PRICES[:30], pd.date_range("2025-06-01", periods=30, tz="Europe/Berlin"))
    assert thief.score_forecasts(prices, {"same": prices.tz_convert("Europe/Helsinki")}).loc["same", "mae"] == 0
    for moved in (
        prices.tz_convert("UTC"),
        prices.tz_convert(None),
        prices.set_axis(prices.tz_convert("UTC").index.astype(str)),
    ):
        with pytest.raises(thief.InputError, match=r"same: the row 2025-05-31 22:00.* does not start a day"):
            thief.score_forecasts(prices, {"same": moved})
