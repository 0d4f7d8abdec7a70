"""The reserve prices of a backtest, checked before any model is fitted."""

from datetime import timedelta

import pandas as pd

from thief.data.sources.simulated import with_reserve_prices
from thief.forecasting.reserve_prices import HISTORY_DAYS, how_to_add
from thief.known.checks import checked
from thief.market.columns import PRICE
from thief.market.data import MarketData
from thief.market.reserve_zones import require_products
from thief.params import Params
from thief.support.errors import InputError


def reserve_prices_for(data: MarketData, market: str, params: Params) -> pd.DataFrame:
    """By period, with the day-ahead price beside them, over the test and the days that their forecasts learn from."""
    settings, test = params.market[market], params.backtest[market]
    table = with_reserve_prices(data).reserves
    tested = table[str(test.start) : str(test.end)]
    for name, battery in params.batteries_in(market).items():
        require_products(battery.products, market, settings, name)
        for product in battery.products:
            for column in (product.marginal, product.average):
                if column not in tested or tested[column].isna().all():
                    raise InputError(f"{market}: no {column} from {test.start} to {test.end}. {how_to_add(market)}")
    table = table.join(checked(data, market, settings).table[PRICE], how="outer")
    return table[str(test.start - timedelta(HISTORY_DAYS)) : str(test.end)]
