"""A network that forecasts the whole curve's distance from the supply curve."""

import numpy as np
from pydantic import Field

from thief.known.panel import Panel
from thief.models import mixer
from thief.models.curve import CurveModel
from thief.models.inputs.context import context_features, in_context
from thief.models.inputs.curve import CurveInputs
from thief.models.inputs.days import today, weekday_dummies
from thief.models.inputs.features import build_features
from thief.models.ordered_product import product
from thief.models.scaling import asinh
from thief.support.arrays import Array
from thief.support.rounding import on_grid
from thief.support.weights import root_weights

# Standard deviations. Beyond this, a column that has hardly moved in the window says no more.
_FURTHEST = 20


def _standard_design(inputs: CurveInputs, window: int) -> Array:
    """The network's input, (periods, days, columns): each column standardised and compressed, then the weekdays."""
    columns = []
    for column in inputs.without("period", "weekday").columns.values():
        mean, sd = column[:window].mean(), column[:window].std()
        standard = (column - mean) / (sd if sd > 1e-6 else np.inf)
        columns.append(on_grid(asinh(standard.clip(-_FURTHEST, _FURTHEST))))
    columns += list(weekday_dummies(inputs.columns["weekday"]).astype(np.float32)[..., None])
    by_column = np.array([np.broadcast_to(column, inputs.reference.shape) for column in columns])
    return np.ascontiguousarray(by_column.T)


class Network(CurveModel):
    width: int = Field(default=48, ge=1)
    epochs: int = Field(default=18, ge=1)
    half_life: float = Field(default=500, ge=1)

    def prepare(self) -> None:
        # Compile now, so that workers find the kernel cached and no estimate of time counts it.
        product(np.eye(1, dtype=np.float32), np.eye(1, dtype=np.float32))

    def with_features(self, panel: Panel, window: int) -> Panel:
        return build_features(panel, window, context_features(panel))

    def predict_curves(self, panel: Panel, window: int) -> Array:
        return self.correct(in_context(panel), panel, root_weights(window, self.half_life) ** 2)

    def correct(self, inputs: CurveInputs, panel: Panel, day_weights: Array) -> Array:
        """The inputs' reference with the network's correction, (rows, periods). day_weights: of the training days."""
        window, seed = len(day_weights), panel.first_day.toordinal()
        X = _standard_design(inputs, window)
        target = on_grid(inputs.to_target(today(panel.price))[:window].T)
        weights = mixer.train(
            X[:, :window].copy(), target, day_weights, width=self.width, epochs=self.epochs, seed=seed
        )
        return inputs.to_prices(mixer.forward(weights, X).T.clip(target.min(), target.max()).astype(float))
