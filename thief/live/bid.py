"""A live forecast's orders, and what they are expected to earn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from thief.assets.day import TradingDay
from thief.auction.clearing import accepted_at
from thief.auction.orders import Order
from thief.bidding.files.order_file import order_table
from thief.bidding.profits import profits_in, worst_rejection
from thief.bidding.strategy import centred, choose_orders
from thief.forecasting.scenarios import BAND, quantiles
from thief.params import OrderParams
from thief.support.arrays import Array


@dataclass(frozen=True)
class Bid:
    """The orders for one day.

    times: the start of each period. chances: the share of the scenarios in which each order is accepted.
    outlook: the figures that docs/formats.md lists, by name.
    """

    orders: Sequence[Order]
    times: pd.DatetimeIndex
    chances: Array
    outlook: dict[str, float]

    @property
    def table(self) -> pd.DataFrame:
        """The rows of the order file."""
        return order_table(self.orders, self.times)

    @property
    def has_blocks(self) -> bool:
        return any(order.is_block for order in self.orders)

    def in_words(self, currency: str) -> list[str]:
        """Sentences on what is bid, what it should earn, and what a paradoxical rejection would leave."""
        if not self.orders:
            return ["There are no orders, as no trade is expected to pay."]
        outlook = self.outlook
        what = "let the auction choose the timing" if self.has_blocks else "are the fixed schedule"
        sentences = [f"The orders {what}. Their expected profit is {outlook['expected_profit']:z,.2f} {currency}."]
        if "loss_chance" in outlook:
            sentences.append(
                f"The 90% band of that profit is {outlook['low_profit']:z,.0f} to {outlook['high_profit']:z,.0f}, and "
                f"the chance of loss is {outlook['loss_chance']:.0%}."
            )
        if self.has_blocks:
            sentences.append(
                "If the auction rejects one block although its price was met (a paradoxical rejection), the battery "
                f"is left at most {outlook['short_mwh']:.2f} MWh short or {outlook['over_mwh']:.2f} MWh over."
            )
        return sentences


def make_bid(
    forecast: Array, scenarios: Array | None, times: pd.DatetimeIndex, day: TradingDay, rules: OrderParams | None
) -> Bid:
    """Choose the orders, and judge them on the scenarios, or without any on the forecast."""
    orders = choose_orders(forecast, scenarios, day, rules)
    prices = forecast[None] if scenarios is None else scenarios
    around_the_forecast = centred(prices, forecast, day)
    outlook = {"expected_profit": float(profits_in(orders, around_the_forecast, day).mean()) + 0.0}
    # A fixed schedule keeps the band that is printed for it, which comes from the scenarios as they are.
    if any(order.is_block for order in orders):
        prices = around_the_forecast
    if scenarios is not None:
        profits = profits_in(orders, prices, day)
        low, high = quantiles(profits[:, None], BAND)[:, 0].tolist()
        outlook |= {"low_profit": low, "high_profit": high, "loss_chance": float(np.mean(profits < 0))}
    outlook["short_mwh"], outlook["over_mwh"] = worst_rejection(orders, day)
    return Bid(orders, times, accepted_at(orders, prices).mean(axis=0), outlook)
