"""The file of one gate's offers, and the user's file of awards. docs/reserves.md describes their columns."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from thief.assets.reserves import Award, periods_of
from thief.bidding.offers import Offer
from thief.data.readers.named_columns import read_named_columns
from thief.data.readers.table import Table
from thief.data.readers.words import has, plain
from thief.market.delivery import DeliveryDay
from thief.market.reserves import Block, Product, blocks_of
from thief.support.errors import InputError

_FIGURES = ["mw", "price", "day_ahead_given_up", "opportunity_cost", "expected_price", "chance"]
COLUMNS = ["date", "block", "product", "start", "end", "mw", "price", "unit", *_FIGURES[2:]]
_AWARDED = "awarded_mw"


def _place_of(block: Block, day: DeliveryDay) -> dict[str, object]:
    product, times = block.product, day.times[periods_of(block, day)]
    start, end = times[0], times[-1] + pd.Timedelta(minutes=day.resolution)
    return {
        "date": str(day.date),
        "block": block.name,
        "product": product.name,
        "start": start.isoformat(timespec="minutes"),
        "end": end.isoformat(timespec="minutes"),
        "unit": f"{day.currency}/MW{'/h' * (product.price_per == 'hour')}",
    }


def offer_table(offers: Sequence[Offer], day: DeliveryDay) -> pd.DataFrame:
    """One row an offer."""
    rows = [vars(offer) | _place_of(offer.block, day) for offer in offers]
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(_FIGURES, float))
    return table.astype({"mw": int}) if (table["mw"] % 1 == 0).all() else table


def _without_totals(table: Table) -> Table:
    """Nor a row of units, which has no digit."""
    texts = [" ".join(row) for row in table.body.rows]
    return table.where([has(r"\d", text) and not has(r"^(total|sum|summe|gesamt)\b", text) for text in texts])


def _for_the_day(table: Table, day: DeliveryDay, order: str | None) -> Table:
    """A file may hold several days' rows."""
    if (column := table.column("date")) is None:
        return table
    days = table.moments(column, order).clock.astype("datetime64[s]").astype("datetime64[D]")
    if not (is_own := days == np.datetime64(day.date)).any():
        table.refuse(column, ~is_own, f"is not the delivery day, {day.date}. Give that day's awards.")
    return table.where(is_own.tolist())


def _for_the_battery(table: Table, battery: str) -> Table:
    if (column := table.column("battery")) is None or not battery:
        return table
    if not any(is_own := [cell in ("", battery) for cell in table.cells(column)]):
        table.refuse(column, np.logical_not(is_own), f"is another battery than {battery}. Check --battery.")
    return table.where(is_own)


def _blocks(table: Table, products: Sequence[Product]) -> list[Block]:
    named, column = {plain(block.name): block for block in blocks_of(products)}, table.header.index("block")
    names = [plain(cell) for cell in table.cells(column)]
    examples = " or ".join(product.blocks[0].name for product in products)
    cause = f"is no block of the battery's `reserves`. Name it as the offers do, such as {examples}."
    table.refuse(column, [name not in named for name in names], cause)
    return [named[name] for name in names]


def read_awards(
    path: Path, products: Sequence[Product], day: DeliveryDay, battery: str = "", date_order: str | None = None
) -> list[Award]:
    """Each row's, with those of 0 MW. A price that is not given is NaN."""
    table = read_named_columns(path, ["block"], [_AWARDED, "mw", "price", "date", "battery", "opportunity_cost"])
    if not (table := _without_totals(table)).body.rows:
        raise InputError(f"{path}: has no rows. If nothing was won in an auction, name one of its blocks with 0 MW.")
    volume = next((table.header.index(name) for name in (_AWARDED, "mw") if name in table.header), None)
    if volume is None:
        raise InputError(f"{table.body.place}: the header has no column {_AWARDED}. It needs block and {_AWARDED}.")
    table = _for_the_battery(_for_the_day(table, day, date_order), battery)

    blocks, mw = _blocks(table, products), table.numbers(volume)
    table.refuse(volume, ~(mw >= 0), "should be the MW that were won, or 0.")
    prices = table.numbers(table.header.index("price")) if "price" in table.header else np.nan * mw
    if "opportunity_cost" in table.header:
        # A copy of the offers still has their prices, which are not what is paid as cleared.
        prices = np.where([block.product.pricing == "as_cleared" for block in blocks], np.nan, prices)
    return [Award(*award) for award in zip(blocks, mw.tolist(), prices.tolist(), strict=True)]
