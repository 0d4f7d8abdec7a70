"""Forecasting models. A new one is a file here and a line in `MODELS`."""

from collections.abc import Mapping
from inspect import isabstract
from pkgutil import resolve_name
from typing import Any

from thief.models.base import Forecaster, Model
from thief.models.classes import find_class
from thief.support.errors import InputError, NotInstalled, Setting, choose
from thief.support.settings import validate

__all__ = ["Model", "load_model"]

# By name, so that a model's libraries load only when it runs.
MODELS = {
    "arx": "thief.models.arx:ARX",
    "blend": "thief.models.blend:Blend",
    "gaussian_process": "thief.models.gaussian_process:GaussianProcess",
    "lear": "thief.models.lear.model:LEAR",
    "lightgbm": "thief.models.light_trees:LightTrees",
    "linear": "thief.models.linear:Linear",
    "long_memory": "thief.models.long_memory:LongMemory",
    "narx": "thief.models.narx.model:NARX",
    "network": "thief.models.network:Network",
    "regressor": "thief.models.regressor:Regressor",
    "tabpfn": "thief.models.tabpfn:TabPFN",
    "trees": "thief.models.trees:Trees",
}


def load_model(name: str, settings: Mapping[str, Any], *, section: str | None = None) -> Forecaster:
    """The model under `model.<name>` in params.yaml: its `class`, else its `kind`, which defaults to its name."""
    values, section = dict(settings), section or f"model.{name}"
    kind = str(values.pop("kind", "regressor" if "class" in values else name))
    model = resolve_name(choose(MODELS, kind, Setting(f"{section}.kind")))
    if kind == "regressor" and "class" in values:
        try:
            named = find_class(values["class"])
        except ValueError as error:
            error_type = NotInstalled if isinstance(error, NotInstalled) else InputError
            raise error_type(Setting(f"{section}.class"), f": {error}") from None
        if issubclass(named, Model):
            model, values = named, _own_settings(named, values, section)
    return validate(model, values, source="", section=section)


def _own_settings(model: type[Model], values: Mapping[str, Any], section: str) -> dict[str, Any]:
    """They may stand beside `class` or under `args`."""
    if isabstract(model):
        raise InputError(Setting(f"{section}.class"), f": {model.__name__} has no fit_predict method. Write one.")
    beside = {key: value for key, value in values.items() if key not in ("class", "args")}
    args = values.get("args") or {}
    if not isinstance(args, Mapping):
        raise InputError(Setting(f"{section}.args"), f": should be names and values, not {args!r}.")
    for key in args:
        if key in beside:
            raise InputError(Setting(section), f": '{key}' is set both beside class and in args. Remove one.")
    return {**beside, **args}
