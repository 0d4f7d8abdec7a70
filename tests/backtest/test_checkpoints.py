import errno
import importlib
import os
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.helpers import random_panel
from thief.backtest.fingerprint import model_fingerprint
from thief.backtest.rolling import backtest
from thief.forecasting import workers
from thief.hierarchy import hours
from thief.models.arx import ARX
from thief.params import RunParams
from thief.support.errors import InputError

WINDOW = 30


class InPairs(ARX):
    @property
    def series_per_task(self):
        return 2


class Broken(ARX):
    def fit_predict(self, inputs):
        predictions = super().fit_predict(inputs)
        predictions[1, -1] = np.nan
        return predictions


@pytest.fixture
def panel():
    return random_panel(WINDOW, days_to_forecast=50, periods=3)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Backtest, and return the forecasts and the days on which a fit ran."""
    fitted, run_refit = [], workers.run_refit
    monkeypatch.setattr(workers, "run_refit", lambda tasks: fitted.append(tasks[0].day) or run_refit(tasks))

    def run(panel, model=None, name="a"):
        fitted.clear()
        folders = {"errors_folder": tmp_path / name / "errors", "checkpoint_folder": tmp_path / name / "checkpoints"}
        forecasts = backtest(model or ARX(), panel, hours(3), WINDOW, **folders, run=RunParams(workers=1), label="")
        return forecasts, list(fitted)

    return run


def test_appending_a_week_fits_only_the_new_days(run, panel):
    run(panel.between(panel.first_day, panel.last_day - timedelta(7)))
    forecasts, fitted = run(panel)
    assert fitted == [panel.last_day - timedelta(back) for back in range(6, -1, -1)]
    pd.testing.assert_frame_equal(forecasts, run(panel, name="fresh")[0], check_exact=True)


def test_a_revised_price_refits_the_days_whose_window_holds_it(run, panel, tmp_path):
    run(panel)
    panel.price[40, 1] += 1
    forecasts, fitted = run(panel)
    assert fitted == [panel.first_day + timedelta(day) for day in range(41, 41 + WINDOW + 7)]
    pd.testing.assert_frame_equal(forecasts, run(panel, name="fresh")[0], check_exact=True)
    assert len(os.listdir(tmp_path / "a/checkpoints")) == 50


def test_other_settings_refit_and_leave_no_stale_file(run, panel, tmp_path):
    daily, _ = run(panel)
    weekly, fitted = run(panel, ARX(refit_every=7))
    assert len(fitted) == len(os.listdir(tmp_path / "a/checkpoints")) == len(list(tmp_path.glob("a/errors/*.npz"))) == 8
    np.testing.assert_allclose(weekly[::7], daily[::7])
    assert not np.isclose(weekly[1::7], daily[1::7]).any()


def test_batches_of_series_give_the_same_forecasts(run, panel):
    np.testing.assert_allclose(run(panel, InPairs())[0], run(panel, name="whole")[0])


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: b"", lambda b: b[:800] + b"x" * 99 + b[899:]])
def test_a_damaged_checkpoint_is_fitted_again(run, panel, tmp_path, damage):
    expected, _ = run(panel)
    path = min((tmp_path / "a/checkpoints").iterdir())
    path.write_bytes(damage(path.read_bytes()))
    forecasts, fitted = run(panel)
    assert len(fitted) == 1 and forecasts.equals(expected)


def test_a_full_disk_leaves_nothing_half_written(run, panel, tmp_path, monkeypatch):
    savez, room = np.savez, iter(range(5, -1, -1))

    def filling(file, **arrays):
        if not next(room):
            file.write(b"PK")
            raise OSError(errno.ENOSPC, "No space left on device")
        savez(file, **arrays)

    with monkeypatch.context() as patch, pytest.raises(OSError, match=r"No space.*checkpoints"):
        patch.setattr(np, "savez", filling)
        run(panel)
    assert os.listdir(tmp_path / "a") == ["checkpoints"] and len(os.listdir(tmp_path / "a/checkpoints")) == 5
    assert len(run(panel)[1]) == 45


def test_a_nan_is_refused_with_its_day_and_series(run, panel):
    with pytest.raises(InputError, match="Broken gave nan for series t0800 on 2024-02-09"):
        run(panel, Broken())


def test_the_fingerprint_follows_imported_code_only(tmp_path, monkeypatch):
    (package := tmp_path / "desk").mkdir()
    code = "from thief.models.arx import ARX\nfrom . import used\nclass Mine(ARX): pass\n"
    for name, text in {"__init__": "", "model": code, "used": "", "unused": ""}.items():
        (package / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    model = importlib.import_module("desk.model").Mine()
    before = model_fingerprint(model)
    (package / "unused.py").write_text("x = 1")
    assert model_fingerprint(model.on("cuda")) == before
    (package / "used.py").write_text("x = 1")
    assert model_fingerprint(model) != before
