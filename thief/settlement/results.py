"""The exchange's own result: how much of each order it traded. It is a table, or Nord Pool's list of trades."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from thief.auction.orders import BUY, Order
from thief.bidding.files.fills import Fills
from thief.bidding.files.nord_pool_trades import read_trades
from thief.bidding.files.result_table import read_result_table
from thief.data.readers.content import check_size, decode
from thief.support.arrays import Array
from thief.support.errors import InputError


class Result(NamedTuple):
    """accepted: the share of each order's energy that was traded, (orders,).

    purchases_mw: all that was traded in each period, (periods,). Sales are negative. The shares alone do not give it,
        as a block can be cut in one period only, and the exchange can add a rounding residual.
    """

    accepted: Array
    purchases_mw: Array
    notes: Sequence[str] = ()


def _check_possible(path: Path, orders: Sequence[Order], shares: Mapping[str, float]) -> None:
    accepted = [order for order in orders if shares[order.name]]
    for order in accepted:
        rivals = [other.name for other in accepted if order.group and other.group == order.group]
        if len(rivals) > 1:
            raise InputError(
                f"{path}: {rivals[0]!r} and {rivals[1]!r} are both accepted, but they exclude each other. "
                "List only the accepted orders, or add a column `accepted` with yes or no."
            )
        needed = order.loop or order.parent
        if needed and not shares.get(needed):
            raise InputError(f"{path}: {order.name!r} is accepted, but not {needed!r}, without which it cannot run.")


def _notes(fills: Fills, purchases_mw: Array) -> list[str]:
    """purchases_mw: (periods, the quarter-hours of each)."""
    notes = []
    if fills.residual_mw.any():
        bought, sold = fills.residual_mw.clip(min=0).sum() / 4, abs(fills.residual_mw.clip(max=0).sum()) / 4
        notes.append(
            f"The exchange's rounding residual buys {bought:g} MWh and sells {sold:g} MWh. The schedule includes it."
        )
    uneven = np.flatnonzero(np.ptp(purchases_mw, axis=1) > 1e-6).tolist()
    if uneven:
        notes.append(
            f"The quarter-hours from {fills.when(uneven[0] * fills.quarters_per_period)} were traded in different "
            "volumes. The hourly schedule has their mean, so run such hours by the result itself."
        )
    return notes


def read_result(path: Path, orders: Sequence[Order], times: pd.DatetimeIndex, decimal: str | None = None) -> Result:
    """The result in a file. times: the periods' starts. decimal: the mark of a table whose numbers leave it open."""
    check_size(path, path.stat().st_size)
    is_json = decode(path.read_bytes()).lstrip().startswith(("[", "{"))
    fills = read_trades(path, orders, times) if is_json else read_result_table(path, orders, times, decimal)
    shares = {name: round(traded.sum() / fills.offered_mw[name].sum(), 9) for name, traded in fills.traded_mw.items()}
    _check_possible(path, orders, shares)
    signed = [fills.traded_mw[order.name] * (1 if order.side == BUY else -1) for order in orders]
    by_quarter = np.sum([fills.residual_mw, *signed], axis=0).reshape(len(times), -1)
    accepted = np.array([shares[order.name] for order in orders])
    return Result(accepted, by_quarter.mean(axis=1).round(9) + 0, _notes(fills, by_quarter))
