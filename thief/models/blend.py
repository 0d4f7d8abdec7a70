"""A weighted mean of other models. Its default members are the recommended recipe."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from thief.arrays import Array
from thief.hierarchy import HOURS, Series, by_group, hours, joint_weights
from thief.inputs.curve import robust_price_unit
from thief.inputs.days import hindsight, in_hours, lagged
from thief.market.panel import LAGS, Panel
from thief.models import load_model
from thief.models.base import Forecaster, JointForecaster
from thief.models.curve import CurveModel
from thief.models.gap import forecast_from_early_price
from thief.models.shape import with_quarters

# Chosen on data up to 2022 alone: docs/blend.md has what each adds.
DEFAULT_MEMBERS: dict[str, dict[str, Any]] = {
    "linear": {"weight": 0.3},
    "lightgbm": {"weight": 0.28},
    "network": {"weight": 0.22},
    "gaussian_process": {"weight": 0.1},
    "lear": {"weight": 0.1, "windows": [84, 364], "periods_only": True},
}
# The default of release 0.1.0.
RECIPE: dict[str, dict[str, Any]] = {
    "arx": {
        "weight": 0.5,
        "inputs": ["yesterday", "residual_load", "supply_curve", "gas_moves", "extra"],
        "softness": 3,
        "ridge": 3,
    },
    "trees": {"weight": 0.5},
}


class _PeriodsOnly(CurveModel):
    """A model of single series that forecasts just the periods, which for a slow one saves most of its time."""

    model: Forecaster

    def predict_curves(self, panel: Panel, window: int) -> Array:
        return self.model.on(self.device).predict_window(panel, hours(panel.periods), window).T

    def prepare(self) -> None:
        self.model.on(self.device).prepare()

    def identity(self) -> str:
        return f"periods of {self.model.identity()}"

    def modules(self) -> list[str]:
        return self.model.modules()

    @property
    def reads_neighbours(self) -> bool:
        return self.model.reads_neighbours


def _member(name: str, settings: dict[str, Any]) -> tuple[float, Forecaster]:
    own = dict(settings)
    weight, periods_only = own.pop("weight", 1), own.pop("periods_only", False)
    if not isinstance(weight, int | float) or not 0 < weight < np.inf:
        raise ValueError(f"members.{name}.weight should be a positive number, not {weight!r}.")
    if not isinstance(periods_only, bool):
        raise ValueError(f"members.{name}.periods_only should be true or false, not {periods_only!r}.")
    model = load_model(name, own, section=f"members.{name}")
    return weight, _PeriodsOnly(model=model, refit_every=model.refit_every) if periods_only else model


class Blend(JointForecaster):
    """The last three settings are on for the default members, and off for others, unless they are set."""

    refit_every: int = Field(default=14, ge=1)
    members: dict[str, dict[str, Any]] = Field(default=DEFAULT_MEMBERS, min_length=1)
    early_price: bool | None = None
    joint_errors: bool | None = None
    hours_first: bool | None = None

    def _is_on(self, setting: bool | None) -> bool:
        return self.members == DEFAULT_MEMBERS if setting is None else setting

    @property
    def reads_early_price(self) -> bool:
        return self._is_on(self.early_price)

    @property
    def reads_neighbours(self) -> bool:
        return self.reads_early_price or any(model.reads_neighbours for _, model in self._weighted)

    @cached_property
    def _weighted(self) -> list[tuple[float, Forecaster]]:
        members = [_member(name, settings) for name, settings in self.members.items()]
        return [(weight / sum(weight for weight, _ in members), model) for weight, model in members]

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
                self._is_on(self.joint_errors),
                self._is_on(self.hours_first),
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
        """With `hours_first`, quarter-hours are one curve: the hours' forecast, and a shape within each hour."""
        if panel.periods == HOURS or panel.periods % HOURS or not self._is_on(self.hours_first):
            return self._from_best_source(panel, groups, window)
        (means,) = self._from_best_source(in_hours(panel), [hours(HOURS)], window)
        curves = with_quarters(panel if self.reads_early_price else replace(panel, early=None), means.T, window)
        return [series.weights @ curves.T for series in groups]

    def _from_best_source(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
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

        W is estimated from the training days' predictions. With `joint_errors` they are those of the whole blend, so
        that reconciliation corrects every member. Otherwise a coherent member, which would pass through reconciliation
        unchanged, is left out of them. So is one of the periods only, whose windows may not cover the training days.
        """
        joint = self._is_on(self.joint_errors)
        asked = [*groups, hours(panel.periods)] if joint else groups
        counts = [not (isinstance(model, _PeriodsOnly) if joint else model.coherent) for _, model in self._weighted]
        forecasts, fitted = np.zeros((sum(map(len, asked)), len(panel) - LAGS - window)), []
        for (weight, model), counted in zip(self._weighted, counts, strict=True):
            for offset, days in panel.windows(window, model.refit_every):
                predictions = np.vstack(model.on(self.device).predict_groups(days, asked, window))
                forecasts[:, offset : offset + len(days) - LAGS - window] += weight * predictions[:, window:]
                if offset == 0 and (counted or not any(counts)):
                    fitted.append((weight, predictions[:, :window]))
        mean = np.average([own for _, own in fitted], axis=0, weights=[weight for weight, _ in fitted])
        if joint:
            mean = at_todays_variation(mean, panel, asked)
        return by_group(np.hstack([mean, forecasts]), asked)[: len(groups)]


def at_todays_variation(fitted: Array, panel: Panel, groups: Sequence[Series]) -> Array:
    """Rescale each training day's errors to the first forecast day, and damp those of a day with a wild shape.

    Otherwise a few weeks would make all of W. The last of the series must be the periods.
    """
    window, unit = fitted.shape[1], robust_price_unit(hindsight(panel))[:, 0]
    actual = joint_weights(groups) @ lagged(panel.price, 0)[:window].T
    errors = (actual - fitted) * (unit[window] / unit[:window])
    sizes = errors[-panel.periods :].std(axis=0) + 1e-9
    return actual - errors * 2 / (1 + sizes / np.median(sizes))
