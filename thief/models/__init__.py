"""Forecasting models. A new one is a file here and a line in `MODELS`."""

from collections.abc import Mapping
from inspect import isabstract
from pkgutil import resolve_name
from typing import Any

from thief.models.base import Forecaster, Model
from thief.models.classes import find_class
from thief.models.day_by_day import DayByDay
from thief.models.day_model import DayModel
from thief.support.errors import InputError, NotInstalled, Setting, choose
from thief.support.settings import validate

__all__ = ["DayModel", "Model", "load_model"]

# By name, so that a model's libraries load only when it runs.
MODELS = {
    "arx": "thief.models.arx:ARX",
    "blend": "thief.models.blend:Blend",
    "chronos": "thief.models.chronos:Chronos",
    "gaussian_process": "thief.models.gaussian_process:GaussianProcess",
    "given": "thief.models.given:Given",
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


def load_model(
    name: str, settings: Mapping[str, Any], *, section: str | None = None, others: Mapping[str, Any] | None = None
) -> Forecaster:
    """The model under `model.<name>` in params.yaml: its `class`, else its `kind`, which defaults to its name.

    others: all of `model`, for the names under `mix_with`.
    """
    values, section = with_members(settings, others or {}), section or f"model.{name}"
    kind = str(values.pop("kind", "regressor" if "class" in values else name))
    model = resolve_name(choose(MODELS, kind, Setting(f"{section}.kind")))
    if kind == "regressor" and "class" in values:
        try:
            named = find_class(values["class"])
        except ValueError as error:
            error_type = NotInstalled if isinstance(error, NotInstalled) else InputError
            raise error_type(Setting(f"{section}.class"), f": {error}") from None
        if issubclass(named, Model | DayModel):
            model, values = named, _own_settings(named, values, section)
    loaded = validate(model, values, source="", section=section)
    return DayByDay.of(loaded) if isinstance(loaded, DayModel) else loaded


def with_members(settings: Mapping[str, Any], others: Mapping[str, Any]) -> dict[str, Any]:
    """A model's settings, in which each name under `mix_with` has its own. One of our kinds needs none."""
    names = settings.get("mix_with")
    if not isinstance(names, list):
        return dict(settings)
    known: dict[str, Any] = {kind: {} for kind in MODELS} | dict(others)
    members = {name: choose(known, str(name), "mix_with (define each under `model:`)") for name in names}
    return {**settings, "mix_with": members}


def _own_settings(model: type[Model | DayModel], values: Mapping[str, Any], section: str) -> dict[str, Any]:
    """They may stand beside `class` or under `args`."""
    if isabstract(model):
        method = "fit_predict" if issubclass(model, Model) else "predict_day"
        raise InputError(Setting(f"{section}.class"), f": {model.__name__} has no {method} method. Write one.")
    beside = {key: value for key, value in values.items() if key not in ("class", "args")}
    args = values.get("args") or {}
    if not isinstance(args, Mapping):
        raise InputError(Setting(f"{section}.args"), f": should be names and values, not {args!r}.")
    for key in args:
        if key in beside:
            raise InputError(Setting(section), f": '{key}' is set both beside class and in args. Remove one.")
    return {**beside, **args}
