"""Offers of reserve: a bid at one of the morning's gates. The backtest and `thief offer` both make them here.

1. The battery's programme plans the day, with each block of this gate and the later ones at its expected income.
2. A block's opportunity cost is what that plan would earn more elsewhere without it.
3. Paid as cleared, every further MW is offered at its opportunity cost, as far as the battery can hold them all.
4. Paid as bid, the planned MW are offered at the price with the best expected gain over that cost.

Selling less never needs more of the battery. So if it can hold all that is offered, it can hold any awards.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from math import ceil

import numpy as np

from thief.assets.battery import Battery
from thief.assets.reserves import Award, holding_cost, units_paid
from thief.assets.schedules.programme import Solution
from thief.bidding.reserve_plan import ReservePlanner, planner_for
from thief.forecasting.forecast import Forecast
from thief.market.delivery import DeliveryDay
from thief.market.reserves import TITLES, Block, Product, blocks_of
from thief.support.arrays import Array

_MOST_PRICES_A_BLOCK = 8
# EUR for each MW. A block that is not expected to pay is still worth an offer, as its price may surprise.
_LEAST_WEIGHT = 0.01
# Later gates are planned in fractions of a step, which overstates what they bring.
_SHARE_OF_LATER_INCOME = 0.9


@dataclass(frozen=True)
class Offer:
    """So many MW of a block, at a price in the product's own unit. A block may have several, at rising prices.

    day_ahead_given_up: the day-ahead profit that is lost if it wins. opportunity_cost: that, and any later reserve.
    expected_price: the median of the highest winning price. chance: that the offer wins.
    """

    block: Block
    mw: float
    price: float
    day_ahead_given_up: float = 0
    opportunity_cost: float = 0
    expected_price: float = np.nan
    chance: float = np.nan

    @property
    def if_won(self) -> Award:
        return Award(self.block, self.mw, self.price)


def _best_price(block: Block, day: DeliveryDay, winning: Array, cost: float) -> tuple[float, float]:
    """Paid as bid: the price with the highest expected gain over the cost of one MW, and that gain."""
    prices = np.floor(100 * winning) / 100
    chances = (winning >= prices[:, None]).mean(axis=1)
    gains = chances * (prices * units_paid(block, day) - holding_cost(block, day) - cost)
    return float(prices[gains.argmax()]), float(gains.max())


def _expected_income(block: Block, day: DeliveryDay, winning: Array) -> float:
    """Of one MW that costs nothing else. winning: the scenarios of the highest winning price."""
    if block.product.pricing == "as_bid":
        return _best_price(block, day, winning, 0)[1]
    return float(winning.mean()) * units_paid(block, day) - holding_cost(block, day)


@dataclass(frozen=True)
class _Gate:
    """The pricing of one gate's offers. is_open: whether each of the planner's blocks is sold there, and not later."""

    planner: ReservePlanner
    plan: Solution
    is_open: Array
    winning: Mapping[Block, Array]

    def _with_steps(self, number: int, steps: float) -> Solution | None:
        """The plan with another volume in one block. Later gates adapt to it, and this gate's other blocks cannot."""
        least = np.where(self.is_open, self.plan.sold, 0)
        least[number] = steps
        return self.planner.best(least, np.where(self.is_open, least, self.planner.most_steps), whole=False)

    def _offer(self, number: int, without: Solution | None, sold: Solution | None) -> Iterator[Offer]:
        """For the steps that lie between two plans."""
        if without is None or sold is None:
            return
        planner, block, day = self.planner, self.planner.blocks[number], self.planner.day
        mw = round(float(sold.sold[number] - without.sold[number]) * block.product.step_mw, 6)
        cost = max(without.profit - (sold.profit - mw * planner.income[number]), 0)
        given_up = max(planner.day_ahead_profit(without) - planner.day_ahead_profit(sold), 0)
        winning = self.winning[block]
        price = ceil(round(100 * (cost / mw + holding_cost(block, day)) / units_paid(block, day), 4)) / 100
        if block.product.pricing == "as_bid":
            price = max(price, _best_price(block, day, winning, cost / mw)[0])
        chance = float(np.mean(winning >= price))
        yield Offer(block, mw, price, round(given_up, 2), round(cost, 2), round(float(np.median(winning)), 2), chance)

    def _most_that_fits(self) -> Array:
        """The planned steps, and in a block that is paid as cleared as many more as the battery can hold."""
        planner, planned = self.planner, np.where(self.is_open, self.plan.sold, 0)
        grows = self.is_open & np.array([block.product.pricing == "as_cleared" for block in planner.blocks])
        if not grows.any():
            return planned
        # Only what fits counts here. What it costs goes into the price.
        free = planner.trading.with_battery(cost_per_mwh=0, buy_fee=0, sell_fee=0, price_impact=0)
        fitting = replace(planner, trading=free, prices=0 * planner.prices, income=planner.income.clip(_LEAST_WEIGHT))
        most = fitting.best(planned, np.where(grows, planner.most_steps, planned))
        return planned if most is None else most.sold

    def offers(self) -> list[Offer]:
        offers: list[Offer] = []
        with_steps = cache(self._with_steps)
        for number, steps in enumerate(self._most_that_fits()):
            is_as_bid = self.planner.blocks[number].product.pricing == "as_bid"
            volumes = np.unique(np.linspace(0, steps, 2 if is_as_bid else _MOST_PRICES_A_BLOCK + 1).round())
            for fewer, more in pairwise(volumes):
                offers += self._offer(number, with_steps(number, fewer), with_steps(number, more))
        return _merged(offers)


def _merged(offers: Sequence[Offer]) -> list[Offer]:
    """With one offer for a block's neighbours that have the same price."""
    merged: list[Offer] = []
    for offer in offers:
        if merged and (last := merged[-1]).block == offer.block and last.price >= offer.price:
            sums = ("mw", "day_ahead_given_up", "opportunity_cost")
            merged[-1] = replace(last, **{name: round(getattr(last, name) + getattr(offer, name), 6) for name in sums})
        else:
            merged.append(offer)
    return merged


def make_offers(
    forecast: Forecast, battery: Battery, auction: str, winning: Mapping[Product, Array | None]
) -> tuple[list[Offer], list[str]]:
    """A battery's offers in one auction, beside the `awards` that it has, and warnings.

    winning: for the products of this gate and the later ones, what `ReservePrices.scenarios` gives.
    """
    priced = {product: scenarios for product, scenarios in winning.items() if scenarios is not None}
    if not any(product.auction == auction for product in priced):
        return [], [f"No {TITLES[auction]} is offered, as there are no earlier prices to forecast from."]
    day, blocks = forecast.day, blocks_of(priced)
    by_block = dict(zip(blocks, np.hstack(list(priced.values())).T, strict=True))
    is_open = np.array([block.product.auction == auction for block in blocks])
    income = np.array([_expected_income(block, day, by_block[block]) for block in blocks])
    planner = planner_for(forecast, battery, blocks, np.where(is_open, income, _SHARE_OF_LATER_INCOME * income))
    if not planner.most_steps[is_open].any():
        product = blocks[is_open.argmax()].product
        return [], [
            f"No {TITLES[auction]} is offered, as the smallest offer is {product.step_mw:g} MW. That needs as much "
            f"prequalified, with {product.step_mw * product.power_factor:g} MW of power and "
            f"{product.energy_hours:g} hours of energy each way that it is sold."
        ]
    for attempt, plan in planner.attempts(whole=is_open):
        offers = _Gate(attempt, plan, is_open, by_block).offers()
        if planner.can_hold([offer.if_won for offer in offers]):
            return offers, []
    return [], [f"No {TITLES[auction]} is offered, as no schedule was found that keeps to it and to any awards."]
