"""A user's model that reads what it cannot know is stopped, and an honest one is not."""

from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import random_panel
from thief.backtest.rolling import backtest
from thief.hierarchy import hours
from thief.known.history import LAGS
from thief.models import Model
from thief.models.base import Forecaster
from thief.params import RunParams
from thief.support.errors import InputError

WINDOW, FITS = 30, []


def next_row(values):
    return np.column_stack([values[:, 1:], values[:, -1]])


RULES = {
    "yesterday": lambda inputs: inputs.lags[:, 0],
    "its own row": lambda inputs: inputs.own[:, 0] + inputs.shared[0],
    "earlier rows": lambda inputs: inputs.lags[:, 0].cumsum(axis=1) / np.arange(1, inputs.rows + 1),
    "unseeded": lambda inputs: inputs.lags[:, 0] + np.random.default_rng().normal(size=(len(inputs), inputs.rows)),
    "next lag": lambda inputs: next_row(inputs.lags[:, 0]),
    "next load": lambda inputs: next_row(inputs.own[:, 0]),
    "mean of all rows": lambda inputs: 0.9 * inputs.lags[:, 0] + 0.1 * inputs.lags[:, 0].mean(axis=1, keepdims=True),
    "unseeded next lag": lambda inputs: next_row(RULES["unseeded"](inputs)),
}


class Mine(Model):
    rule: str
    refit_every: int = 14

    def fit_predict(self, inputs):
        FITS.append(inputs.first_day)
        return RULES[self.rule](inputs)


class ReadsThePanel(Forecaster):
    refit_every: int = 14

    def predict_window(self, panel, series, window):
        return series.weights @ np.nan_to_num(panel.price[LAGS:]).T


def run(model, folder, lead=1):
    panel = replace(random_panel(WINDOW, days_to_forecast=20), price_delay=lead - 1, lead=lead)
    folders = {"errors_folder": folder / "errors", "checkpoint_folder": folder / "checkpoints"}
    return backtest(model, panel, hours(24), WINDOW, **folders, run=RunParams(workers=1), label="")


@pytest.mark.parametrize("lead", [1, 3])
@pytest.mark.parametrize("rule", list(RULES)[:4])
def test_an_honest_model_is_scored(tmp_path, rule, lead):
    assert run(Mine(rule=rule), tmp_path, lead).notna().all(axis=None)


@pytest.mark.parametrize("lead", [1, 3])
@pytest.mark.parametrize("model", [*(Mine(rule=rule) for rule in list(RULES)[4:]), ReadsThePanel()], ids=repr)
def test_a_leak_is_stopped_before_any_fit_is_kept(tmp_path, model, lead):
    with pytest.raises(InputError, match=rf"{type(model).__name__} reads what it cannot know yet: its forecast of h"):
        run(model, tmp_path, lead)
    assert not list(tmp_path.rglob("*.npz"))


def test_a_model_is_checked_once(tmp_path):
    FITS.clear()
    run(Mine(rule="yesterday"), tmp_path)
    assert len(FITS) == 2 + 2
    max(tmp_path.glob("checkpoints/*.npz"), key=lambda path: path.name.partition(".")[2]).unlink()
    (tmp_path / "errors/keys.json").unlink()
    run(Mine(rule="yesterday"), tmp_path)
    assert len(FITS) == 2 + 2 + 1
