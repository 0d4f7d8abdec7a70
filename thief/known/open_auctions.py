"""The data that a live run may trust: checked, and without prices for auctions that have not closed."""

from dataclasses import replace
from datetime import timedelta

import pandas as pd

from thief.known.checks import checked
from thief.market.auction import is_coupled
from thief.market.columns import PRICE
from thief.market.data import MarketData, Rejection
from thief.market.gate import gate_of, tomorrow
from thief.params import MarketParams
from thief.support import now


def _without_open_auctions(data: MarketData, market: MarketParams) -> MarketData:
    """Checked data, without the "prices" of days whose auction has not closed. Some feeds fill those in."""
    first_open = tomorrow(market)
    # Outside the coupled auction the gate is not known, and may be early in the day.
    if now.now() >= gate_of(market, first_open) or not is_coupled(market):
        first_open += timedelta(1)
    if PRICE not in data.table or data.simulated:
        return data
    too_early = data.table[PRICE].notna() & (data.table.index >= pd.Timestamp(first_open))
    if not too_early.any():
        return data
    first, last = (time.date() for time in data.table.index[too_early][[0, -1]])
    note = (
        f"{PRICE}: the data has prices for {first if first == last else f'{first} to {last}'}, but that auction has "
        "not closed, so they are left out. Check their source, and this machine's clock."
    )
    table = data.table.assign(**{PRICE: data.table[PRICE].mask(too_early)})
    return replace(data, table=table, rejections=[*(data.rejections or []), Rejection(PRICE, first, last, note)])


def checked_now(data: MarketData, name: str, market: MarketParams) -> MarketData:
    return _without_open_auctions(checked(data, name, market), market)
