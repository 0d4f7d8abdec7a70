from datetime import date

import numpy as np
import pytest
import torch

from tests.helpers import random_panel
from thief.hierarchy import hours
from thief.models.inputs.series import build_inputs
from thief.models.narx import kernel, torch_backend
from thief.models.narx.layout import arrange_rows, layout_for
from thief.models.narx.linalg import solve_damped
from thief.models.narx.model import NARX, draw_members, guard
from thief.models.narx.network import predict
from thief.support.errors import InputError


def problem(columns, rows, members=3):
    rng = np.random.default_rng(columns)
    X, weekday = rng.normal(size=(rows, columns)), rng.integers(0, 7, rows)
    y = np.sin(X[:, 0]) * X[:, -1] + 0.3 * (weekday > 4) + 0.2 * rng.normal(size=rows)
    return X, weekday, y, *draw_members(0, "h00", date(2024, 1, 1), members, rows, columns)


def design_of(X, weekday):
    return torch.tensor(np.hstack([np.eye(7)[weekday], X]))[None]


def test_the_jacobian_agrees_with_autograd_and_predict_with_torch():
    X, weekday, _, _, weights = problem(4, 30, members=1)
    design, start = design_of(X, weekday), torch.tensor(weights)
    automatic = torch.autograd.functional.jacobian(lambda w: torch_backend.outputs(w, design), start)
    np.testing.assert_allclose(torch_backend.jacobian(start, design), automatic[:, :, 0], atol=1e-12)
    np.testing.assert_allclose(predict(weights, X, weekday), torch_backend.outputs(start, design), atol=1e-12)


@pytest.mark.parametrize(("columns", "rows"), [(1, 28), (9, 113), (11, 200), (13, 1085), (15, 64), (16, 99), (33, 300)])
def test_the_kernels_normal_equations_and_step_agree_with_the_jacobian(columns, rows):
    X, weekday, y, (held_out,), weights = problem(columns, rows, members=1)
    J = torch_backend.jacobian(torch.tensor(weights), design_of(X, weekday))[0].numpy()[~held_out]
    error = (y - predict(weights, X, weekday)[0])[~held_out]

    layout, start = layout_for(columns), weights[0].astype(np.float32)
    arranged, size = arrange_rows(X, weekday, y, layout), layout.size
    work = kernel.workspace_for(layout, arranged)
    kernel.multiply_inputs(layout, arranged)
    training = kernel.select_training_rows(held_out, arranged, work.z)
    assert kernel.forward(start, layout, arranged, work.z)[0] == pytest.approx(error @ error, rel=1e-4)
    kernel.normal_equations(start, layout, arranged, work, *training)
    normal = work.normal.reshape(-1, layout.width)[:size, : size + 1]
    np.testing.assert_allclose(np.triu(normal), np.triu(J.T @ np.column_stack([J, error])), atol=2e-5 * rows)

    assert solve_damped(work.normal, size, layout.width, 35, 1.0, work.triangle, work.corners, work.step)
    np.testing.assert_allclose(work.step[:size], np.linalg.solve(J.T @ J + np.eye(size), J.T @ error), atol=1e-3)
    assert not solve_damped(work.normal, size, layout.width, 35, -1e4, work.triangle, work.corners, work.step)


def test_the_kernel_trains_the_same_networks_as_torch():
    X, weekday, y, held_out, weights = problem(5, 600, members=12)
    fast, fast_steps = kernel.train(X, weekday, y, held_out, weights)
    (slow,), (slow_steps,) = torch_backend.train(X[None], weekday, y[None], held_out[None], weights[None])
    apart = np.abs(predict(fast, X, weekday) - predict(slow, X, weekday)).mean(axis=1)
    # Rounding in float32 sends the odd member another way.
    assert np.median(apart) < 0.005 and np.mean(fast_steps == slow_steps) >= 0.5
    assert np.std(predict(fast, X, weekday).mean(axis=0) - y) < 0.4 * y.std()


def test_both_back_ends_give_nearly_the_same_forecasts():
    inputs = build_inputs(random_panel(window=400, days_to_forecast=7, periods=2), hours(2), 400)
    fast, slow = (NARX(members=4, backend=backend).fit_predict(inputs) for backend in ("numba", "torch"))
    assert np.abs(fast - slow).mean() < 0.03 * inputs.target.std()


def test_a_series_result_depends_on_its_seed_and_not_on_its_company():
    inputs = build_inputs(random_panel(periods=4), hours(4), 60)
    together = NARX().fit_predict(inputs)
    np.testing.assert_array_equal(NARX().fit_predict(inputs[2:3]), together[2:3])
    assert not np.allclose(NARX(seed=1).fit_predict(inputs), together)


def test_members_differ_by_series_day_and_number():
    keys = [("h00", date(2024, 1, 1)), ("h01", date(2024, 1, 1)), ("h00", date(2024, 1, 2))]
    held_out, weights = map(np.vstack, zip(*(draw_members(0, *key, 3, 200, 4) for key in keys), strict=True))
    assert len(np.unique(held_out, axis=0)) == len(np.unique(weights, axis=0)) == 9
    assert set(held_out.sum(axis=1)) == {20}


def test_the_guard_tames_a_runaway_member_and_leaves_agreement_alone():
    members, target = np.linspace(0.8, 1.2, 10)[:, None], np.array([-2.0, 3.0])
    np.testing.assert_array_equal(guard(members, target), members)
    members[0] = -7
    assert np.sinh(members).mean() < -50 and np.sinh(guard(members, target)).mean() > 1
    assert guard(members + 20, target).max() == 3.5


def test_a_constant_series_is_forecast_as_itself():
    panel = random_panel(periods=2)
    panel.price[:, 0] = 41.7
    np.testing.assert_allclose(NARX().fit_predict(build_inputs(panel, hours(2), 60))[0], 41.7, atol=0.2)


def test_a_missing_device_fails_at_once():
    with pytest.raises(InputError, match=r"run\.device.*cuda:99"):
        NARX(backend="torch").on("cuda:99").prepare()
