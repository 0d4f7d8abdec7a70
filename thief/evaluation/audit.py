"""What a battery did and earned in each period of a backtest, so that anyone can add up its profit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from thief.assets.reserves import periods_of
from thief.bidding.bid import Bid
from thief.market.reserves import AUCTIONS, PRODUCTS
from thief.settlement.settle import Settlement
from thief.support.arrays import Array

VOLUMES = ["bought_mwh", "sold_mwh"]
HELD = [f"{product.name}_mw" for product in PRODUCTS]
INCOMES = ["trading", *(f"{auction}_income" for auction in AUCTIONS)]
COSTS = ["fees", "impact_cost", "wear"]
Periods = dict[str, Array]


def periods_of_day(bid: Bid, settlement: Settlement, prices: Array) -> Periods:
    """A day's columns. prices: those of its real periods, before the battery has moved them."""
    day, schedule, none = bid.forecast.day, settlement.schedule, np.zeros(len(prices))
    bought, sold = day.hours_per_period * schedule.charge_mw, day.hours_per_period * schedule.discharge_mw
    trading, fees = prices * (sold - bought), schedule.fees + none
    if schedule.beside:
        # On a site with generation, this is all that the battery changes there besides its own trades.
        fees = trading - schedule.beside.added_revenue(schedule.purchases_mw, prices)
    columns = {
        "date": np.full(len(prices), np.datetime64(day.date, "ms")),
        "time": day.times.to_numpy("datetime64[ms]"),
        "price": prices,
        "bought_mwh": bought,
        "sold_mwh": sold,
        "stored_mwh": schedule.stored_mwh,
        **dict.fromkeys([*HELD, *INCOMES], none),
        "trading": trading,
        "fees": fees,
        "impact_cost": schedule.impact + none,
        "wear": bid.trading.wear_per_mwh_sold * sold,
    }
    for award in bid.battery.awards:
        product, during = award.block.product, periods_of(award.block, day)
        shares = {f"{product.name}_mw": award.mw, f"{product.auction}_income": award.income(day) / during.sum()}
        columns |= {name: columns[name] + share * during for name, share in shares.items()}
    return columns | {"profit": sum(columns[name] for name in INCOMES) - sum(columns[name] for name in COSTS) + none}


def periods_table(days: Sequence[Periods]) -> pd.DataFrame:
    """Its `time` is in UTC."""
    table = pd.DataFrame({name: np.concatenate([day[name] for day in days]) for name in days[0]})
    return table.assign(time=table["time"].dt.tz_localize("UTC"))
