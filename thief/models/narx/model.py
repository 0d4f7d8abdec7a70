"""The committee: seeds, training, the guard, and the average."""

import zlib
from datetime import date
from typing import Literal

import numpy as np
from pydantic import Field

from thief.models.base import Model, check_device, require_extra
from thief.models.inputs.series import Inputs
from thief.models.narx.network import initial_weights, predict, validation_rows
from thief.models.scaling import scale_inputs
from thief.support.arrays import Array

# On the asinh scale, where 1 is about one standard deviation near the mean and a factor of e far from it.
_FROM_MEDIAN = 0.5
_BEYOND_TRAINING_RANGE = 0.5
_SERIES_PER_TORCH_BATCH = 8


def draw_members(seed: int, name: str, day: date, members: int, rows: int, columns: int) -> tuple[Array, Array]:
    """Each member's held-out rows and first weights. They depend on nothing but the arguments."""
    streams = [np.random.default_rng([seed, zlib.crc32(name.encode()), day.toordinal(), m]) for m in range(members)]
    held_out = np.array([validation_rows(rng, rows) for rng in streams])
    return held_out, np.array([initial_weights(rng, columns) for rng in streams])


def guard(members: Array, target: Array) -> Array:
    """Rein in runaway members, (members, rows), before sinh magnifies them."""
    members = np.clip(members, target.min() - _BEYOND_TRAINING_RANGE, target.max() + _BEYOND_TRAINING_RANGE)
    ordered = np.sort(members, axis=0)
    median = (ordered[len(members) // 2] + ordered[(len(members) - 1) // 2]) / 2
    return np.clip(members, median - _FROM_MEDIAN, median + _FROM_MEDIAN)


class NARX(Model):
    refit_every: int = Field(default=7, ge=1)
    members: int = Field(default=10, ge=1)
    seed: int = Field(default=0, ge=0)
    backend: Literal["numba", "torch"] = "numba"

    def prepare(self) -> None:
        if self.backend == "torch":
            require_extra("torch", extra="torch")
            check_device(self.device)
        else:
            # Compile now, so that workers find the kernel cached and no estimate of time counts it.
            rows, rng = np.arange(28), np.random.default_rng(0)
            draws = draw_members(0, "", date.min, 1, len(rows), 1)
            self._train(rng.normal(size=(1, 28, 1)), rows % 7, rng.normal(size=(1, 28)), *(d[None] for d in draws))

    def modules(self) -> list[str]:
        if self.backend != "torch":
            return super().modules()
        require_extra("torch", extra="torch")
        return [*super().modules(), "torch"]

    def _train(self, X: Array, weekday: Array, y: Array, held_out: Array, weights: Array) -> Array:
        if self.backend == "torch":
            from thief.models.narx import torch_backend

            return torch_backend.train(X, weekday, y, held_out, weights, device=self.device)[0]
        from thief.models.narx import kernel

        return np.array([kernel.train(X[i], weekday, y[i], held_out[i], weights[i])[0] for i in range(len(X))])

    def fit_predict(self, inputs: Inputs) -> Array:
        window, predictions = inputs.window, []
        batch_size = _SERIES_PER_TORCH_BATCH if self.backend == "torch" else 1
        for first in range(0, len(inputs), batch_size):
            batch, scale = scale_inputs(inputs[first : first + batch_size])
            X = np.array([batch.continuous(index) for index in range(len(batch))])
            draws = [draw_members(self.seed, n, batch.first_day, self.members, window, X.shape[2]) for n in batch.names]
            held_out, weights = map(np.array, zip(*draws, strict=True))
            trained = self._train(X[:, :window], batch.weekday[:window], batch.target, held_out, weights)
            members = [guard(predict(trained[i], X[i], batch.weekday), batch.target[i]) for i in range(len(batch))]
            predictions.append(scale.invert(np.stack(members, axis=1)).mean(axis=0))
        return np.vstack(predictions)
