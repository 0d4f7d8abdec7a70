"""The last weeks' Gaussian process as a forecast of its own. It has nothing to fit."""

from typing import Self

import numpy as np
from pydantic import Field

from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.curve import CurveModel
from thief.models.inputs.features import Feature, build_features
from thief.models.inputs.recent_weeks import RECENT_DAYS, from_recent_weeks, recent_weeks_feature
from thief.support.arrays import Array


class GaussianProcess(CurveModel):
    days: int = Field(default=35, ge=LAGS, le=112)

    @property
    def _on_training_days(self) -> Feature:
        """The time grows with the cube of the days, so training days take the shorter history that other models use."""
        return recent_weeks_feature(min(self.days, RECENT_DAYS))

    def with_features(self, panel: Panel, window: int) -> Panel:
        return build_features(panel, window, [self._on_training_days])

    def at_lead(self, lead: int) -> Self:
        """Further days take the shorter history throughout. The longer one would take a seventh of `blend`'s time."""
        return self if lead == 1 else self.model_copy(update={"days": min(self.days, RECENT_DAYS)})

    def predict_curves(self, panel: Panel, window: int) -> Array:
        if self.days <= RECENT_DAYS:
            return self._on_training_days.of(panel)
        trained = self._on_training_days.of(panel)[:window]
        return np.vstack([trained, from_recent_weeks(panel, self.days, range(LAGS + window, len(panel)))])
