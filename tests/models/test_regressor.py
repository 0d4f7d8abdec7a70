import re
import sys

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from tests.helpers import ROOT, random_panel
from thief.backtest.fingerprint import model_fingerprint
from thief.hierarchy import hours
from thief.models import load_model
from thief.models.arx import ARX
from thief.models.inputs.series import build_inputs
from thief.params import load_params
from thief.support.errors import InputError

INPUTS = build_inputs(random_panel(window=60, days_to_forecast=2), hours(24)[:3], 60)
RIDGE = "sklearn.linear_model.Ridge"


def test_a_vanishing_ridge_written_with_an_exponent_is_arx(tmp_path):
    path = tmp_path / "params.yaml"
    path.write_text((ROOT / "params.yaml").read_text().replace("{alpha: 1.0}", "{alpha: 1e-06, fit_intercept: false}"))
    model = load_model("ridge", load_params(path).model["ridge"])
    np.testing.assert_allclose(model.fit_predict(INPUTS), ARX().fit_predict(INPUTS), atol=1e-3)


def test_unscaled_regression_is_least_squares_on_prices():
    model = load_model("ols", {"class": "sklearn.linear_model.LinearRegression", "scaling": "none"})
    X = np.hstack([INPUTS.continuous(1), INPUTS.dummies.T])
    np.testing.assert_allclose(model.fit_predict(INPUTS)[1], X @ np.linalg.lstsq(X[:60], INPUTS.target[1])[0])


def test_the_shipped_boosting_beats_the_mean_in_sample():
    model = load_model("boosting", load_params(ROOT / "params.yaml").model["boosting"])
    model.prepare()
    with threadpool_limits(1):
        errors = INPUTS.target[0] - model.fit_predict(INPUTS[:1])[0, :60]
    assert errors.std() < 0.8 * INPUTS.target[0].std()


def test_seeds_follow_the_series_unless_one_is_given():
    def forest(inputs, **args):
        settings = {"class": "sklearn.ensemble.RandomForestRegressor", "args": {"n_estimators": 3, **args}}
        return load_model("forest", settings).fit_predict(inputs)

    np.testing.assert_array_equal(forest(INPUTS)[2:], forest(INPUTS[2:]))
    assert (forest(INPUTS, random_state=1) != forest(INPUTS, random_state=2)).any()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"class": "Ridge"}, "Write it like"),
        ({"class": "sklearn.linear.Ridge"}, "cannot import sklearn.linear"),
        ({"class": "sklearn.linear_model.Rigde"}, "no class 'Rigde'.*Ridge"),
        ({"class": "sklearn.linear_model.LogisticRegression"}, "not a regressor"),
        ({"class": "pathlib.Path"}, "not a regressor"),
        ({"class": RIDGE, "args": {"alpah": 1}}, "no 'alpah'.*alpha"),
        ({"class": RIDGE, "args": {"alpha": -1}}, "'alpha' parameter"),
        ({"class": "thief.models.Model"}, "no fit_predict"),
        ({"class": "thief.models.arx.ARX", "refit_every": 2, "args": {"refit_every": 3}}, "set both"),
    ],
)
def test_mistakes_are_named_before_any_fit(settings, message):
    with pytest.raises(InputError, match=f"params.yaml: model.mine.*{message}"):
        load_model("mine", settings)


def test_the_documented_model_runs_and_an_edit_makes_it_stale(tmp_path, monkeypatch):
    source = re.search(r"```python\n(.*?)```", (ROOT / "docs/models.md").read_text(), re.S)[1]
    (tmp_path / "custom").mkdir()
    (tmp_path / "custom/__init__.py").touch()
    (tmp_path / "custom/my_model.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    try:
        model = load_model("mine", {"class": "custom.my_model.MyModel", "days": 2})
        assert model == load_model("mine", {"class": "custom.my_model.MyModel", "args": {"days": 2}})
        np.testing.assert_allclose(model.fit_predict(INPUTS)[:, -1], INPUTS.history[:, -2:].mean(axis=1))
        before = model_fingerprint(model)
        (tmp_path / "custom/my_model.py").write_text(source.replace(".mean(", ".max("))
        assert model_fingerprint(model) != before
    finally:
        for module in ("custom", "custom.my_model"):
            sys.modules.pop(module, None)
