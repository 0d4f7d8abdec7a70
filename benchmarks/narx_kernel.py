"""The NARX kernel against a plain NumPy Levenberg-Marquardt with the same start and stopping rule."""

from pathlib import Path

import numpy as np
import typer

from benchmarks.common import DAY, WINDOW, load_panel, race, show
from thief.hierarchy import build_hierarchy
from thief.models.inputs.series import build_inputs
from thief.models.narx import kernel
from thief.models.narx.layout import FACTORS, PAIRS
from thief.models.narx.model import draw_members
from thief.models.narx.network import HIDDEN, MAX_STEPS, MU_DOWN, MU_MAX, MU_START, MU_UP, PATIENCE, weight_count
from thief.models.scaling import scale_inputs
from thief.support.arrays import Array


def numpy_network(design: Array, y: Array, held_out: Array, weights: Array) -> tuple[float, int]:
    """The least validation sum of squares, and the number of steps."""
    X, target, X_held, target_held = design[~held_out], y[~held_out], design[held_out], y[held_out]

    def run(w: Array, rows: Array, values: Array) -> tuple[Array, Array]:
        hidden = np.tanh(rows @ w[: -HIDDEN - 1].reshape(-1, HIDDEN))
        return hidden, values - hidden @ w[-HIDDEN - 1 : -1] - w[-1]

    hidden, error = run(weights, X, target)
    best, mu, failures, steps = np.square(run(weights, X_held, target_held)[1]).sum(), MU_START, 0, 0
    while failures < PATIENCE and steps < MAX_STEPS:
        slopes = weights[-HIDDEN - 1 : -1] * (1 - hidden**2)
        J = np.hstack([(slopes[:, None] * X[:, :, None]).reshape(len(X), -1), hidden, np.ones((len(X), 1))])
        normal, gradient = J.T @ J, J.T @ error
        while True:
            trial = weights + np.linalg.solve(normal + mu * np.eye(len(weights)), gradient)
            hidden, trial_error = run(trial, X, target)
            if trial_error @ trial_error < error @ error:
                break
            mu *= MU_UP
            if mu > MU_MAX:
                return best, steps
        weights, error, mu, steps = trial, trial_error, mu * MU_DOWN, steps + 1
        validation = np.square(run(weights, X_held, target_held)[1]).sum()
        best, failures = (validation, 0) if validation < best else (best, failures + 1)
    return best, steps


def main(data: Path | None = None) -> None:
    series = build_hierarchy("spread")[::20]
    inputs, _ = scale_inputs(build_inputs(load_panel(data), series, WINDOW))
    weekday, dummies = inputs.weekday[:WINDOW], inputs.dummies.T[:WINDOW]
    Xs = [inputs.continuous(index)[:WINDOW] for index in range(len(series))]
    columns = Xs[0].shape[1]
    draws = [draw_members(0, name, DAY, 10, WINDOW, columns) for name in series.names]
    work = list(zip(Xs, inputs.target, draws, strict=True))

    def ours() -> Array:
        return np.concatenate([kernel.train(X, weekday, y, *members)[1] for X, y, members in work])

    def peer() -> list[int]:
        designs = [(np.hstack([dummies, X]), y, zip(*members, strict=True)) for X, y, members in work]
        return [numpy_network(design, y, *member)[1] for design, y, members in designs for member in members]

    steps = ours()
    print(f"{len(steps)} networks; steps each: {steps.mean():.1f} in the kernel, {np.mean(peer()):.1f} in NumPy")
    seconds, peer_seconds = race(ours, peer, rounds=5)
    show("A network", "NumPy", seconds / len(steps), peer_seconds / len(steps))

    square = np.ones((1536, 1536), dtype=np.float32)
    other = square.copy()
    peak = 2 * len(square) ** 3 / min(race(lambda: square @ other, lambda: other @ square, rounds=3))
    # What one step cannot do without: the distinct sums of JᵀJ, one factorisation and one forward pass.
    sums = 0.9 * WINDOW * (PAIRS * columns * (columns + 1) / 2 + FACTORS * (columns + 1))
    useful = 2 * (sums + weight_count(columns) ** 3 / 6 + WINDOW * HIDDEN * (columns + 1)) * steps.sum() / seconds
    print(f"{useful / 1e9:.0f} GFLOP/s, {useful / peak:.0%} of the float32 matrix-multiply peak of {peak / 1e9:.0f}")


if __name__ == "__main__":
    typer.run(main)
