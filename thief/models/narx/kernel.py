"""Levenberg-Marquardt compiled for the CPU, in float32. `torch_backend` is the readable version of it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thief.models.compiling import cached_njit
from thief.models.inputs.days import WEEKDAYS
from thief.models.narx.layout import FACTORS, OUTER, PAIRS, Layout, Rows, aligned_zeros, arrange_rows, layout_for
from thief.models.narx.linalg import accumulate, add_product, broadcast_tile, compiled, dot_tile, solve_damped, tanh
from thief.models.narx.network import HIDDEN, MAX_STEPS, MU_DOWN, MU_MAX, MU_MIN, MU_START, MU_UP, PATIENCE
from thief.models.simd import LANES, broadcast, load, splat, store, total
from thief.support.arrays import Array
from thief.support.fingerprint import fingerprint


class Workspace(NamedTuple):
    z: Array  # (OUTER, slots): the hidden outputs, 1 and the error, all zero outside the training rows
    slopes: Array  # (HIDDEN, LANES)
    factors: Array  # (FACTORS, span), for one weekday at a time
    sums: Array
    normal: Array
    triangle: Array
    step: Array
    corners: Array


def workspace_for(layout: Layout, rows: Rows) -> Workspace:
    cells = layout.places.size
    lengths = OUTER * len(rows.y), HIDDEN * LANES, FACTORS * rows.span, layout.zero_at + 1, cells, cells, layout.width
    return Workspace._make([*map(aligned_zeros, lengths), np.zeros((len(layout.places), HIDDEN, HIDDEN), np.float32)])


@compiled
def multiply_inputs(layout: Layout, rows: Rows) -> None:
    linear, quadratic = rows.linear.reshape(len(rows.y), -1), rows.quadratic.reshape(len(rows.y), -1)
    for slot in range(len(rows.y)):
        pair = np.uint64(0)
        for i in range(np.uint64(layout.columns)):
            for j in range(i, np.uint64(layout.columns)):
                quadratic[slot, pair] = linear[slot, i] * linear[slot, j]
                pair += np.uint64(1)


@compiled
def forward(weights: Array, layout: Layout, rows: Rows, z: Array) -> tuple[float, float]:
    """Fill in z, and return the training and the validation sum of squares."""
    by_column, y, present = rows.by_column, rows.y, rows.present
    slots, output = len(y), HIDDEN * (WEEKDAYS + layout.columns)
    training_sum = validation_sum = splat(0)
    for day in range(WEEKDAYS):
        for at in range(day * rows.span, (day + 1) * rows.span, LANES):
            sums = broadcast_tile(weights, day * HIDDEN, 1)
            for i in range(layout.columns):
                factors = broadcast_tile(weights, (WEEKDAYS + i) * HIDDEN, 1)
                sums = add_product(sums, factors, load(by_column, i * slots + at))
            training = load(z, HIDDEN * slots + at)
            error = load(y, at) - broadcast(weights, output + HIDDEN)
            for a in range(HIDDEN):
                h = tanh(sums[a])
                error = error - broadcast(weights, output + a) * h
                store(z, a * slots + at, h * training)
            store(z, (HIDDEN + 1) * slots + at, error * training)
            training_sum = training_sum + error * error * training
            validation_sum = validation_sum + error * error * (load(present, at) - training)
    return total(training_sum), total(validation_sum)


@compiled
def normal_equations(
    weights: Array, layout: Layout, rows: Rows, work: Workspace, training: Array, counts: Array
) -> None:
    """[JᵀJ Jᵀe] from the z of the last forward pass. `training[day, : counts[day]]` are the rows to use."""
    z, slopes, factors, sums, normal = work.z, work.slopes, work.factors, work.sums, work.normal
    slots, span, block = len(rows.y), rows.span, FACTORS * layout.linear_width
    for k in range(0, layout.outer_at, LANES):
        store(sums, k, splat(0))
    for day in range(WEEKDAYS):
        for k in range(0, span, LANES):
            at, pair = day * span + k, 0
            for a in range(HIDDEN):
                h = load(z, a * slots + at)
                store(slopes, a * LANES, broadcast(weights, layout.size - HIDDEN - 1 + a) * (splat(1) - h * h))
            for a in range(HIDDEN):
                g = load(slopes, a * LANES)
                for b in range(a, HIDDEN):
                    store(factors, pair * span + k, g * load(slopes, b * LANES))
                    pair += 1
                for b in range(OUTER):
                    store(factors, (PAIRS + a * OUTER + b) * span + k, g * load(z, b * slots + at))
        used, daily = training[day, : counts[day]], layout.linear_at + day * block
        width = layout.quadratic_width
        accumulate(sums, 0, factors, PAIRS, span, rows.quadratic, day * span * width, width, used)
        width = layout.linear_width
        accumulate(sums, daily, factors, FACTORS, span, rows.linear, day * span * width, width, used)
        overall = layout.linear_at + WEEKDAYS * block
        for k in range(0, block, LANES):
            store(sums, overall + k, load(sums, overall + k) + load(sums, daily + k))
    for b in range(OUTER):
        for a, value in enumerate(dot_tile(z, 0, slots, z, b * slots, slots)):
            sums[layout.outer_at + a * OUTER + b] = value
    for a, value in enumerate(dot_tile(z, (OUTER - HIDDEN) * slots, slots, z, HIDDEN * slots, slots)):
        sums[layout.outer_at + HIDDEN * OUTER + OUTER - HIDDEN + a] = value
    places = layout.places
    for i in range(layout.size):
        # Unsigned, so that no index is checked for being negative.
        for j in range(np.uint64(i - i % HIDDEN), np.uint64(layout.size + 1)):
            normal[np.uint64(i * layout.width) + j] = sums[places[i, j]]


@compiled
def select_training_rows(held_out: Array, rows: Rows, z: Array) -> tuple[Array, Array]:
    training, counts = np.empty((WEEKDAYS, rows.span), dtype=np.intp), np.zeros(WEEKDAYS, dtype=np.intp)
    for slot in range(len(z)):
        z[slot] = 0
    for row, slot in enumerate(rows.slots):
        if not held_out[row]:
            z[HIDDEN * len(rows.y) + slot] = 1
            day = slot // rows.span
            training[day, counts[day]] = slot % rows.span
            counts[day] += 1
    return training, counts


@compiled
def train_network(best: Array, held_out: Array, layout: Layout, rows: Rows, work: Workspace, max_steps: int) -> int:
    """Train from the weights in `best`, leave there those of the least validation error, and count the steps."""
    training, counts = select_training_rows(held_out, rows, work.z)
    weights, trial = best.copy(), best.copy()
    error, best_validation = forward(weights, layout, rows, work.z)
    mu, failures, steps = MU_START, 0, 0
    biases = WEEKDAYS * HIDDEN  # no row has two weekdays, so theirs do not interact
    while failures < PATIENCE and steps < max_steps:
        normal_equations(weights, layout, rows, work, training, counts)
        while True:
            if solve_damped(work.normal, layout.size, layout.width, biases, mu, work.triangle, work.corners, work.step):
                for i in range(layout.size):
                    trial[i] = weights[i] + work.step[i]
                trial_error, validation = forward(trial, layout, rows, work.z)
                if trial_error < error:
                    break
            mu *= MU_UP
            if mu > MU_MAX:
                return steps
        weights, trial, error = trial, weights, trial_error
        mu, failures, steps = max(mu * MU_DOWN, MU_MIN), failures + 1, steps + 1
        if validation < best_validation:
            best_validation, failures = validation, 0
            for i in range(layout.size):
                best[i] = weights[i]
    return steps


def _compile_with_cache() -> Callable[..., Array]:
    # Numba notices edits to this file only, but also keys its cache by a function's closure.
    sources = fingerprint([__name__]).code

    @cached_njit(nogil=True)
    def entry(best: Array, held_out: Array, layout: Layout, rows: Rows, work: Workspace, max_steps: int) -> Array:
        _ = sources
        multiply_inputs(layout, rows)
        return np.array([train_network(best[m], held_out[m], layout, rows, work, max_steps) for m in range(len(best))])

    return entry


_train_committee = _compile_with_cache()


def train(
    X: Array, weekday: Array, y: Array, held_out: Array, weights: Array, *, max_steps: int = MAX_STEPS
) -> tuple[Array, Array]:
    """Train one series' committee, and return the members' weights and their numbers of steps.

    X: (rows, columns). weekday, y: (rows,). held_out: (members, rows). weights: (members, count), to start from.
    """
    layout = layout_for(X.shape[1])
    if weights.shape != (len(held_out), layout.size) or held_out.shape[1] != len(y):
        raise ValueError("weights and held_out do not fit X")
    rows = arrange_rows(X, weekday, y, layout)
    work, trained = workspace_for(layout, rows), weights.astype(np.float32)
    return trained, _train_committee(trained, held_out, layout, rows, work, max_steps)
