"""Accuracy for the time of several ways to refit NARX, on the 24 hours of 2020, before any reported day."""

from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from time import process_time

import numpy as np
import typer
from threadpoolctl import threadpool_limits

from benchmarks.common import load_panel
from thief.hierarchy import hours
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.models.inputs.series import Inputs, build_inputs
from thief.models.narx import kernel
from thief.models.narx.model import draw_members, guard
from thief.models.narx.network import predict
from thief.models.scaling import AsinhScale, scale_inputs
from thief.support.arrays import Array

WINDOW, MEMBERS, WEEK = 715, 10, 7
START, END = date(2020, 1, 1), date(2020, 12, 31)

# Whether a member is refitted on the n-th day, and whether it then starts from its last weights.
SCHEDULES: dict[str, tuple[Callable[[int, int], bool], bool]] = {
    "all members weekly": (lambda day, member: day % WEEK == 0, False),
    "a few members each day": (lambda day, member: (day - member) % WEEK == 0, False),
    "all weekly, warm start": (lambda day, member: day % WEEK == 0, True),
    "a few each day, warm start": (lambda day, member: (day - member) % WEEK == 0, True),
    "all members daily": (lambda day, member: True, False),
}


def member_forecasts(inputs: Inputs, members: list[int], last_weights: Array | None) -> tuple[Array, Array]:
    """For one series: (members, days ahead) as prices, and the weights."""
    scaled, scale = scale_inputs(inputs)
    X = scaled.continuous(0)
    held_out, weights = draw_members(0, inputs.names[0], inputs.first_day, MEMBERS, WINDOW, X.shape[1])
    start = weights[members] if last_weights is None else last_weights
    trained, _ = kernel.train(X[:WINDOW], scaled.weekday[:WINDOW], scaled.target[0], held_out[members], start)
    return scale.invert(predict(trained, X[WINDOW:], scaled.weekday[WINDOW:])), trained


def backtest(panel: Panel, due: Callable[[int, int], bool], warm: bool) -> Array:
    """(days, hours, members), unguarded."""
    days = (END - START).days + 1
    forecasts, weights = np.zeros((days, 24, MEMBERS)), dict[tuple[int, int], Array]()
    for day in range(days):
        members = [member for member in range(MEMBERS) if day == 0 or due(day, member)]
        today = START + timedelta(day)
        seen = panel.between(today - timedelta(WINDOW + LAGS), min(today + timedelta(WEEK - 1), END))
        inputs = build_inputs(seen, hours(24), WINDOW)
        for hour in range(24 if members else 0):
            last = np.array([weights[hour, member] for member in members]) if warm and day else None
            ahead, trained = member_forecasts(inputs[hour : hour + 1], members, last)
            forecasts[day : day + WEEK, hour, members] = ahead.T
            weights |= {(hour, member): row for member, row in zip(members, trained, strict=True)}
    return forecasts


def guarded(panel: Panel, forecasts: Array) -> Array:
    result = np.empty(forecasts.shape[:2])
    for day, members in enumerate(forecasts):
        training = panel.price[LAGS + day : LAGS + day + WINDOW].T
        for hour, scale in enumerate(map(AsinhScale.fit, training)):
            result[day, hour] = scale.invert(
                guard(scale.apply(members[hour, :, None]), scale.apply(training[hour]))
            ).mean()
    return result


def main(data: Path | None = None) -> None:
    panel = load_panel(data, START, END, WINDOW)
    for name, (due, warm) in SCHEDULES.items():
        started = process_time()
        with threadpool_limits(1):
            forecasts = backtest(panel, due, warm)
        line = f"{name}: {process_time() - started:.0f} s"
        for label, curve in ("guarded", guarded(panel, forecasts)), ("unguarded", forecasts.mean(axis=2)):
            errors = curve - panel.price[LAGS + WINDOW :]
            line += f"; {label} RMSE {np.sqrt(np.mean(errors**2)):.2f}, MAE {np.abs(errors).mean():.2f}"
        print(line, flush=True)


if __name__ == "__main__":
    typer.run(main)
