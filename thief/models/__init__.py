"""Forecasting models. A new one is a file here and a line in `MODELS`."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

from thief.errors import choose
from thief.models.base import Model
from thief.settings import validate

__all__ = ["Model", "load_model"]

# By name, so that a model's libraries load only when it runs.
MODELS = {
    "arx": "thief.models.arx:ARX",
    "narx": "thief.models.narx.model:NARX",
}


def load_model(name: str, settings: Mapping[str, Any]) -> Model:
    """The model under `model.<name>` in params.yaml. Its `kind` defaults to its name."""
    values = dict(settings)
    kind = choose(MODELS, str(values.pop("kind", name)), f"params.yaml: model.{name}.kind")
    return validate(resolve_name(kind), values, source="params.yaml", section=f"model.{name}")
