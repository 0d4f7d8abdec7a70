"""Schedules and orders on a site, against slow optimisers that follow the rules word for word."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.bidding.test_strategy import assert_keeps_the_rules
from tests.literal import clear, extreme_prices, plain_day, random_rules, uncertain_prices
from thief.assets.midnight import plan_to_midnight
from thief.assets.site import COLUMNS, SiteDay
from thief.bidding.profits import profits_in
from thief.bidding.strategy import choose_orders
from thief.params import OrderParams, RealBattery
from thief.settlement.settle import settle, settle_schedule
from thief.support.errors import InputError
from thief.support.settings import validate


def on_site(day, **columns):
    values = {name: np.broadcast_to(columns.get(name, np.nan), day.periods).astype(float) for name in COLUMNS}
    return replace(day, site=SiteDay("site.csv", np.array([f"period {n}" for n in range(day.periods)]), **values))


def random_site(rng, day, share=0.3):
    def sometimes(*values):
        return np.where(rng.random(day.periods) < share, rng.choice(values, day.periods), np.nan)

    return on_site(
        day,
        max_charge_mw=sometimes(0, 0.25, 0.5),
        max_discharge_mw=sometimes(0, 0.5),
        min_soc=np.append(sometimes(0.1, 0.3)[:-1], np.nan),
        max_soc=sometimes(0.5, 0.8),
        generation_mw=np.fmax(sometimes(0.3, 1), sometimes(0.5, 2.5)),
        max_export_mw=np.fmin(sometimes(0, 0.5), sometimes(1, 1.5)),
        max_import_mw=sometimes(0, 0.25),
    )


def short_day(rng, periods, **battery):
    settings = {
        "capacity_mwh": rng.choice([1.5, 2.0]),
        "start_soc": rng.choice([0, 0.4]),
        "cost_per_mwh": rng.choice([0, 10]),
        "cycles_per_day": rng.choice([0.5, 2]),
        "charge_power_mw": rng.choice([0.5, 1]),
        "buy_fee": rng.choice([0, 15, -8]),
        "sell_fee": rng.choice([0, 4]),
    }
    day = plain_day(**settings | battery)
    return random_site(rng, replace(day, starts=day.starts[:periods]))


def limit(day, name, period, otherwise):
    value = getattr(day.site, name)[period]
    return otherwise if np.isnan(value) else value


def site_revenue(day, period, price, bought):
    """The best of curtailing in every step of 0.05 MW. All of the tests' volumes lie on that grid."""
    generation, most = limit(day, "generation_mw", period, 0), limit(day, "max_export_mw", period, np.inf)
    exports = [used - bought for used in np.arange(0, generation + 0.01, 0.05) if used - bought <= most + 1e-9]
    exports = [export for export in exports if -export <= limit(day, "max_import_mw", period, np.inf) + 1e-9]
    fee = {True: -day.sell_fees[period], False: day.buy_fees[period]}
    return day.hours_per_period * max((each * (price + fee[each > 0]) for each in exports), default=-np.inf)


def run_on_site(purchases, prices, day):
    """What the battery adds to the site's profit, and its last content. The profit is −inf if a limit is broken."""
    battery, hours = day.battery, day.hours_per_period
    content, taken_out, profit = battery.start * battery.capacity_mwh, 0, 0
    for period, (bought, price) in enumerate(zip(purchases, prices, strict=True)):
        out = hours * max(-bought, 0) / battery.discharge_efficiency
        content += hours * max(bought, 0) * battery.charge_efficiency - out
        taken_out += out
        margins = [
            min(battery.most_charge_mw, limit(day, "max_charge_mw", period, np.inf)) - bought,
            min(battery.most_discharge_mw, limit(day, "max_discharge_mw", period, np.inf)) + bought,
            content / battery.capacity_mwh - limit(day, "min_soc", period, 0),
            limit(day, "max_soc", period, 1) - content / battery.capacity_mwh,
            battery.cycles_per_day * battery.capacity_mwh - taken_out,
        ]
        if min(margins) < -1e-7:
            return -np.inf, content
        profit += site_revenue(day, period, price, bought) - site_revenue(day, period, price, 0)
    return profit - battery.cost_per_mwh * taken_out, content


def best_in_any_volume(prices, day, with_battery=True):
    """The site's profit, by one linear programme for each way in which battery and connection can point."""
    battery, periods, best = day.battery, day.periods, -np.inf
    for ways in product([(1, 1), (1, -1), (-1, 1)], repeat=periods):
        charges, exports = np.array(ways).T
        # The variables are each period's flow of the battery, then of the connection, both in their own direction.
        added = np.diag(np.where(charges > 0, battery.charge_efficiency, -1 / battery.discharge_efficiency))
        content = np.hstack([added.cumsum(axis=0), np.zeros((periods, periods))])
        used = np.hstack([np.diag(charges), np.diag(exports)])
        taken_out = np.append(-added.sum(axis=0).clip(max=0), np.zeros(periods))
        revenue = exports * (prices + np.where(exports > 0, -day.sell_fees, day.buy_fees))
        rows, bounds, start = [(taken_out, battery.cycles_per_day * battery.capacity_mwh)], [], battery.start
        for t in range(periods):
            rows += [(used[t], limit(day, "generation_mw", t, 0)), (-used[t], 0)]
            if with_battery:
                rows.append((content[t], (limit(day, "max_soc", t, 1) - start) * battery.capacity_mwh))
                rows.append((-content[t], (start - limit(day, "min_soc", t, 0)) * battery.capacity_mwh))
            power, name = (battery.most_charge_mw, "charge") if charges[t] > 0 else (1, "discharge")
            bounds.append((0, min(power, limit(day, f"max_{name}_mw", t, np.inf)) * with_battery))
        bounds += [
            (0, limit(day, "max_export_mw" if exports[t] > 0 else "max_import_mw", t, None)) for t in range(periods)
        ]
        costs = battery.cost_per_mwh * taken_out - np.append(np.zeros(periods), revenue)
        result = linprog(costs, *zip(*rows, strict=True), content[-1:], [0], bounds)
        best = max(best, -result.fun) if result.success else best
    return best


def profit_or_refusal(prices, day):
    try:
        schedule = day.best_schedule(prices)
    except InputError as error:
        assert str(error).startswith("site.csv: ")
        return -np.inf
    settled = settle_schedule(schedule, prices, day)
    assert not settled.left_to_buy_mw.any() and settled.profit == pytest.approx(schedule.profit(prices))
    return settled.profit


@pytest.mark.parametrize("seed", range(16))
def test_a_schedule_in_any_volume_equals_the_literal_optimum(seed):
    rng = np.random.default_rng(seed)
    day, prices = short_day(rng, 3, step_mw=None), rng.uniform(-80, 150, 3)
    literal = best_in_any_volume(prices, day) - best_in_any_volume(prices, day, with_battery=False)
    assert profit_or_refusal(prices, day) == pytest.approx(literal, abs=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_a_schedule_in_steps_equals_the_best_of_all_schedules(seed):
    rng = np.random.default_rng(seed)
    day, prices = short_day(rng, 5, step_mw=0.5, start_soc=0), rng.uniform(-80, 150, 5)
    outcomes = [run_on_site(flows, prices, day) for flows in product([-1, -0.5, 0, 0.5, 1], repeat=5)]
    literal = max((profit for profit, content in outcomes if content <= day.lattice.end[1]), default=-np.inf)
    assert profit_or_refusal(prices, day) == pytest.approx(literal, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_site_without_limits_changes_no_profit(seed):
    rng = np.random.default_rng(seed)
    day = plain_day([24, 96][seed % 2], step_mw=[None, 0.1][seed // 2], buy_fee=5, discharge_power_mw=0.7)
    prices = uncertain_prices(rng, day.periods)[0] - 60
    alone, unlimited = day.best_schedule(prices), on_site(day, max_export_mw=9).best_schedule(prices)
    assert unlimited.profit(prices) == pytest.approx(alone.profit(prices), abs=1e-3)
    assert unlimited.discharge_mw.max() == pytest.approx(0.7) and unlimited.charge_mw.max() == pytest.approx(1)


def test_generation_that_would_be_curtailed_is_stored_for_nothing():
    day = on_site(plain_day(step_mw=None, cost_per_mwh=0), generation_mw=3 * (np.arange(24) == 12), max_export_mw=1)
    prices = np.full(24, 100.0)
    assert day.best_schedule(prices).profit(prices) == pytest.approx(100 * 0.95**2)


def a_working_site(rng, periods):
    hours = np.arange(periods) * 24 / periods

    def between(first, stop, value):
        return np.where((first <= hours) & (hours < stop), value, np.nan)

    kinds = [
        {"generation_mw": (2 * np.sin((hours - 6) * np.pi / 12)).clip(min=0).round(1), "max_export_mw": 1},
        {"max_charge_mw": between(1, 4, 0), "max_discharge_mw": between(18, 20, 0.5)},
        {"min_soc": between(8, 12, 0.3), "max_soc": between(12, 16, 0.7)},
        {"max_export_mw": 0.6},
    ]
    return {name: values for number in rng.choice(4, 2) for name, values in kinds[number].items()}


@pytest.mark.parametrize("seed", range(16))
def test_whatever_a_literal_auction_accepts_fits_the_site(seed):
    rng = np.random.default_rng(seed)
    day = plain_day(rng.choice([24, 25, 96], p=[0.6, 0.2, 0.2]), charge_power_mw=rng.choice([0.6, 1]), buy_fee=3)
    day = on_site(day, **a_working_site(rng, day.periods)) if seed % 4 else random_site(rng, day, 0.1)
    scenarios, rules = uncertain_prices(rng, day.periods, 30), random_rules(rng)
    orders = choose_orders(scenarios.mean(axis=0), scenarios, day, rules)
    assert_keeps_the_rules(orders, day, rules)
    for prices in [*extreme_prices(rng, day.periods)[::3], *uncertain_prices(rng, day.periods, 3)]:
        purchases = np.zeros(day.periods)
        for order in clear(orders, prices, rng):
            purchases[order.periods] += np.multiply(order.volumes_mw, 1 if order.side == "buy" else -1)
        profit, content = run_on_site(purchases, prices, day)
        assert profit > -np.inf and content <= day.lattice.step_out
    assert settle(orders, prices, day).profit == pytest.approx(profit)
    assert profits_in(orders, prices[None], day) == pytest.approx([profit])


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_on_a_site_groups_still_earn_more_on_unseen_prices(seed):
    rng = np.random.default_rng(seed)
    day = on_site(plain_day(), **a_working_site(rng, 24))
    scenarios, unseen = uncertain_prices(rng, count=150), uncertain_prices(rng, count=150)
    orders, fixed = (choose_orders(scenarios.mean(axis=0), each, day, OrderParams()) for each in (scenarios, None))
    assert profits_in(orders, unseen, day).mean() > 1.02 * profits_in(fixed, unseen, day).mean()


@pytest.mark.parametrize("step_mw", [None, 0.1])
@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"min_soc": {1: 0.99, 9: 1}}, "the period from period 1 cannot be met"),
        ({"min_soc": {5: 0.8, 20: 0.5}, "max_soc": {6: 0.1}}, "the period from period 6 cannot be met"),
        ({"min_soc": {5: 0.8}, "max_soc": {9: 0.5}, "max_export_mw": dict.fromkeys(range(10), 0)}, "period 9 cannot"),
        ({"min_soc": {23: 0.5}}, "to end_soc 0 by the end of the period from period 23"),
    ],
)
def test_limits_that_cannot_be_met_name_the_first_such_period(limits, words, step_mw):
    columns = {name: [rows.get(period, np.nan) for period in range(24)] for name, rows in limits.items()}
    with pytest.raises(InputError, match=f"^site.csv: .*{words}"):
        on_site(plain_day(step_mw=step_mw), **columns).best_schedule(np.arange(24.0))


def test_fees_follow_the_local_weekday():
    fee = {"Mon-Fri": {"07:00": 30, "22:00": 10}, "sat": 5, "sunday": 0}
    # Friday's auction in Helsinki ends with the first hour of Saturday.
    day = replace(plain_day(buy_fee=fee), starts=60 * np.arange(1, 25), weekdays=np.array([4] * 23 + [5]))
    assert day.buy_fees.tolist() == [10] * 6 + [30] * 15 + [10] * 2 + [5]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"buy_fee": {"mon-fri": 3}}, "buy_fee: Saturday has no fee"),
        ({"buy_fee": {"mon-sat": 3, "sat-sun": 1}}, "Saturday is named twice"),
        ({"sell_fee": {"mon-sun": 3, "07:00": 1}}, "'07:00' is not a weekday"),
        ({"end_soc": "fre"}, "end_soc: should be a share of the capacity from 0 to 1, or `free`, not 'fre'"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        validate(RealBattery, settings, source="params.yaml")


@pytest.mark.parametrize("seed", range(3))
def test_the_charge_at_midnight_is_the_best_for_both_days(seed):
    rng = np.random.default_rng(seed)
    day = plain_day(capacity_mwh=8, step_mw=None, cycles_per_day=0.7, start_soc=0.2, end_soc="free")
    today, tomorrow = uncertain_prices(rng, count=2) + np.array([[0], [rng.choice([20, 60])]])

    def over_both_days(midnight):
        first = day.with_battery(end_soc=midnight).best_schedule(today).profit(today)
        second = plan_to_midnight(day.with_battery(start_soc=midnight), tomorrow)
        return first + second.schedule.profit(tomorrow)

    chosen = plan_to_midnight(day, today, (day, tomorrow)).day.battery.end
    assert chosen > 0 and over_both_days(chosen) >= max(map(over_both_days, np.linspace(0, 1, 11))) - 1e-3
