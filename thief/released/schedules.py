"""Released functions for schedules, which nothing here calls any more."""

import numpy as np

from thief.assets.schedules.steps import Lattice, NoPath, best_path
from thief.support.arrays import Array


def best_steps(
    lattice: Lattice, paid: Array, earned: Array, guide: tuple[Array, Array], reach: int, shortfall: tuple[float, float]
) -> tuple[Array, Array] | None:
    """The steps bought and sold in each period by a battery that is alone, or None if there is no path.

    paid, earned: EUR for each MWh of content put in and taken out. guide: those MWh in each period.
    """
    if_bought = np.outer(-paid * lattice.step_in, np.arange(lattice.most + 1))
    if_sold = np.outer(earned * lattice.step_out, np.arange(lattice.most_out + 1))
    limits, near = np.tile(lattice.limits, (len(paid), 1)), guide[0] / lattice.step_in - guide[1] / lattice.step_out
    try:
        steps = best_path(lattice, [if_bought, if_sold], limits, near, reach, shortfall)
    except NoPath:
        return None
    return steps.clip(min=0), (-steps).clip(min=0)
