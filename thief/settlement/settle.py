"""The one settlement: from orders and prices to the battery's schedule, its profit and its next charge."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from thief.assets.day import TradingDay
from thief.assets.schedules.schedule import Schedule
from thief.auction.orders import Order, plain_orders, purchases_of
from thief.settlement.repair import repaired
from thief.support.arrays import Array

# MW. A recorded schedule is rounded, and a battery that misses it by less than this has followed it.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Settlement:
    """What came of a day's orders.

    accepted: the share of each order that the auction accepted, (orders,).
    schedule: what the battery does. It follows the accepted orders as far as its limits allow, and a result that
        does not fit is `repaired`.
    left_to_buy_mw: what must be bought elsewhere to run it, (periods,). Where it is negative, that much must be sold.
        Our own orders leave nothing, unless the auction rejects one paradoxically.
    profit: of the schedule, so whatever is left to trade counts at the auction's prices.
    end_soc: the charge with which the next day starts, as a share of the capacity.
    """

    accepted: Array
    schedule: Schedule
    left_to_buy_mw: Array
    profit: float
    end_soc: float


def _within_limits(purchases_mw: Array, day: TradingDay) -> tuple[Array, Array]:
    """As much of each period's purchase or sale as the battery can follow, and its content after each period."""
    battery, conditions = day.battery, day.conditions
    stored_per_mw = day.hours_per_period * battery.charge_efficiency
    taken_per_mw = day.hours_per_period / battery.discharge_efficiency
    empty, full = battery.min_soc * battery.capacity_mwh, battery.max_soc * battery.capacity_mwh
    content, throughput_left = battery.start * battery.capacity_mwh, battery.throughput_mwh
    limits = conditions.most_charge_mw, conditions.most_discharge_mw, conditions.lowest_mwh, conditions.highest_mwh
    flows, contents = [], []
    for wanted, charge_mw, discharge_mw, lowest, highest in np.column_stack([purchases_mw, *limits]).tolist():
        # After a rejection the content may be outside a site's limits. It then moves no further out.
        most_in = max(min(charge_mw, (highest - content) / stored_per_mw), 0)
        most_out = max(min(discharge_mw, min(content - lowest, throughput_left) / taken_per_mw), 0)
        flow = min(max(wanted, -most_out), most_in)
        if abs(flow - wanted) < _ROUNDING:
            flow = wanted
        content += flow * (stored_per_mw if flow > 0 else taken_per_mw)
        content = min(max(content, empty), full)
        throughput_left = max(throughput_left + min(flow, 0) * taken_per_mw, 0)
        flows.append(flow)
        contents.append(content)
    return np.array(flows), np.array(contents).round(9) + 0


def settle(
    orders: Sequence[Order],
    prices: Array,
    day: TradingDay,
    accepted: Array | None = None,
    purchases_mw: Array | None = None,
    *,
    moves_prices: bool = False,
) -> Settlement:
    """Settle a day's orders at its prices, (periods,).

    accepted: the exchange's own result, as the accepted share of each order. By default it follows from the prices.
    purchases_mw: what that result traded, (periods,). By default each order trades its share in all of its periods.
    moves_prices: whether the battery's `price_impact` applies. It does in a backtest. Real prices include it.
    """
    if day.battery.price_impact and not moves_prices:
        day = day.with_battery(price_impact=0)
    is_a_result = accepted is not None
    if accepted is None:
        accepted = day.accepted(orders, prices[None])[0].astype(float)
    if purchases_mw is None:
        purchases_mw = accepted @ purchases_of(orders, day.periods)
    flows_mw, stored_mwh = _within_limits(purchases_mw, day)
    if is_a_result:
        flows_mw, stored_mwh = _within_limits(repaired(purchases_mw, flows_mw, stored_mwh[-1], prices, day), day)
    schedule = replace(day.schedule_of(flows_mw), stored_mwh=stored_mwh)
    end_soc = float(stored_mwh[-1] / day.battery.capacity_mwh)
    return Settlement(accepted, schedule, flows_mw - purchases_mw, float(schedule.profit(prices)), end_soc)


def settle_schedule(schedule: Schedule, prices: Array, day: TradingDay) -> Settlement:
    """Settle a fixed schedule, which is the simplest set of orders."""
    return settle(plain_orders(schedule.purchases_mw, day.limits), prices, day)


def settled_periods(settlement: Settlement, prices: Array, times: pd.DatetimeIndex) -> pd.DataFrame:
    """The schedule to run, by time, with the prices and with what is left to trade elsewhere."""
    left = settlement.left_to_buy_mw
    to_trade = {"left_to_buy_mw": left.clip(min=0) + 0, "left_to_sell_mw": (-left).clip(min=0) + 0}
    return pd.DataFrame({"price": prices, **settlement.schedule.columns(prices), **to_trade}, times)
