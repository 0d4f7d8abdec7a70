"""A small network over the whole curve, and its training, in NumPy.

Each block adds to the hidden values first a mix across periods and then a mix across channels. Arrays are
(periods, days, channels), so that either mix is one matrix product.
"""

import numpy as np

from thief.models.ordered_product import product
from thief.support.arrays import Array

Weights = dict[str, Array]

_BLOCKS = 2
_BATCH_DAYS = 32
_WARM_UP = 0.1
_MOMENTUM, _MEMORY = 0.9, 0.99
_RATE, _DECAY = 0.01, 0.2
# The share of a day's columns that training hides.
_DROPOUT = 0.04


def initial_weights(rng: np.random.Generator, periods: int, columns: int, width: int) -> Weights:
    def normal(*shape: int, size: float = 1) -> Array:
        return rng.normal(0, size / np.sqrt(shape[0]), shape)

    weights = {"in": normal(columns, width, size=0.5), "in_bias": np.zeros((periods, 1, width))}
    for block in range(_BLOCKS):
        weights |= {
            f"across{block}": normal(periods, periods, size=0.3),
            f"up{block}": normal(width, width),
            f"up_bias{block}": np.zeros(width),
            f"down{block}": normal(width, width, size=0.3),
        }
    weights |= {"out": normal(width, size=0.1), "out_bias": np.zeros((periods, 1))}
    return {name: values.astype(np.float32) for name, values in weights.items()}


def _rectify(values: Array) -> None:
    # Twice as fast as np.maximum with a scalar.
    values.clip(0, np.inf, out=values)


def forward(weights: Weights, X: Array, trace: list[Array] | None = None) -> Array:
    """(periods, days, columns) to (periods, days). `trace` collects what `gradients` needs."""
    periods, days, columns = X.shape
    width = len(weights["out"])
    hidden = product(X.reshape(-1, columns), weights["in"]).reshape(periods, days, width)
    hidden += weights["in_bias"]
    for block in range(_BLOCKS):
        before = hidden.reshape(periods, -1)
        mixed = product(weights[f"across{block}"], before)
        _rectify(mixed)
        middle = (before + mixed).reshape(-1, width)
        inner = product(middle, weights[f"up{block}"])
        inner += weights[f"up_bias{block}"]
        _rectify(inner)
        hidden = product(inner, weights[f"down{block}"])
        hidden += middle
        if trace is not None:
            trace += [before, mixed, middle, inner]
    if trace is not None:
        trace.append(hidden)
    return product(hidden, weights["out"][:, None]).reshape(periods, days) + weights["out_bias"]


def gradients(weights: Weights, X: Array, trace: list[Array], slope: Array) -> Weights:
    """Of a loss whose slope in the output is `slope`, (periods, days)."""
    periods, days, columns = X.shape
    slopes = {"out": product(slope.reshape(1, -1), trace.pop())[0], "out_bias": slope.sum(axis=1, keepdims=True)}
    back, ones = slope.reshape(-1, 1) * weights["out"], np.ones((1, slope.size), slope.dtype)
    for block in reversed(range(_BLOCKS)):
        inner, middle, mixed, before = (trace.pop() for _ in range(4))
        slopes[f"down{block}"] = product(inner.T, back)
        back_inner = product(back, weights[f"down{block}"].T)
        back_inner *= inner > 0
        slopes[f"up{block}"] = product(middle.T, back_inner)
        slopes[f"up_bias{block}"] = product(ones, back_inner)[0]
        back += product(back_inner, weights[f"up{block}"].T)
        back_mixed = back.reshape(periods, -1) * (mixed > 0)
        slopes[f"across{block}"] = product(back_mixed, before.T)
        back += product(weights[f"across{block}"].T, back_mixed).reshape(back.shape)
    slopes["in"] = product(X.reshape(-1, columns).T, back)
    slopes["in_bias"] = back.reshape(periods, days, -1).sum(axis=1, keepdims=True)
    return slopes


def loss_slope(errors: Array) -> Array:
    """The loss is the mean absolute error, plus that of the distances from the day's mean. errors: (periods, days)."""
    of_shape = np.sign(errors - errors.mean(axis=0))
    return (np.sign(errors) + of_shape - of_shape.mean(axis=0)) / errors.size


def _as_views(weights: Weights) -> tuple[Array, Weights]:
    flat = np.concatenate([values.ravel() for values in weights.values()])
    parts = np.split(flat, np.cumsum([values.size for values in weights.values()])[:-1])
    return flat, {name: part.reshape(values.shape) for (name, values), part in zip(weights.items(), parts, strict=True)}


def train(X: Array, target: Array, chances: Array, *, width: int, epochs: int, seed: int) -> Weights:
    """By AdamW, on days that are drawn with the given `chances`. X: (periods, days, columns), in float32."""
    rng, steps = np.random.default_rng(seed), -(-epochs * len(chances) // _BATCH_DAYS)
    flat, weights = _as_views(initial_weights(rng, len(X), X.shape[2], width))
    mean, square = np.zeros_like(flat), np.zeros_like(flat)
    batches = rng.choice(len(chances), (steps, _BATCH_DAYS), p=chances / chances.sum())
    for step, days in enumerate(batches, 1):
        batch, trace = X.take(days, axis=1), list[Array]()
        batch *= (rng.random(batch.shape[1:], np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
        slope = loss_slope(forward(weights, batch, trace) - target[:, days])
        slopes = gradients(weights, batch, trace, slope)
        gradient = np.concatenate([slopes[name].ravel() for name in weights])
        mean += (1 - _MOMENTUM) * (gradient - mean)
        square += (1 - _MEMORY) * (gradient * gradient - square)
        done = step / (steps + 1)
        rate = _RATE * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
        flat *= 1 - rate * _DECAY
        flat -= rate * (1 - _MEMORY**step) ** 0.5 / (1 - _MOMENTUM**step) * mean / (np.sqrt(square) + 1e-8)
    return weights
