"""The strategy on a site, whose limits and costs differ from period to period.

Outlines keep to the site's limits on the charge, and each phase runs at the site's usual power or at a lower one.
Where that leaves little, the fixed schedule's own charges and discharges can still be offered at other times.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from thief.assets.day import TradingDay
from thief.assets.schedules.steps import whole_steps
from thief.bidding.strategy.alternatives import choose_alternatives
from thief.bidding.strategy.phases import CLOSED, REST, Action, Offer, Phase, Power, Size, StepCosts
from thief.bidding.strategy.sizes import has_time_for
from thief.market.exchanges import Exchange
from thief.support.arrays import Array

_ROUNDING = 1e-9
_MOST_LIMITS = 3


def _usual_power(most_mw: Array, step_mw: float) -> float:
    """The power that moves the most energy in a day, if the periods that allow less are left out."""
    steps = np.sort(whole_steps(most_mw, step_mw))[::-1]
    return step_mw * max(steps[np.argmax(steps * np.arange(1, len(steps) + 1))], 1)


def with_even_limits(day: TradingDay) -> TradingDay:
    """The day of a battery that is alone, with the site's usual power and its widest range of charge."""
    battery, conditions = day.battery, day.conditions
    return replace(day, site=None).with_battery(
        charge_power_mw=_usual_power(conditions.most_charge_mw, day.step_mw),
        discharge_power_mw=_usual_power(conditions.most_discharge_mw, day.step_mw),
        min_soc=min(conditions.lowest_mwh.min() / battery.capacity_mwh, battery.start, battery.end),
        max_soc=max(conditions.highest_mwh.max() / battery.capacity_mwh, battery.start, battery.end),
        start_soc=battery.start,
        end_soc=battery.end,
    )


def _costs_on_site(scenarios: Array, day: TradingDay, even_day: TradingDay) -> StepCosts:
    """What a step costs the site, on average over a run at the even day's power. Periods with less are `CLOSED`."""
    conditions, even = day.conditions, even_day.conditions
    buy = -conditions.added_revenue(even.most_charge_mw, scenarios) / even_day.lattice.most
    sell = -conditions.added_revenue(-even.most_discharge_mw, scenarios) / even_day.lattice.most_out
    sell += day.step_mw * day.hours_per_period * day.wear_per_mwh_sold
    return StepCosts(
        np.where(conditions.most_charge_mw + _ROUNDING < even.most_charge_mw, CLOSED, buy),
        np.where(conditions.most_discharge_mw + _ROUNDING < even.most_discharge_mw, CLOSED, sell),
    ).with_impact(even_day)


def _lower_power(most_mw: Array, usual_mw: float, step_mw: float) -> float:
    """The usual power of the periods that allow less than the day's usual one, or that itself if they allow nothing."""
    lower = most_mw[(most_mw + _ROUNDING >= step_mw) & (most_mw + _ROUNDING < usual_mw)]
    return _usual_power(lower, step_mw) if len(lower) else usual_mw


def powers_on_site(scenarios: Array, day: TradingDay, even_day: TradingDay) -> list[Power]:
    """The even day's power, and a lower one at which most other periods can be used too."""
    battery, conditions = even_day.battery, day.conditions
    slower = even_day.with_battery(
        charge_power_mw=_lower_power(conditions.most_charge_mw, battery.most_charge_mw, day.step_mw),
        discharge_power_mw=_lower_power(conditions.most_discharge_mw, battery.most_discharge_mw, day.step_mw),
    )
    days = [even_day] if slower.battery == battery else [even_day, slower]
    return [Power(each.lattice, _costs_on_site(scenarios, day, each)) for each in days]


def powers_of_the_schedule(scenarios: Array, day: TradingDay, even_day: TradingDay) -> list[Power]:
    """Each pair of the limits at which the best schedule buys and sells. Beside reserves, every block has its own."""
    purchases_mw, conditions = day.best_schedule(scenarios.mean(axis=0)).purchases_mw, day.conditions
    used = conditions.most_charge_mw[purchases_mw > 0], conditions.most_discharge_mw[purchases_mw < 0]
    charge, discharge = (day.step_mw * np.unique(whole_steps(mw, day.step_mw))[-_MOST_LIMITS:] for mw in used)
    days = [even_day.with_battery(charge_power_mw=a, discharge_power_mw=b) for a, b in product(charge, discharge)]
    return [Power(each.lattice, _costs_on_site(scenarios, day, each)) for each in days]


def _fits(profiles: Array, phase: Phase, before: tuple[float, float], day: TradingDay) -> Array:
    """Whether each profile keeps the site's limits in the phase. before: the content's range at its start."""
    span = slice(phase.first, phase.stop)
    conditions, purchases_mw = day.conditions[span], day.step_mw * profiles[:, span]
    added = day.stored_by(purchases_mw).cumsum(axis=1)
    margins = [
        conditions.most_charge_mw - purchases_mw,
        conditions.most_discharge_mw + purchases_mw,
        before[0] + added - conditions.lowest_mwh,
        conditions.highest_mwh - before[1] - added,
    ]
    return np.min(margins, axis=(0, 2)) >= -_ROUNDING


def fitting_the_site(offers: list[Offer], day: TradingDay) -> list[Offer] | None:
    """The offers without the profiles that could break a limit of the site. None if a phase cannot do without them."""
    least = most = day.lattice.start
    fitting = []
    for phase, profiles in offers:
        fits = _fits(profiles, phase, (least, most), day)
        if phase.move and not fits[0]:
            return None
        profiles = outcomes = profiles[fits]
        if phase.action.round_trip and not phase.move:
            # The auction may skip it.
            outcomes = np.vstack([profiles, np.zeros(day.periods)])
        if not len(outcomes) or not _fits(outcomes, phase, (least, most), day).all():
            return None
        added = day.stored_by(day.step_mw * outcomes).sum(axis=1)
        least, most = least + added.min(), most + added.max()
        fitting.append(Offer(phase, profiles))
    return fitting


def with_moves_carried(phases: Sequence[Phase], powers: Sequence[Power]) -> list[Phase]:
    """The phases, in which a group of round trips takes over a fixed move beside it, and that move's hours.

    A site's limit on the charge forces small moves. On their own they would be left with the hours that no trip wants.
    """
    joined = list(phases[:1])
    for phase in phases[1:]:
        move, trip = sorted([joined[-1], phase], key=lambda each: each.action.round_trip)
        is_fixed_move = move.action != REST and not (move.action.round_trip or move.action.grouped)
        if is_fixed_move and trip.action.round_trip and trip.action.grouped and not trip.move:
            (more,) = move.sizes
            sizes = tuple(Size(size.bought + more.bought, size.sold + more.sold) for size in trip.sizes)
            both = trip._replace(first=joined[-1].first, stop=phase.stop, sizes=sizes, move=more)
            # The trip may have less power than the move had.
            if all(has_time_for(size, both, powers[trip.power].lattice) for size in sizes):
                joined[-1] = both
                continue
        joined.append(phase)
    return joined


def _moves_of(steps: Array) -> list[Phase]:
    """A schedule as moves, one for each run of purchases or of sales. Neighbours share the idle time between them."""
    active = np.flatnonzero(steps)
    runs = np.split(active, np.flatnonzero(np.diff(np.sign(steps[active]))) + 1) if len(active) else []
    cuts = [0, *((earlier[-1] + 1 + later[0]) // 2 for earlier, later in pairwise(runs)), len(steps)]
    moves = []
    for run, first, stop in zip(runs, cuts, cuts[1:], strict=False):
        total = int(steps[run].sum())
        size = Size(max(total, 0), max(-total, 0))
        moves.append(Phase(Action(np.sign(total), round_trip=False, grouped=True), int(first), int(stop), (size,)))
    return moves


def around_the_schedule(
    purchases_mw: Array, costs: StepCosts, day: TradingDay, most: Size, rules: Exchange
) -> list[Offer]:
    """The fixed schedule's moves. Those that gain most from a choice of their timing become groups."""
    steps = np.rint(purchases_mw / day.step_mw).astype(int)
    content, fixed, grouped, gains = day.lattice.start, [], [], []
    for phase in _moves_of(steps):
        own = Offer.over_the_day(phase, steps[None, phase.first : phase.stop], day.periods)
        side, profiles = phase.action.side, own.profiles[:0]
        if phase.sizes[0].of(side) <= most.of(side) * (phase.stop - phase.first):
            _, profiles = Offer.over_the_day(phase, choose_alternatives(phase, costs, most, rules.blocks), day.periods)
            profiles = profiles[_fits(profiles, phase, (content, content), day)]
        fixed.append(own)
        grouped.append(Offer(phase, profiles))
        gains.append(costs.profits(profiles).max(axis=0, initial=-np.inf).mean() - costs.profits(own.profiles).mean())
        content += day.stored_by(day.step_mw * own.profiles).sum()
    chosen: list[int] = []
    for number in np.argsort(gains)[::-1]:
        on_its_side = sum(fixed[other].phase.action.side == fixed[number].phase.action.side for other in chosen)
        if gains[number] > 0 and len(chosen) < rules.groups and on_its_side < rules.groups_per_side:
            chosen.append(number)
    return [grouped[number] if number in chosen else offer for number, offer in enumerate(fixed)]
