"""A weighted mean of other models. Its default members are the recommended recipe."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from thief.arrays import Array
from thief.hierarchy import Series
from thief.market.panel import LAGS, Panel
from thief.models import load_model
from thief.models.base import Forecaster

# Chosen on 2021 and 2022 alone: docs/blend.md has the trials.
RECIPE: dict[str, dict[str, Any]] = {
    "arx": {
        "weight": 0.5,
        "inputs": ["yesterday", "residual_load", "supply_curve", "gas_moves", "extra"],
        "softness": 3,
        "ridge": 3,
    },
    "trees": {"weight": 0.5},
}


class Blend(Forecaster):
    refit_every: int = Field(default=14, ge=1)
    members: dict[str, dict[str, Any]] = Field(default=RECIPE, min_length=1)

    @cached_property
    def _weighted(self) -> list[tuple[float, Forecaster]]:
        weights, models = [], []
        for name, settings in self.members.items():
            weights.append(weight := settings.get("weight", 1))
            if not isinstance(weight, int | float) or not 0 < weight < np.inf:
                raise ValueError(f"members.{name}.weight should be a positive number, not {weight!r}.")
            own = {key: value for key, value in settings.items() if key != "weight"}
            models.append(load_model(name, own, section=f"members.{name}"))
        return [(weight / sum(weights), model) for weight, model in zip(weights, models, strict=True)]

    @model_validator(mode="after")
    def _members_load(self) -> Self:
        _ = self._weighted
        return self

    def prepare(self) -> None:
        for _, model in self._weighted:
            model.on(self.device).prepare()

    def identity(self) -> str:
        return repr([self.refit_every, *((weight, model.identity()) for weight, model in self._weighted)])

    def modules(self) -> list[str]:
        return [*super().modules(), *(module for _, model in self._weighted for module in model.modules())]

    def predict_window(self, panel: Panel, series: Series, window: int) -> Array:
        """All members are refitted with the blend, and also in between if their own `refit_every` is shorter.

        A coherent member passes through reconciliation unchanged, so W is estimated from the others' errors. With one
        other member, the result is the weighted mean of the two reconciled curves.
        """
        fitted, fitted_weights = [], []
        forecasts = np.zeros((len(series), len(panel) - LAGS - window))
        all_coherent = all(model.coherent for _, model in self._weighted)
        for weight, model in self._weighted:
            for offset, days in panel.windows(window, model.refit_every):
                predictions = model.on(self.device).predict_window(days, series, window)
                forecasts[:, offset : offset + model.refit_every] += weight * predictions[:, window:]
                if offset == 0 and (all_coherent or not model.coherent):
                    fitted.append(predictions[:, :window])
                    fitted_weights.append(weight)
        return np.hstack([np.average(fitted, axis=0, weights=fitted_weights), forecasts])
