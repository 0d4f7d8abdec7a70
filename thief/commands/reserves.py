"""What `thief offer`, `forecast` and `bid` share: a battery's reserve, from the record and from the user's awards."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from thief.assets.battery import Battery
from thief.bidding.awards import Sold, never_offered
from thief.bidding.files.offer_file import read_awards
from thief.forecasting.reserve_prices import reserve_prices_in
from thief.market.data import MarketData
from thief.market.delivery import DeliveryDay
from thief.market.reserves import TITLES, by_auction
from thief.params import Params
from thief.record.folders import unless_it_cannot_be_recorded
from thief.record.reserves import AWARDS, Ledger
from thief.support.errors import InputError


def take_awards(path: Path, ledger: Ledger, battery: Battery, day: DeliveryDay, params: Params, record: bool) -> None:
    """Enter the user's result. It speaks for each auction of which it names a block, and must fit the battery."""
    auctions = {**by_auction(battery.settings.products), **ledger.products}
    if not auctions:
        raise InputError("--awards: the battery offers no reserve. Set battery.reserves, as docs/reserves.md says.")
    products = [product for own in auctions.values() for product in own]
    awards = read_awards(path, products, day, battery.name, ledger.market.date_order)
    named = by_auction(award.block.product for award in awards)
    for auction in named:
        ledger.products[auction] = auctions[auction]
        ledger.results[auction] = [award for award in awards if award.block.product.auction == auction]
    try:
        replace(battery, awards=[award for own in ledger.results.values() for award in own]).trading_day(day)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for auction in named if record else ():
        with unless_it_cannot_be_recorded("result", "later commands need --awards again"):
            ledger.store(AWARDS, auction, params.model_copy(update={"battery": battery.settings}))


def _doubts(sold: Sold, ledger: Ledger) -> list[str]:
    title = TITLES[sold.auction]
    if sold.known_from == "assumed" and sold.awards:
        return [f"The {title} result is not known, so all that was offered is held back. To give it, pass --awards."]
    if blocks := never_offered(sold.awards, ledger.offers.get(sold.auction, [])):
        return [f"More {title} was won in {', '.join(blocks)} than the record has offers for. It is all held back."]
    return []


def with_sold_reserve(
    battery: Battery, ledger: Ledger, data: MarketData, *, but_for: Collection[str] = ()
) -> tuple[Battery, list[str]]:
    """The battery with its awards, and warnings. but_for: the auctions that are yet to be offered in."""
    sold = ledger.sold(reserve_prices_in(data)) if ledger.products else []
    sold = [each for each in sold if each.auction not in but_for]
    warnings = [doubt for each in sold for doubt in _doubts(each, ledger)]
    for auction in by_auction(battery.settings.products):
        if auction not in (*ledger.products, *but_for):
            warnings.append(
                f"The record has no {TITLES[auction]} offer that was in time for {ledger.day}, so none is held back. "
                "If some was sold, pass --awards."
            )
    return replace(battery, awards=[award for each in sold for award in each.awards]), warnings
