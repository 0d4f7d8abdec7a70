"""Five years of schedules, beside the same problem with a charge-or-discharge switch in every period."""

from datetime import date
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np
import typer
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.common import load_panel, race, show
from thief.assets.schedules.dispatch import dispatch
from thief.params import RealBattery
from thief.support.arrays import Array


def textbook_profit(prices: Array, battery: RealBattery) -> float:
    """For hourly periods, and a battery that starts and ends empty."""
    each, none, so_far = np.eye(24), np.zeros((24, 24)), np.tri(24)
    into, out, power = battery.charge_efficiency, battery.discharge_efficiency, battery.power_mw
    constraints = [
        LinearConstraint(np.hstack([so_far * into, -so_far / out, none]), 0, [battery.capacity_mwh] * 23 + [0]),
        LinearConstraint(np.hstack([each, none, -power * each]), ub=0),
        LinearConstraint(np.hstack([none, each, power * each]), ub=power),
    ]
    costs = np.concatenate([prices, battery.cost_per_mwh / out - prices, np.zeros(24)])
    switches = np.repeat([0, 0, 1], 24)
    bounds = Bounds(0, np.where(switches, 1, power))
    return -milp(costs, integrality=switches, bounds=bounds, constraints=constraints, options={"mip_rel_gap": 0}).fun


def show_steps(days: Array) -> None:
    """The shipped battery in quarter-hours, with steps of 0.1 MW and without."""
    free, stepped = (RealBattery(cycles_per_day=2, step_mw=step) for step in (None, 0.1))
    times = race(partial(dispatch, days[0], 0.25, stepped), partial(dispatch, days[0], 0.25, free))
    schedules = [dispatch(day, 0.25, stepped) for day in days]
    gap = sum(s.gap for s in schedules) / sum(s.profit(day) for s, day in zip(schedules, days, strict=True))
    print(f"In steps: {1000 * times[0]:.0f} ms a day, {times[0] / times[1]:.1f} times as long; the gap is {gap:.1%}")


def main(data: Path | None = None, cost: float = 25) -> None:
    days = load_panel(data, date(2021, 1, 1), date(2025, 12, 31), window=28).price[-1826:]
    battery, sample = RealBattery(cost_per_mwh=cost), days[::20]
    ours = [dispatch(day, 1, battery).profit(day) for day in sample]
    np.testing.assert_allclose(ours, [textbook_profit(day, battery) for day in sample], atol=1e-5)
    times = race(
        lambda: [dispatch(day, 1, battery) for day in sample],
        lambda: [textbook_profit(day, battery) for day in sample],
        rounds=2,
    )
    show("A day's schedule", "a switch in every period", times[0] / len(sample), times[1] / len(sample))
    started = process_time()
    for day in days:
        dispatch(day, 1, battery)
    print(f"{len(days)} days: {process_time() - started:.1f} s")
    show_steps(load_panel(data, date(2025, 10, 1), date(2025, 12, 31), window=28, resolution=15).price[-92:])


if __name__ == "__main__":
    typer.run(main)
