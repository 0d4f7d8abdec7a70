"""The sheet: CSV with one row for each order and a column for each period, for desks that paste or mail their bids."""

import numpy as np
import pandas as pd

from thief.artifacts.keys import Key
from thief.auction.orders import purchases_of
from thief.bidding.bid import Bid
from thief.bidding.files.order_file import LINKS
from thief.support.spreadsheet import as_text


def order_sheet(bid: Bid, key: Key) -> str:
    """The file's text. A period is headed by its start with the UTC offset, which tells the doubled hour apart."""
    orders, day = bid.orders_bid, bid.forecast.day
    labels = [(order.name, order.group, order.loop, order.parent, order.side) for order in orders]
    sheet = pd.DataFrame(labels, columns=["order", *LINKS, "side"], dtype=str).apply(as_text)
    sheet["limit_price"] = [f"{order.limit_price:z.2f}" for order in orders]
    volumes = np.abs(purchases_of(orders, len(day.times)))
    starts = [time.isoformat(timespec="minutes") for time in day.times]
    periods = pd.DataFrame(np.where(volumes > 0, volumes, np.nan), columns=starts)
    sheet = pd.concat([sheet, periods], axis=1).assign(**key)
    return sheet.to_csv(index=False, float_format="%.1f", lineterminator="\n")
