"""What a battery's recorded offers of reserve have won."""

from datetime import date

import pandas as pd

from thief.assets.reserves import hours_of
from thief.forecasting.reserve_prices import reserve_prices_in
from thief.market.delivery import delivery_day
from thief.params import MarketParams
from thief.record.folders import LATE, LIVE, Book
from thief.record.prices import load_prices
from thief.record.reserves import read_ledger
from thief.support.console import say
from thief.support.errors import InputError

AMOUNTS = ["offered_mw_hours", "sold_mw_hours", "income"]
_COLUMNS = ["date", "kind", "auction", "known_from", *AMOUNTS]


def score_reserves(book: Book, market: MarketParams, wait: float, since: date | None) -> tuple[pd.DataFrame, bool]:
    """One row for each day and auction, and whether the prices are simulated. An unknown result leaves NaN."""
    ledgers = []
    for delivery in (each for each in book.days() if each >= (since or date.min)):
        try:
            ledgers.append(read_ledger(book, delivery, market, with_late=True))
        except InputError as error:
            say(f"Warning: one day's reserve is left out. {error}")
    if not (ledgers := [ledger for ledger in ledgers if ledger.products]):
        return pd.DataFrame(columns=_COLUMNS), False
    first, last = ledgers[0].day, ledgers[-1].day
    data = load_prices(book.market, market, first, last, wait, reserves_from=first)
    prices, rows = reserve_prices_in(data), []
    for ledger in ledgers:
        day = delivery_day(book.market, market, ledger.day, data.currency)
        for sold in ledger.sold(prices):
            offers = ledger.offers.get(sold.auction, [])
            row = {
                "date": ledger.day,
                "kind": LATE if sold.auction in ledger.late else LIVE,
                "auction": sold.auction,
                "known_from": sold.known_from,
                "offered_mw_hours": sum(offer.mw * hours_of(offer.block, day) for offer in offers),
            }
            if sold.known_from != "assumed":
                row["sold_mw_hours"] = sum(award.mw * hours_of(award.block, day) for award in sold.awards)
                row["income"] = sum(award.income(day) for award in sold.awards)
            rows.append(row)
    return pd.DataFrame(rows, columns=_COLUMNS), data.simulated
