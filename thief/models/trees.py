"""One gradient-boosted model for all periods of the day, which learns how prices depart from the supply curve."""

from pydantic import Field
from sklearn.ensemble import HistGradientBoostingRegressor

from thief.known.panel import Panel
from thief.models.curve import CurveModel
from thief.models.inputs.curve import around_supply_curve
from thief.models.inputs.days import today
from thief.models.inputs.features import build_features
from thief.models.inputs.supply_curve import supply_curve_features
from thief.support.arrays import Array


class Trees(CurveModel):
    rounds: int = Field(default=150, ge=1)
    learning_rate: float = Field(default=0.08, gt=0)

    @property
    def reads_neighbours(self) -> bool:
        return False

    def with_features(self, panel: Panel, window: int) -> Panel:
        return build_features(panel, window, supply_curve_features(panel))

    def predict_curves(self, panel: Panel, window: int) -> Array:
        inputs = around_supply_curve(panel)
        X, target = inputs.design(), inputs.to_target(today(panel.price))[:window]
        trees = HistGradientBoostingRegressor(
            max_iter=self.rounds,
            learning_rate=self.learning_rate,
            min_samples_leaf=40,
            max_features=0.3,
            max_bins=63,
            early_stopping=False,
            random_state=panel.first_day.toordinal(),
        ).fit(X[:window].reshape(-1, X.shape[2]), target.ravel())
        return inputs.to_prices(trees.predict(X.reshape(-1, X.shape[2])).reshape(X.shape[:2]))
