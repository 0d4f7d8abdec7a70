"""The reference names every option, key and argument, and nothing else. Its plain defaults are true."""

import inspect
import re
from pkgutil import resolve_name

import pytest
import typer.main

import thief
from tests.helpers import ROOT
from thief import params
from thief.commands.cli import app
from thief.models import MODELS
from thief.models.inputs.series import Inputs
from thief.params.battery import OwnBattery
from thief.params.hierarchy import OwnHierarchy
from thief.params.reserves import ReserveParams

COMMANDS = typer.main.get_command(app).commands
FUNCTIONS = [name for name in thief.__all__ if inspect.isfunction(getattr(thief, name))]


def section(page, heading):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.search(rf"(?ms)^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)", text)[1]


def rows(text):
    """Each name in a table's first column, with the cells beside it."""
    lines = [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("| `")]
    return [(name, cells) for first, *cells in lines for name in re.findall(r"`\**([^`]+)`", first)]


def assert_describes(listed, defaults):
    assert sorted(name for name, _ in listed) == sorted(defaults)
    for name, (shown, *_) in listed:
        if type(defaults[name]) in (int, float) and re.fullmatch(r"[\d.]+", shown):
            assert float(shown) == defaults[name], name
        elif isinstance(defaults[name], str) and re.fullmatch(r"`\w+`", shown):
            assert shown.strip("`") == defaults[name], name


def defaults_of(schema, prefix=""):
    return {prefix + (field.alias or name): field.default for name, field in schema.model_fields.items()}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option(name):
    text = section("commands.md", f"`thief {name}`")
    text += section("commands.md", "Options of every command")
    for shared in re.findall(r"(?:also takes|and) the \[(options [^]]+)\]", text):
        text += section("commands.md", shared.capitalize())
    options = {(option.secondary_opts or option.opts)[0]: option.default for option in COMMANDS[name].params}
    assert_describes(rows(text), {flag: default for flag, default in options.items() if flag.startswith("--")})


SECTIONS = {
    "`market`": defaults_of(params.MarketParams) | dict.fromkeys(defaults_of(params.SourceParams, "source.")),
    "`backtest`": defaults_of(params.BacktestParams),
    "`hierarchy`, `covariance` and `reconcile`": defaults_of(params.HierarchyParams, "hierarchy.")
    | defaults_of(params.CovarianceParams, "covariance.")
    | defaults_of(params.ReconcileParams, "reconcile."),
    "`hierarchy.<name>`": defaults_of(OwnHierarchy),
    "`evaluate` and `report`": defaults_of(params.EvaluateParams, "evaluate.")
    | defaults_of(params.ReportParams, "report."),
    "`battery`": defaults_of(params.BatteryParams),
    "`battery.real`": defaults_of(params.RealBattery),
    "`battery.orders`": defaults_of(params.OrderParams),
    "`battery.reserves`": defaults_of(ReserveParams),
    "`batteries`": dict.fromkeys(OwnBattery.model_fields.keys() - params.RealBattery.model_fields.keys()),
    "`run`": defaults_of(params.RunParams),
}


@pytest.mark.parametrize("heading", SECTIONS)
def test_every_key_of_a_section(heading):
    assert_describes(rows(section("params.md", heading)), SECTIONS[heading])


def test_every_section():
    headings = " ".join([*SECTIONS, "`model`"])
    keys = {name for name, _ in rows(section("params.md", "What to run"))} | set(re.findall(r"`(\w+)`", headings))
    assert keys == set(params.Params.model_fields)


@pytest.mark.parametrize("kind", MODELS)
def test_every_setting_of_a_model(kind):
    listed = [
        name for name, (kinds, *_) in rows(section("params.md", "`model`")) if f"`{kind}`" in kinds or kinds == "All"
    ]
    assert sorted(listed) == sorted(defaults_of(resolve_name(MODELS[kind])))
    assert f"`{kind}`" in section("models.md", "Models")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument(name):
    arguments = inspect.signature(getattr(thief, name)).parameters
    assert_describes(rows(section("python.md", f"`thief.{name}`")), {key: a.default for key, a in arguments.items()})


def test_the_members_of_a_models_inputs_exist():
    members = [name for name, _ in rows(section("python.md", "`thief.models.Model`"))]
    assert members and set(members) <= {*dir(Inputs), *Inputs.__dataclass_fields__}
