"""A battery's best flows without a solver, for the usual day on which charging and discharging at once never pays.

Each period offers two ways to hold more content: not to discharge, which forgoes a sale, and to charge. Going through
the day, the cheapest offers so far are taken whenever the content would fall too low, and the dearest are dropped
whenever it could rise too high. A limit on cycles is met by the further wear cost at which it just binds.
"""

from bisect import insort
from typing import NamedTuple

import numpy as np

from thief.support.arrays import Array

# MWh, and EUR. Less than this is rounding.
_NOISE = 1e-9
# EUR/MWh for each period. It breaks ties between equal prices, and changes no other choice.
_TILT = 1e-9
_MOST_ROUNDS = 50


class Store(NamedTuple):
    """In MWh of content. most_in, most_out: in one period. throughput: the most that is taken out in the day."""

    start: float
    limits: tuple[float, float]
    end: tuple[float, float]
    most_in: float
    most_out: float
    throughput: float


def _changes(paid: Array, earned: Array, store: Store) -> Array | None:
    """The best change of content in each period, with any number of cycles. None if the end cannot be reached."""
    changes = [-store.most_out] * len(paid)
    offers: list[list[float]] = []
    # The least and the most that the battery can hold after the period.
    least = most = store.start

    def take(wanted: float, below: float = np.inf) -> float:
        """The cheapest offers, as far as they cost less than `below`. It returns what is still wanted."""
        while wanted > 0 and offers and offers[0][0] < below:
            taken = min(wanted, offers[0][2])
            changes[int(offers[0][1])] += taken
            wanted -= taken
            offers[0][2] -= taken
            if offers[0][2] <= 0:
                del offers[0]
        return wanted

    for period, (cost, income) in enumerate(zip(paid.tolist(), earned.tolist(), strict=True)):
        insort(offers, [income, period, store.most_out])
        insort(offers, [cost, period, store.most_in])
        least, most = least - store.most_out, most + store.most_in
        if least < store.limits[0]:
            take(store.limits[0] - least)
            least = store.limits[0]
        while most > store.limits[1] + _NOISE / 10:
            dropped = min(most - store.limits[1], offers[-1][2])
            most -= dropped
            offers[-1][2] -= dropped
            if offers[-1][2] <= 0:
                offers.pop()
    if least > store.end[1] + _NOISE or take(store.end[0] - least) > _NOISE:
        return None
    take(store.end[1] - max(least, store.end[0]), below=0)
    return np.array(changes)


def _within_cycles(paid: Array, earned: Array, store: Store) -> Array | None:
    def taken_out(changes: Array) -> float:
        return float(-np.minimum(changes, 0).sum())

    def profit(changes: Array) -> float:
        return float(-np.where(changes > 0, paid, earned) @ changes)

    busy = _changes(paid, earned, store)
    if busy is None or taken_out(busy) <= store.throughput + _NOISE:
        return busy
    calm = _changes(paid, earned - 2 * (np.abs(paid).max() + np.abs(earned).max() + 1), store)
    if calm is None or taken_out(calm) > store.throughput + _NOISE:
        return None
    for _ in range(_MOST_ROUNDS):
        # At this further wear, the two earn alike. If nothing earns more there, the best schedule lies between them.
        wear = (profit(busy) - profit(calm)) / (taken_out(busy) - taken_out(calm))
        best = _changes(paid, earned - wear, store)
        assert best is not None
        if profit(best) - profit(calm) <= wear * (taken_out(best) - taken_out(calm)) + _NOISE / 10:
            share = (store.throughput - taken_out(calm)) / (taken_out(busy) - taken_out(calm))
            return calm + share * (busy - calm)
        busy, calm = (best, calm) if taken_out(best) > store.throughput else (busy, best)
    return None


def only_best_changes(paid: Array, earned: Array, store: Store) -> Array | None:
    """The best change of content in each period, at those EUR for each MWh put in and taken out.

    None where a solver has to decide: if doing both at once would pay, if there is no schedule, or if several are best.
    The choice among those moves a backtest's profit, so it stays the solver's.
    """
    if (earned > paid).any():
        return None
    margins = np.sort(np.concatenate([paid, earned]))
    if (margins[1:] - margins[:-1]).min() > _NOISE:
        return _within_cycles(paid, earned, store)
    tilt = _TILT * np.arange(len(paid))
    early, late = (_within_cycles(paid + sign * tilt, earned + sign * tilt, store) for sign in (1, -1))
    if early is None or late is None or np.abs(early - late).max() > _NOISE:
        return None
    return early
