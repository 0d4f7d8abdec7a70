"""A bid's summary as text."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from thief.artifacts.keys import Key
from thief.bidding.files.order_file import order_summary, order_table
from thief.bidding.summary import Summary
from thief.market.data import EUR


def printable(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its times as text, and its numbers rounded."""
    times = frame.select_dtypes("datetimetz").map(lambda time: time.isoformat(timespec="minutes"))
    return frame.assign(**times, **frame.select_dtypes("number").round(6))


def aligned(table: pd.DataFrame) -> str:
    """The frame as lines of text, in aligned columns."""
    return table.to_string(index=False, float_format="{:z.2f}".format)


def labelled_csv(table: pd.DataFrame, currency: str, key: Key, *, simulated: bool) -> str:
    """The frame as CSV. Further columns mark simulated data and a currency other than EUR, and hold the key."""
    labels = {"simulated": "true"} if simulated else {}
    labels |= {"currency": currency} if currency != EUR else {}
    return printable(table).assign(**labels, **key).to_csv(index=False, lineterminator="\n")


def all_periods(plan: Summary) -> pd.DataFrame:
    """The `periods`, and below them those of the further days, which have a `lead` but no schedule."""
    return plan.periods if plan.ahead is None else pd.concat([plan.periods.assign(lead=1), plan.ahead])


def _orders_as_text(plan: Summary) -> list[str]:
    """A table with a row for each order, and the sentences on them."""
    if not plan.orders:
        return plan.on_orders
    table = order_summary(plan.orders, pd.DatetimeIndex(plan.periods.index))
    return [aligned(table.assign(chance=[f"{chance:.0%}" for chance in plan.chances])), "\n".join(plan.on_orders)]


def _days_in_brief(ahead: pd.DataFrame) -> pd.DataFrame:
    """A row for each day, with its mean, lowest and highest forecast, and the means of its band."""
    rows = []
    for lead, day in ahead.groupby("lead"):
        forecast, midday = day["forecast"], day.index[len(day) // 2]
        prices = {"mean": forecast.mean(), "lowest": forecast.min(), "highest": forecast.max()}
        bands = day.filter(["low", "high"]).mean().add_prefix("mean_").to_dict()
        rows.append({"day": f"{midday:%a %Y-%m-%d}", "lead": lead, **prices, **bands})
    return pd.DataFrame(rows)


def in_brief(plan: Summary, files: Sequence[Path]) -> str:
    """What a trader decides on, on one screen. files: those that were written."""
    prices = plan.periods["forecast"]
    lowest, highest = (f"{prices[time]:z,.2f} at {time:%H:%M}" for time in (prices.idxmin(), prices.idxmax()))
    lines = [f"Prices average {prices.mean():z,.2f} {plan.currency}/MWh, from {lowest} to {highest}."]
    if plan.orders is None:
        cash = plan.profit["expected_profit"] + plan.bid.schedule.wear
        lines.append(f"{plan.outlook}. Before wear, it is {cash:z,.2f} {plan.currency}.")
    else:
        lines += [f"Bid {plan.bid.id} has {len(plan.orders)} orders.", *plan.on_orders]
    written = [f"Files: {', '.join(map(str, files))}"] if files else []
    parts = [plan.title, *plan.basis], lines, [*written, "--details prints each period, trade and order."]
    return "\n\n".join("\n".join(part) for part in parts) + "\n"


def as_table(plan: Summary) -> str:
    trades = plan.trades.assign(start=plan.trades["start"].dt.strftime("%H:%M"))
    trades["end"] = plan.trades["end"].dt.strftime("%H:%M")
    tables = [printable(plan.periods.reset_index()), *([] if trades.empty else [trades])]
    heading = "\n".join([plan.title, *plan.basis])
    parts = [heading, *map(aligned, tables), plan.outlook, *_orders_as_text(plan)]
    if plan.ahead is not None:
        parts.append("The further days, in brief. `--format csv` prints each of their periods.")
        parts.append(aligned(_days_in_brief(plan.ahead)))
    return "\n\n".join(parts) + "\n"


def as_csv(plan: Summary) -> str:
    return labelled_csv(all_periods(plan).reset_index(), plan.currency, plan.key, simulated=plan.about["simulated"])


def as_content(plan: Summary) -> dict[str, Any]:
    content = plan.about | {name: round(value, 6) for name, value in plan.profit.items()}
    tables = {"periods": plan.periods.reset_index(), "trades": plan.trades, "spreads": plan.spreads}
    if plan.ahead is not None:
        tables["ahead"] = plan.ahead.reset_index()
    if plan.orders is not None:
        tables["orders"] = order_table(plan.orders, pd.DatetimeIndex(plan.periods.index))
        content["orders_outlook"] = {name: round(value, 6) for name, value in plan.orders_outlook.items()}
    return content | {name: printable(table).to_dict("records") for name, table in tables.items()}


def as_json(plan: Summary) -> str:
    return json.dumps(as_content(plan), indent=2, allow_nan=False) + "\n"


FORMATS: dict[str, Callable[[Summary], str]] = {"table": as_table, "csv": as_csv, "json": as_json}
