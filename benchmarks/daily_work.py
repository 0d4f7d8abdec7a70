"""One day of ARX against scikit-learn, and of covariance plus MinT against hierarchicalforecast."""

from pathlib import Path

import numpy as np
import typer
from hierarchicalforecast.methods import MinTrace
from sklearn.linear_model import LinearRegression

from benchmarks.common import WINDOW, load_panel, race, show
from thief.covariance import schafer_strimmer
from thief.hierarchy import blocks, build_hierarchy, stack
from thief.known.history import LAGS
from thief.models.arx import ARX
from thief.models.inputs.series import Inputs, build_inputs
from thief.reconcile import mint
from thief.support.arrays import Array


def scikit_learn_loop(inputs: Inputs) -> Array:
    errors, dummies = [], inputs.dummies.T
    for index, target in enumerate(inputs.target):
        X = inputs.continuous(index)
        mean, sd = X[:WINDOW].mean(axis=0), X[:WINDOW].std(axis=0, ddof=1)
        mean[:LAGS], sd[:LAGS] = target.mean(), target.std(ddof=1)
        X = np.hstack([np.arcsinh((X - mean) / sd), dummies])
        regression = LinearRegression(fit_intercept=False).fit(X[:WINDOW], np.arcsinh((target - mean[0]) / sd[0]))
        errors.append(target - (np.sinh(regression.predict(X)) * sd[0] + mean[0])[:WINDOW])
    return np.array(errors)


def main(data: Path | None = None) -> None:
    panel, spread = load_panel(data), build_hierarchy("spread")
    inputs = build_inputs(panel, stack([blocks(24), spread]), WINDOW)

    def arx() -> Array:
        return inputs.target - ARX().fit_predict(inputs)[:, :WINDOW]

    np.testing.assert_allclose(arx(), scikit_learn_loop(inputs), atol=1e-3)
    show(f"ARX, {len(inputs)} series", "scikit-learn", *race(arx, lambda: scikit_learn_loop(inputs)))

    S, day = spread.weights, inputs[-len(spread) :]
    predictions = ARX().fit_predict(day)
    actual, fitted, forecast = day.target.copy(), predictions[:, :WINDOW].copy(), predictions[:, WINDOW:]
    times = race(
        lambda: mint(S, schafer_strimmer(actual - fitted), forecast.T),
        lambda: MinTrace("mint_shrink").fit_predict(S=S, y_hat=forecast, y_insample=actual, y_hat_insample=fitted),
    )
    show(f"Covariance and MinT, {len(S)} series", "hierarchicalforecast", *times)


if __name__ == "__main__":
    typer.run(main)
