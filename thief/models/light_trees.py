"""LightGBM for all periods of the day, which learns how prices depart from the last weeks' Gaussian process."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from pydantic import Field

from thief.known.panel import Panel
from thief.models.curve import CurveModel
from thief.models.inputs.context import around_recent_weeks, context_features
from thief.models.inputs.curve import CurveInputs
from thief.models.inputs.days import today
from thief.models.inputs.features import build_features
from thief.models.inputs.recent_weeks import RECENT_WEEKS
from thief.support.arrays import Array
from thief.support.errors import InputError
from thief.support.rounding import grid_step, on_grid
from thief.support.weights import root_weights

if TYPE_CHECKING:
    from lightgbm import Booster

_SETTINGS = {
    "objective": "huber",
    "alpha": 0.3,
    "extra_trees": True,
    "min_data_in_leaf": 40,
    "feature_fraction": 0.3,
    "max_bin": 63,
    "bin_construct_sample_cnt": 5000,
    "metric": "none",
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "verbose": -1,
}


def _rounded_design(inputs: CurveInputs, window: int) -> Array:
    """The trees' input, (days × periods, columns), with each column on a grid of its own."""
    columns = [on_grid(column, grid_step(column[:window])) for column in inputs.columns.values()]
    by_column = np.array([np.broadcast_to(column, inputs.reference.shape) for column in columns])
    return np.ascontiguousarray(by_column.reshape(len(columns), -1).T)


def _training_fit(trees: "Booster") -> Array:
    """The fit of the training rows. LightGBM has it already, but hands it only to a function that scores it."""
    fits = []

    def keep(fit: Array, _: object) -> tuple[str, float, bool]:
        fits.append(fit.copy())
        return "unused", 0.0, False

    trees.eval_train(keep)
    return fits[0]


class LightTrees(CurveModel):
    rounds: int = Field(default=200, ge=1)
    learning_rate: float = Field(default=0.08, gt=0)
    half_life: float = Field(default=500, ge=1)
    # LightGBM's settings that a subclass changes.
    shape: ClassVar[dict[str, Any]] = {}

    def prepare(self) -> None:
        try:
            import_module("lightgbm")
        except OSError:
            raise InputError(
                "LightGBM cannot load OpenMP. Install it with `brew install libomp` on macOS, or as libgomp on Linux."
            ) from None

    def with_features(self, panel: Panel, window: int) -> Panel:
        return build_features(panel, window, [*context_features(panel), RECENT_WEEKS])

    def inputs_of(self, panel: Panel) -> CurveInputs:
        return around_recent_weeks(panel)

    def predict_curves(self, panel: Panel, window: int) -> Array:
        return self.correct(self.inputs_of(panel), panel, root_weights(window, self.half_life) ** 2)

    def correct(self, inputs: CurveInputs, panel: Panel, day_weights: Array) -> Array:
        """The inputs' reference with the trees' correction, (rows, periods). day_weights: of the training days."""
        import lightgbm

        window = len(day_weights)
        X = _rounded_design(inputs, window)
        target = on_grid(inputs.to_target(today(panel.price))[:window]).ravel()
        training = lightgbm.Dataset(X[: len(target)], target, weight=day_weights.repeat(panel.periods))
        settings = _SETTINGS | self.shape | {"learning_rate": self.learning_rate, "seed": panel.first_day.toordinal()}
        trees = lightgbm.train(settings, training, self.rounds, keep_training_booster=True)
        corrections = np.append(_training_fit(trees), trees.predict(X[len(target) :], num_threads=1))
        return inputs.to_prices(corrections.reshape(inputs.reference.shape))
