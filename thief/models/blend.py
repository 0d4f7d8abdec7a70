"""The recommended forecast, put together from small models: a weighted mean, early prices, and hours first."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from thief.hierarchy import Series
from thief.known.panel import Panel
from thief.models import load_model
from thief.models.base import Forecaster
from thief.models.composite import Composite
from thief.models.early_price import OnEarlyPrice
from thief.models.heating import WithHeating
from thief.models.hours_first import HoursFirst
from thief.models.mean import PeriodsOnly, WeightedMean
from thief.models.neighbours_early import BesideNeighbour
from thief.support.arrays import Array
from thief.support.settings import Name

# Chosen on data up to 2022 alone. The weights are fixed, as ones that follow recent errors gain next to nothing.
DEFAULT_MEMBERS: dict[str, dict[str, Any]] = {
    "linear": {"weight": 0.3},
    "lightgbm": {"weight": 0.28},
    "network": {"weight": 0.22},
    "gaussian_process": {"weight": 0.1},
    "lear": {"weight": 0.1, "windows": [84, 364], "periods_only": True},
}
# What joins them from the second day on, chosen as `inputs/long_memory.py` says.
FURTHER_MEMBERS: dict[str, dict[str, Any]] = {"long_memory": {"weight": 0.55}}
# The kinds of model that were written for the recommended recipe. A blend with any of them is that recipe, edited.
_RECOMMENDED_KINDS = ("linear", "lightgbm", "network", "gaussian_process")


def _member(name: str, settings: dict[str, Any], key: str = "members") -> tuple[float, Forecaster]:
    """A member's weight and its model."""
    own = dict(settings)
    weight, periods_only = own.pop("weight", 1), own.pop("periods_only", False)
    if not isinstance(weight, int | float) or not 0 < weight < np.inf:
        raise ValueError(f"{key}.{name}.weight should be a positive number, not {weight!r}.")
    if not isinstance(periods_only, bool):
        raise ValueError(f"{key}.{name}.periods_only should be true or false, not {periods_only!r}.")
    model = load_model(name, own, section=f"{key}.{name}")
    if not model.has_in_sample_errors:
        raise ValueError(f"{key}.{name} forecasts day by day, and has no in-sample errors. List it under mix_with.")
    return weight, PeriodsOnly(model=model, refit_every=model.refit_every) if periods_only else model


class Blend(Composite):
    """A weighted mean of its `members`, inside the models that `early_price`, `joint_errors` and
    `hours_first` turn on.

    Those that are not set are on in the recommended recipe, however its members are edited. They are off in a blend
    of other kinds of model only, which is then a plain mean. So are the `further_members`, which join the others from
    the second day on. Their weights count against a total of 1 for the others.

    The models under `mix_with` are mixed with the result, as `thief.forecasting.mix` explains.
    """

    refit_every: int = Field(default=14, ge=1)
    members: dict[str, dict[str, Any]] = Field(default=DEFAULT_MEMBERS, min_length=1)
    early_price: bool | None = None
    joint_errors: bool | None = None
    hours_first: bool | None = None
    further_members: dict[str, dict[str, Any]] | None = None
    mix_with: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    _weights: list[float] = PrivateAttr()
    _models: list[Forecaster] = PrivateAttr()

    @model_validator(mode="after")
    def _load_members(self) -> Self:
        members = [_member(name, settings) for name, settings in self.members.items()]
        total = sum(weight for weight, _ in members)
        self._weights = [weight / total for weight, _ in members]
        self._models = [model for _, model in members]
        if self.further_members:
            self._further()  # A mistake in them should show before the first day is fitted.
        for name, settings in self.mix_with.items():
            if settings.get("mix_with"):
                raise ValueError(f"mix_with: {name} is a mix itself. List its members here instead.")
        _ = self.mixed_in
        return self

    @property
    def mixed_in(self) -> dict[str, Forecaster]:
        return {name: load_model(name, own, section=f"mix_with.{name}") for name, own in self.mix_with.items()}

    def _is_on(self, setting: bool | None) -> bool:
        if setting is not None:
            return setting
        return any(settings.get("kind", name) in _RECOMMENDED_KINDS for name, settings in self.members.items())

    def _further(self) -> list[tuple[float, Forecaster]]:
        """The weight and the model of each further member."""
        default = FURTHER_MEMBERS if self._is_on(None) else {}
        named = default if self.further_members is None else self.further_members
        return [_member(name, settings, "further_members") for name, settings in named.items()]

    def _composed(self) -> Forecaster:
        model: Forecaster
        model = WeightedMean(members=self._models, weights=self._weights, joint_errors=self._is_on(self.joint_errors))
        if self._is_on(self.early_price):
            model = OnEarlyPrice(fallback=BesideNeighbour(usual=model))
        if self._is_on(self.hours_first):
            model = HoursFirst(hourly=model)
        return WithHeating(model=model) if self._is_on(None) else model

    @property
    def parts(self) -> Sequence[Forecaster]:
        return [self._composed()]

    def identity(self) -> str:
        # A setting that is spelled out as what it would be anyway must refit nothing.
        return repr([self.refit_every, self._composed().identity()])

    def fitted_once(self, days: int) -> Self:
        once = super().fitted_once(days)
        once._models = [model.fitted_once(days) for model in self._models]
        return once

    def at_lead(self, lead: int) -> Self:
        """Further days have the further members too. To save time, all refit together and half as often."""
        if lead == 1:
            return self
        members = [*zip(self._weights, self._models, strict=True), *self._further()]
        total, further = sum(weight for weight, _ in members), self.model_copy()
        further._weights = [weight / total for weight, _ in members]
        further._models = [model.at_lead(lead) for _, model in members]
        return further.fitted_once(2 * self.refit_every)

    def predict_jointly(self, panel: Panel, groups: Sequence[Series], window: int) -> list[Array]:
        return self._composed().on(self.device).predict_groups(panel, groups, window)
