"""A slow auction and a slow battery that follow the rules word for word, and random days to try them on."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np

from thief.assets.day import TradingDay
from thief.market.limits import PriceLimits
from thief.params import OrderParams, RealBattery

LIMITS = PriceLimits(-500, 4000)


def surplus(order, prices):
    """Exactly, for prices in cents."""
    limit = Fraction(round(order.limit_price * 100), 100)
    total = sum(
        Fraction(round(volume * 10), 10) * (limit - Fraction(round(prices[period] * 100), 100))
        for period, volume in zip(order.periods, order.volumes_mw, strict=True)
    )
    return total if order.side == "buy" else -total


def families(orders):
    """The orders, split into sets whose acceptance does not depend on each other."""
    by_name, found = {order.name: order for order in orders}, {}
    for order in orders:
        head = by_name[order.parent] if order.parent else order
        found.setdefault(head.group or min(head.name, head.loop or head.name), []).append(order)
    return list(found.values())


def allowed(chosen, surpluses):
    names = {order.name for order in chosen}
    return (
        sum(bool(order.group) for order in chosen) <= 1
        and all(order.loop in names for order in chosen if order.loop)
        and all(order.parent in names and surpluses[order.name] >= 0 for order in chosen if order.parent)
        and sum(surpluses[name] for name in names) >= 0
    )


def best_outcomes(family, prices):
    """Each allowed set with the most welfare, to which no order could be added. There are several only in a tie."""
    surpluses = {order.name: surplus(order, prices) for order in family}
    sets = [set(chosen) for count in range(3) for chosen in combinations(family, count) if allowed(chosen, surpluses)]
    welfare = [sum(surpluses[order.name] for order in chosen) for chosen in sets]
    best = [chosen for chosen, value in zip(sets, welfare, strict=True) if value == max(welfare)]
    return [chosen for chosen in best if not any(chosen < other for other in best)]


def clear(orders, prices, rng):
    """The accepted orders. A tie is broken at random."""
    outcomes = [best_outcomes(family, prices) for family in families(orders)]
    return [order for tied in outcomes for order in tied[rng.integers(len(tied))]]


def run_battery(accepted, prices, day):
    """The profit and the last content. It fails where the battery would leave its limits."""
    battery, hours = day.battery, day.hours_per_period
    content, taken_out, profit = battery.start * battery.capacity_mwh, 0, 0
    for period, price in enumerate(prices):
        bought, sold = (
            sum(o.volumes_mw[period - o.first] for o in accepted if o.side == side and period in o.periods)
            for side in ("buy", "sell")
        )
        assert not (bought and sold) and max(bought, sold) <= battery.power_mw + 1e-9
        out = hours * sold / battery.discharge_efficiency
        content += hours * bought * battery.charge_efficiency - out
        taken_out += out
        assert battery.min_soc - 1e-7 <= content / battery.capacity_mwh <= battery.max_soc + 1e-7
        profit += hours * (sold * (price - day.sell_fees[period]) - bought * (price + day.buy_fees[period]))
    assert battery.cycles_per_day is None or taken_out <= battery.cycles_per_day * battery.capacity_mwh + 1e-7
    return profit - battery.cost_per_mwh * taken_out, content


def plain_day(periods=24, **battery):
    """Of the shipped battery, unless told otherwise."""
    minutes = 60 if periods < 30 else 15
    settings = {"cycles_per_day": 2, "step_mw": 0.1} | battery
    return TradingDay(RealBattery(**settings), minutes / 60, minutes * np.arange(periods) % 1440, LIMITS)


def random_day(rng):
    power = rng.choice([0.1, 0.35, 1, 1, 2.5, 50])
    low, high = rng.choice([0, 0, 0.1]), rng.choice([1, 1, 0.9])
    start = rng.choice([low, low, high, rng.uniform(low, high)])
    cycles = [None, 0.6, 1, 1.5, 2, 2][rng.integers(6)]
    return plain_day(
        rng.choice([23, 24, 24, 25, 92, 96, 100]),
        power_mw=power,
        capacity_mwh=power * rng.choice([1.5, 2, 2, 4, 8]),
        charge_efficiency=rng.choice([1, 0.95, 0.87]),
        discharge_efficiency=rng.choice([1, 0.95, 0.92]),
        min_soc=low,
        max_soc=high,
        start_soc=start,
        end_soc=start if cycles == 0.6 else rng.choice([start, low, 0.5]),
        cycles_per_day=cycles,
        cost_per_mwh=rng.choice([0, 25, 60]),
        step_mw=[None, 0.1, 0.2 if power > 2 else 0.05][rng.integers(3)],
        buy_fee=[0, 12.5, {"07:00": 40, "21:30": 5}][rng.integers(3)],
        sell_fee=[0, -3, {"10:00": 8, "16:00": 0}][rng.integers(3)],
    )


def random_rules(rng):
    choices = {"groups": [0, 1, 3, 3, 5], "blocks": [1, 4, 8], "linked_groups": [0, 1, 3, 3], "loops": [0, 1, 3]}
    return OrderParams(**{name: int(rng.choice(values)) for name, values in choices.items()})


def uncertain_prices(rng, periods=24, count=60, swing=50):
    """Simulated scenarios with two peaks, whose height and timing vary."""
    hours = np.linspace(0, 24, periods, endpoint=False)
    shifts, swings = rng.normal(0, 1.2, (count, 1)), swing * rng.lognormal(0, 0.5, (count, 1))
    return (80 - swings * np.cos((hours - 2 - shifts) * np.pi / 6) + rng.normal(0, 8, (count, periods))).round(2)


def extreme_prices(rng, periods):
    """Each half of the day at a limit or next to one, then limits and spikes at random."""
    ends = [LIMITS.floor, LIMITS.floor + 0.01, 0, LIMITS.cap]
    halves = [np.where(np.arange(periods) < periods / 2, *pair) for pair in product(ends, repeat=2)]
    return [*halves, *rng.choice(ends, (3, periods)), *rng.uniform(*LIMITS, (2, periods)).round(2)]
