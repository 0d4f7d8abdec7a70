"""One network and its training rules, common to both back ends.

y = Σ_a v_a tanh(w_a · [weekday dummies, x]) + c. The dummies add up to one, so they are the hidden biases.
Weights are flat: five for each input in turn, then v, then c.
"""

import numpy as np

from thief.models.inputs.days import WEEKDAYS
from thief.support.arrays import Array

HIDDEN = 5
VALIDATION_SHARE = 0.1
# Levenberg-Marquardt's damping μ falls after a step that lowers the training error, and rises otherwise.
MU_START, MU_DOWN, MU_UP, MU_MIN, MU_MAX = 1e-3, 0.1, 10.0, 1e-20, 1e10
# Steps without a better validation error before training stops.
PATIENCE = 6
MAX_STEPS = 1000


def weight_count(columns: int) -> int:
    """For `columns` continuous inputs."""
    return HIDDEN * (columns + WEEKDAYS) + HIDDEN + 1


def initial_weights(rng: np.random.Generator, columns: int) -> Array:
    """Nguyen-Widrow: hidden units of equal steepness in random directions, at random offsets."""
    steepness = 0.7 * HIDDEN ** (1 / (columns + WEEKDAYS))
    hidden = rng.uniform(-1, 1, (WEEKDAYS + columns, HIDDEN))
    hidden *= steepness / np.linalg.norm(hidden, axis=0)
    hidden[:WEEKDAYS] += rng.uniform(-steepness, steepness, HIDDEN)
    return np.concatenate([hidden.ravel(), rng.uniform(-0.5, 0.5, HIDDEN + 1)])


def validation_rows(rng: np.random.Generator, rows: int) -> Array:
    """(rows,), True for the rows that are held out."""
    held_out = np.zeros(rows, dtype=bool)
    held_out[rng.choice(rows, round(VALIDATION_SHARE * rows), replace=False)] = True
    return held_out


def predict(weights: Array, X: Array, weekday: Array) -> Array:
    """(members, rows), from weights (members, count) and X (rows, columns)."""
    members = len(weights)
    hidden = weights[:, : -HIDDEN - 1].reshape(members, -1, HIDDEN).mT.reshape(members * HIDDEN, -1)
    activations = hidden[:, WEEKDAYS:] @ X.T
    activations += hidden[:, weekday]
    activations = np.tanh(activations, out=activations).reshape(members, HIDDEN, -1)
    return (weights[:, None, -HIDDEN - 1 : -1] @ activations)[:, 0] + weights[:, -1:]
