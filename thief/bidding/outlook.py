"""What a bid is expected to earn, and how sure that is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from thief.assets.schedules.schedule import Schedule
from thief.auction.orders import Order
from thief.bidding.bid import Bid
from thief.bidding.profits import profits_in, purchases_in, worst_rejection
from thief.bidding.strategy import centred
from thief.bidding.worst_case import worst_case
from thief.forecasting.forecast import band
from thief.support.arrays import Array


def has_blocks(orders: Sequence[Order] | None) -> bool:
    return any(order.is_block for order in orders or [])


def _risk(profits: Array) -> dict[str, float]:
    """The band of the scenarios' profits, and the share of them that are losses."""
    bounds = {f"{side}_profit": value.item() for side, value in band(profits[:, None]).items()}
    return bounds | {"loss_chance": float(np.mean(profits < 0))}


def profit_outlook(schedule: Schedule, prices: Array, scenarios: Array | None) -> dict[str, float]:
    """A fixed schedule's `expected_profit`, and with scenarios its band and its chance of loss."""
    outlook = {"expected_profit": float(schedule.profit(prices))}
    return outlook if scenarios is None else outlook | _risk(schedule.profit(scenarios))


def trades_of(bid: Bid) -> pd.DataFrame:
    """The `start`, the `end` and the `profit_outlook` of each round trip in the fixed schedule."""
    forecast, trips = bid.forecast, list(bid.schedule.round_trips())
    times, period = forecast.day.times, pd.Timedelta(hours=forecast.day.hours_per_period)
    trades = pd.DataFrame([profit_outlook(part, forecast.prices, forecast.scenarios) for *_, part in trips])
    trades.insert(0, "start", times[[first for first, _, _ in trips]])
    trades.insert(1, "end", times[[last for _, last, _ in trips]] + period)
    return trades


def _judged_at(bid: Bid) -> Array:
    """The prices at which the orders are judged. A fixed schedule takes the scenarios as they are, as its band does."""
    forecast = bid.forecast
    if forecast.scenarios is None:
        return forecast.prices[None]
    return centred(forecast.scenarios, forecast.prices, bid.trading) if has_blocks(bid.orders) else forecast.scenarios


def risk_of(bid: Bid) -> dict[str, float]:
    """The band of the orders' profit and their `loss_chance`, if there are scenarios."""
    return {} if bid.forecast.scenarios is None else _risk(profits_in(bid.orders_bid, _judged_at(bid), bid.trading))


def chances_of(bid: Bid) -> Array:
    """The share of the scenarios in which each order is accepted."""
    return bid.trading.accepted(bid.orders_bid, _judged_at(bid)).mean(axis=0)


def orders_outlook(bid: Bid) -> dict[str, float]:
    """The figures that docs/formats.md lists under that name."""
    forecast, orders, day = bid.forecast, bid.orders_bid, bid.trading
    prices = forecast.prices[None] if forecast.scenarios is None else centred(forecast.scenarios, forecast.prices, day)
    expected = {"expected_profit": float(profits_in(orders, prices, day).mean()) + 0.0}
    sold_mwh = day.hours_per_period * (-purchases_in(orders, prices, day)).clip(min=0).sum(axis=1).mean()
    expected["expected_cash"] = expected["expected_profit"] + float(sold_mwh) * day.wear_per_mwh_sold
    short_mwh, over_mwh = worst_rejection(orders, day)
    return expected | risk_of(bid) | worst_case(orders, day) | {"short_mwh": short_mwh, "over_mwh": over_mwh}
