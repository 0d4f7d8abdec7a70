"""The series of a hierarchy that is given in Python or on the command line: by name, as a function or as a matrix."""

from typing import Any

import numpy as np

from thief.hierarchy import Hierarchy, Series, build_hierarchy, given_series, hours, period_of, stack
from thief.support.errors import InputError
from thief.support.functions import OwnFunction


def is_matrix(hierarchy: object) -> bool:
    return not isinstance(hierarchy, str) and not callable(hierarchy)


def _of_matrix(matrix: Any) -> Series:
    """Its rows keep their order. The periods that it lacks follow them."""
    try:
        _, periods = np.shape(matrix)
    except ValueError:
        raise InputError(
            "hierarchy: should be a name, a function, or a matrix with a row for each series and a column for each "
            "period."
        ) from None
    given, own = given_series(matrix, periods, OwnFunction("the matrix", "hierarchy", verb="has")), hours(periods)
    present = set(period_of(given.weights))
    return stack([given, *(own[period : period + 1] for period in range(periods) if period not in present)])


def series_of(hierarchy: Any, periods: int) -> Series:
    """A matrix has its own number of periods."""
    if is_matrix(hierarchy):
        return _of_matrix(hierarchy)
    if isinstance(hierarchy, str) and "." not in hierarchy:
        return build_hierarchy(hierarchy, periods)
    return Hierarchy("", hierarchy).series(periods)
