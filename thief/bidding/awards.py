"""What became of one auction's offers. The user's own result outranks what the published prices imply."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import isnan
from typing import Literal

from thief.assets.reserves import Award
from thief.bidding.offers import Offer
from thief.forecasting.reserve_prices import ReservePrices


@dataclass(frozen=True)
class Sold:
    """An auction's awards. While its result is not known, they are `assumed`: all that was offered."""

    auction: str
    awards: Sequence[Award]
    known_from: Literal["result", "prices", "assumed"]


def as_offered(auction: str, offers: Sequence[Offer]) -> Sold:
    return Sold(auction, [offer.if_won for offer in offers], "assumed")


def by_published_prices(auction: str, offers: Sequence[Offer], prices: ReservePrices, day: date) -> Sold:
    """An offer wins if its price is at most the highest that won. Paid as cleared, it then gets that price."""
    awards = []
    for offer in offers:
        product = offer.block.product
        if isnan(highest := prices.published(product.marginal, offer.block, day)):
            return as_offered(auction, offers)
        if offer.price <= highest:
            awards.append(Award(offer.block, offer.mw, highest if product.pricing == "as_cleared" else offer.price))
    return Sold(auction, awards, "prices")


def _with_price(award: Award, offers: Sequence[Offer], prices: ReservePrices, day: date) -> Award:
    """Where a result gives none: the published one if it is paid as cleared, and else that of the cheapest offers."""
    product = award.block.product
    if not isnan(award.price):
        return award
    if product.pricing == "as_cleared" and not isnan(cleared := prices.published(product.marginal, award.block, day)):
        return replace(award, price=cleared)
    paid, left = 0.0, award.mw
    for offer in (offer for offer in offers if offer.block.name == award.block.name):
        paid, left = paid + min(offer.mw, left) * offer.price, max(left - offer.mw, 0)
    return replace(award, price=paid / award.mw)


def by_result(auction: str, result: Sequence[Award], offers: Sequence[Offer], prices: ReservePrices, day: date) -> Sold:
    """result: the user's awards, whose price may be NaN."""
    return Sold(auction, [_with_price(award, offers, prices, day) for award in result if award.mw], "result")


def never_offered(awards: Sequence[Award], offers: Sequence[Offer]) -> list[str]:
    """The names of the blocks that have more MW awarded than offered."""
    excess: dict[str, float] = {}
    for award in awards:
        excess[award.block.name] = excess.get(award.block.name, 0) + award.mw
    for offer in offers:
        excess[offer.block.name] = excess.get(offer.block.name, 0) - offer.mw
    return [name for name, mw in excess.items() if mw > 1e-6]
