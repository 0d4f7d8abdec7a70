"""The order file: CSV with one row for each period of each order. docs/formats.md describes its columns."""

from collections.abc import Hashable, Sequence
from operator import itemgetter
from typing import Any

import pandas as pd

from thief.artifacts.keys import Key
from thief.auction.orders import Order
from thief.support.arrays import Array

LINKS = ["group", "loop", "parent"]
COLUMNS = ["order", *LINKS, "side", "start", "end", "volume_mw", "limit_price"]
# The further columns that say whose a file is.
OWNERS = ["market", "battery", "bid"]


def order_table(orders: Sequence[Order], times: pd.DatetimeIndex) -> pd.DataFrame:
    """The file's rows as a data frame. times: the start of each of the day's periods."""
    rows = [
        (order.name, order.group, order.loop, order.parent, order.side, period, volume, order.limit_price)
        for order in orders
        for period, volume in zip(order.periods, order.volumes_mw, strict=True)
    ]
    table = pd.DataFrame(rows, columns=[column for column in COLUMNS if column != "end"])
    starts = times[table["start"].to_numpy(dtype=int)]
    table = table.assign(start=starts, end=starts + (times[1] - times[0]))
    return table[COLUMNS].astype({"volume_mw": float, "limit_price": float})


def orders_in(table: pd.DataFrame, periods: Array) -> list[Order]:
    """The way back from `order_table`, for rows that are known to be sound. periods: the number of each row's."""
    by_name: dict[str, list[dict[Hashable, Any]]] = {}
    for row in table.assign(period=periods).to_dict("records"):
        by_name.setdefault(row["order"], []).append(row)
    orders = []
    for name, rows in by_name.items():
        rows.sort(key=itemgetter("period"))
        first, volumes = rows[0], tuple(float(row["volume_mw"]) for row in rows)
        links = {link: first[link] for link in LINKS}
        orders.append(Order(name, first["side"], first["period"], volumes, float(first["limit_price"]), **links))
    return orders


def order_summary(orders: Sequence[Order], times: pd.DatetimeIndex) -> pd.DataFrame:
    """One row for each order, for a person to read. Columns that no order uses are left out."""
    rows = order_table(orders, times)
    rows["mwh"] = rows["volume_mw"] * ((times[1] - times[0]) / pd.Timedelta(hours=1))
    links = [name for name in LINKS if (rows[name] != "").any()]
    totals = dict.fromkeys([*links, "side", "start"], "first") | {"end": "last", "mwh": "sum", "limit_price": "first"}
    summary = rows.groupby("order", sort=False, as_index=False).agg(totals)
    return summary.assign(start=summary["start"].dt.strftime("%H:%M"), end=summary["end"].dt.strftime("%H:%M"))


def order_file(table: pd.DataFrame, key: Key) -> str:
    """The text of the file for an `order_table`."""
    texts = {
        "start": [time.isoformat(timespec="minutes") for time in table["start"]],
        "end": [time.isoformat(timespec="minutes") for time in table["end"]],
        "volume_mw": table["volume_mw"].map("{:.1f}".format),
        "limit_price": table["limit_price"].map("{:.2f}".format),
    }
    return table.assign(**texts, **key).to_csv(index=False, lineterminator="\n")
