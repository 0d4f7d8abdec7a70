"""A weighted mean of other models. Its default members are the recommended recipe."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from thief.arrays import Array
from thief.hierarchy import Series
from thief.market.panel import LAGS, Panel
from thief.models import load_model
from thief.models.base import Forecaster, JointForecaster
from thief.models.gap import forecast_from_early_price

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


class Blend(JointForecaster):
    refit_every: int = Field(default=14, ge=1)
    members: dict[str, dict[str, Any]] = Field(default=RECIPE, min_length=1)
    early_price: bool | None = None

    @property
    def reads_early_price(self) -> bool:
        return self.members == RECIPE if self.early_price is None else self.early_price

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
        return repr(
            [
                self.refit_every,
                self.reads_early_price,
                *((weight, model.identity()) for weight, model in self._weighted),
            ]
        )

    def modules(self) -> list[str]:
        return [*super().modules(), *(module for _, model in self._weighted for module in model.modules())]

    def fitted_once(self, days: int) -> Self:
        once = super().fitted_once(days)
        vars(once)["_weighted"] = [(weight, model.fitted_once(days)) for weight, model in self._weighted]
        return once

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        """A day with an early price is forecast from it, and any other by the members."""
        has_early = np.zeros(len(panel) - LAGS, dtype=bool)
        if panel.early is not None and self.reads_early_price:
            has_early[window:] = ~np.isnan(panel.early[LAGS + window :, 0])
        if not has_early.any():
            return self._mean_of_members(panel, groups, window)
        curves = forecast_from_early_price(panel, window)
        built_on_early = [series.weights @ curves.T for series in groups]
        if has_early[window:].all():
            return built_on_early
        pairs = zip(built_on_early, self._mean_of_members(panel, groups, window), strict=True)
        return [np.where(has_early, early, usual) for early, usual in pairs]

    def _mean_of_members(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        """All members are refitted with the blend, and also in between if their own `refit_every` is shorter.

        A coherent member passes through reconciliation unchanged, so W is estimated from the others' errors. With one
        other member, the result is the weighted mean of the two reconciled curves.
        """
        fitted, fitted_weights = [], []
        forecasts = np.zeros((sum(map(len, groups)), len(panel) - LAGS - window))
        all_coherent = all(model.coherent for _, model in self._weighted)
        for weight, model in self._weighted:
            for offset, days in panel.windows(window, model.refit_every):
                predictions = np.vstack(model.on(self.device).predict_groups(days, groups, window))
                forecasts[:, offset : offset + len(days) - LAGS - window] += weight * predictions[:, window:]
                if offset == 0 and (all_coherent or not model.coherent):
                    fitted.append(predictions[:, :window])
                    fitted_weights.append(weight)
        mean = np.hstack([np.average(fitted, axis=0, weights=fitted_weights), forecasts])
        return np.split(mean, np.cumsum([len(series) for series in groups])[:-1])
