import pickle
import subprocess
import sys
from dataclasses import asdict, replace
from datetime import date
from importlib import import_module

import numpy as np
import pytest

import thief
from tests.helpers import cut, market_with_every_input
from tests.project import Project
from thief.backtest.fingerprint import model_fingerprint
from thief.known.panel import Panel
from thief.models import load_model
from thief.released.paths import MOVED, MOVED_NAMES, current_path


@pytest.mark.parametrize("old", [*MOVED, "thief.battery.dispatch", "thief.market.files.layouts.omie"])
def test_an_old_path_gives_the_same_module(old):
    module = import_module(old)
    assert module is import_module(current_path(old)) and module.__spec__.name == current_path(old) != old


def test_old_paths_work_in_every_form_of_import():
    from thief import errors
    from thief.market import providers

    assert errors.InputError is thief.errors.InputError is thief.InputError
    assert providers is sys.modules["thief.data.providers"]
    with pytest.raises(ModuleNotFoundError, match=r"thief\.battery\.nothing"):
        import_module("thief.battery.nothing")


def test_a_name_that_left_its_module_is_still_found_there():
    for module, homes in MOVED_NAMES.items():
        for home, names in homes.items():
            assert all(getattr(import_module(module), name) is getattr(import_module(home), name) for name in names)
    assert not hasattr(import_module("thief.market.data"), "NOTHING")


def test_the_released_ways_to_look_back_give_what_todays_inputs_see():
    from thief.models.inputs.days import hindsight, lagged
    from thief.models.inputs.supply_curve import along_supply_curve, implied_prices, residual_load

    day = date(2024, 5, 16)
    panel, _ = cut(market_with_every_input(), start=day, end=day, window=28, as_of="09:00")
    past = hindsight(panel)
    np.testing.assert_equal(lagged(past.curves["res_forecast"], 1), panel.past("res_forecast").yesterday)
    released = along_supply_curve(residual_load(panel), residual_load(past), past.price)
    np.testing.assert_equal(released, implied_prices(panel))


def test_saved_fits_depend_on_code_that_a_model_imports_by_an_old_path(monkeypatch):
    model, fingerprints = load_model("arx", {}), []
    for extra in ([], ["thief.scenarios"], ["thief.forecasting.scenarios"]):
        monkeypatch.setattr(type(model), "modules", lambda _, extra=extra: ["thief.models.arx", *extra])
        fingerprints.append(model_fingerprint(model))
    assert fingerprints[0] != fingerprints[1] == fingerprints[2]


@pytest.mark.parametrize(
    ("statement", "old"),
    [
        ("import thief.errors", "thief.errors"),
        ("from thief.inputs.sets import INPUT_SETS", "thief.inputs.sets"),
        ("from thief.market.data import FUELS", "thief.market.data.FUELS"),
    ],
)
def test_an_old_path_warns_the_script_that_uses_it(statement, old):
    script = subprocess.run([sys.executable, "-c", statement], capture_output=True, text=True, check=True)
    assert f"<string>:1: OldPathWarning: {old} is deprecated" in script.stderr


def test_no_command_prints_that_warning(tmp_path):
    model = {"class": "custom.old.Yesterday"}
    project = Project.create(tmp_path, {"models": ["old"], "model.old": model, "hierarchies": ["block"]})
    (tmp_path / "custom/old.py").write_text(
        "from thief.features import Inputs\nfrom thief.models import Model\n"
        "class Yesterday(Model):\n    def fit_predict(self, inputs: Inputs): return inputs.lags[:, 0]\n"
    )
    project.env["PYTHONWARNINGS"] = "always::DeprecationWarning"
    assert "deprecated" in project.run("python", "-c", "import custom.old").stderr
    assert "deprecated" not in project.run("thief", "forecast", "--band-days", "0").stderr


@pytest.mark.parametrize(
    ("package", "module"), [("live", "plan"), ("live", "formats"), ("inputs", "known"), ("record", "store")]
)
def test_a_module_can_be_imported_from_its_old_package(package, module):
    subprocess.run([sys.executable, "-c", f"from thief.{package} import {module}"], check=True, capture_output=True)


def test_a_panel_is_made_read_and_changed_by_its_released_fields():
    price, load, gas = np.ones((9, 24)), np.zeros((9, 24)), np.arange(9.0)
    panel = Panel(date(2024, 1, 1), price, {"load_forecast": load}, {"ttf": gas}, gas > 0, early=2 * price)
    assert list(panel.columns) == ["price", "load_forecast", "daily:ttf", "scored", "early:price"]
    assert panel.curves == {"load_forecast": load} and panel.daily["ttf"] is gas and panel.holiday is None
    changed = replace(panel, early=None, curves={"res_forecast": load}, price_delay=1)
    assert changed.early is None and list(changed.curves) == ["res_forecast"] and changed.price is price
    changed.extra["imports"] = load
    assert list(changed.between(date(2024, 1, 2), date(2024, 1, 3)).extra) == ["imports"] and not panel.extra
    assert (
        set(asdict(panel)) >= {"price", "curves", "early"} and type(pickle.loads(pickle.dumps(changed.extra))) is dict
    )
