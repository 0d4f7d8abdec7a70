"""Levenberg-Marquardt for a batch of networks in torch, on any device. The kernel is tested against this."""

import numpy as np
import torch
from torch import Tensor

from thief.models.inputs.days import WEEKDAYS
from thief.models.narx.network import HIDDEN, MAX_STEPS, MU_DOWN, MU_MAX, MU_MIN, MU_START, MU_UP, PATIENCE
from thief.support.arrays import Array


def _hidden(weights: Tensor, design: Tensor) -> Tensor:
    return torch.tanh(design @ weights[:, : -HIDDEN - 1].unflatten(1, (-1, HIDDEN)))


def outputs(weights: Tensor, design: Tensor) -> Tensor:
    """(networks, rows), from weights (networks, count) and design (networks, rows, inputs with dummies)."""
    return (_hidden(weights, design) * weights[:, None, -HIDDEN - 1 : -1]).sum(-1) + weights[:, -1:]


def jacobian(weights: Tensor, design: Tensor) -> Tensor:
    """(networks, rows, count): each output's derivative by each weight."""
    hidden = _hidden(weights, design)
    slopes = weights[:, None, -HIDDEN - 1 : -1] * (1 - hidden**2)
    by_hidden_weight = (design[..., None] * slopes[:, :, None]).flatten(2)
    return torch.cat([by_hidden_weight, hidden, torch.ones_like(hidden[..., :1])], dim=2)


def _levenberg_marquardt(
    weights: Tensor, design: Tensor, y: Tensor, held_out: Tensor, max_steps: int
) -> tuple[Tensor, Tensor]:
    def sums_of_squares(candidate: Tensor, networks: Tensor) -> tuple[Tensor, Tensor]:
        squares = (y[networks] - outputs(candidate, design[networks])) ** 2
        return (squares * ~held_out[networks]).sum(1), (squares * held_out[networks]).sum(1)

    active = torch.arange(len(weights), device=weights.device)
    error, best_validation = sums_of_squares(weights, active)
    best, mu = weights.clone(), torch.full_like(error, MU_START)
    failures, steps = torch.zeros_like(active), torch.zeros_like(active)
    identity = torch.eye(weights.shape[1], dtype=weights.dtype, device=weights.device)
    # Each pass tries one step for every network that has not stopped.
    while len(active):
        J = jacobian(weights[active], design[active]) * ~held_out[active, :, None]
        residuals = y[active] - outputs(weights[active], design[active])
        factor, singular = torch.linalg.cholesky_ex(J.mT @ J + mu[active, None, None] * identity)
        trial = weights[active] + torch.cholesky_solve(J.mT @ residuals[..., None], factor)[..., 0]
        trial_error, validation = sums_of_squares(trial, active)

        accepted = (singular == 0) & (trial_error < error[active])
        mu[active] = torch.where(accepted, mu[active] * MU_DOWN, mu[active] * MU_UP).clamp(min=MU_MIN)
        moved = active[accepted]
        weights[moved], error[moved] = trial[accepted], trial_error[accepted]
        steps[moved] += 1
        failures[moved] += 1

        better = accepted & (validation < best_validation[active])
        improved = active[better]
        best[improved], best_validation[improved], failures[improved] = trial[better], validation[better], 0
        active = active[(failures[active] < PATIENCE) & (steps[active] < max_steps) & (mu[active] <= MU_MAX)]
    return best, steps


def train(
    X: Array,
    weekday: Array,
    y: Array,
    held_out: Array,
    weights: Array,
    *,
    device: str = "cpu",
    max_steps: int = MAX_STEPS,
) -> tuple[Array, Array]:
    """As `kernel.train`, with a leading axis of series on all but `weekday`. It computes in float64."""
    series, members = weights.shape[:2]
    dummies = np.broadcast_to(np.eye(WEEKDAYS)[weekday], (series, len(weekday), WEEKDAYS))
    design = np.concatenate([dummies, X], axis=2)
    trained, steps = _levenberg_marquardt(
        torch.tensor(weights, dtype=torch.float64, device=device).flatten(0, 1),
        torch.tensor(design, device=device).repeat_interleave(members, dim=0),
        torch.tensor(y, device=device).repeat_interleave(members, dim=0),
        torch.tensor(held_out, device=device).flatten(0, 1),
        max_steps,
    )
    return trained.cpu().numpy().reshape(weights.shape), steps.cpu().numpy().reshape(series, members)
