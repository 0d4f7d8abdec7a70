"""A plan as text."""

import json
from collections.abc import Callable
from typing import Any

import pandas as pd

from thief.bidding.files.order_file import order_summary
from thief.live.ahead import daily_summary
from thief.live.plan import Plan
from thief.market.data import EUR


def printable(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its times as text, and its numbers rounded."""
    times = frame.select_dtypes("datetimetz").map(lambda time: time.isoformat(timespec="minutes"))
    return frame.assign(**times, **frame.select_dtypes("number").round(6))


def aligned(table: pd.DataFrame) -> str:
    """The frame as lines of text, in aligned columns."""
    return table.to_string(index=False, float_format="{:z.2f}".format)


def _orders_as_text(plan: Plan) -> list[str]:
    """A table with a row for each order, and the sentences on them."""
    if not plan.bid:
        return []
    chances = [f"{chance:.0%}" for chance in plan.bid.chances]
    table = order_summary(plan.bid.orders, plan.bid.times).assign(chance=chances)
    sentences = "\n".join(plan.on_orders)
    return [aligned(table), sentences] if plan.bid.orders else [sentences]


def as_table(plan: Plan) -> str:
    trades = plan.trades.assign(start=plan.trades["start"].dt.strftime("%H:%M"))
    trades["end"] = plan.trades["end"].dt.strftime("%H:%M")
    tables = [printable(plan.periods.reset_index()), *([] if trades.empty else [trades])]
    heading = "\n".join([plan.title, *plan.basis])
    parts = [heading, *map(aligned, tables), plan.outlook, *_orders_as_text(plan)]
    if plan.ahead is not None:
        parts += [
            "The further days, in brief. `--format csv` prints each of their periods.",
            aligned(daily_summary(plan.ahead)),
        ]
    return "\n\n".join(parts) + "\n"


def as_csv(plan: Plan) -> str:
    label = {"simulated": "true"} if plan.simulated else {}
    label |= {"currency": plan.currency} if plan.currency != EUR else {}
    return printable(plan.all_periods.reset_index()).assign(**label).to_csv(index=False, lineterminator="\n")


def as_content(plan: Plan) -> dict[str, Any]:
    tables = {"periods": plan.periods.reset_index(), "trades": plan.trades, "spreads": plan.spreads}
    if plan.ahead is not None:
        tables["ahead"] = plan.ahead.reset_index()
    orders_outlook = {}
    if plan.bid:
        tables["orders"] = plan.bid.table
        orders_outlook["orders_outlook"] = {name: round(value, 6) for name, value in plan.bid.outlook.items()}
    return {
        "market": plan.market,
        "date": plan.day.isoformat(),
        "model": plan.model,
        "hierarchy": plan.hierarchy,
        "as_of": plan.as_of,
        "inputs": list(plan.inputs),
        "without": list(plan.without),
        "causes": plan.causes,
        "warnings": list(plan.warnings),
        "notes": list(plan.notes),
        "data_notes": list(plan.data_notes),
        "source": plan.source,
        "start_soc": plan.start_soc,
        "start_soc_from": None if plan.start_soc is None else plan.charge.source,
        "end_soc": plan.end_soc,
        "currency": plan.currency,
        "simulated": plan.simulated,
        **{name: round(value, 6) for name, value in plan.profit.items()},
        **orders_outlook,
        **{name: printable(table).to_dict("records") for name, table in tables.items()},
    }


def as_json(plan: Plan) -> str:
    return json.dumps(as_content(plan), indent=2, allow_nan=False) + "\n"


FORMATS: dict[str, Callable[[Plan], str]] = {"table": as_table, "csv": as_csv, "json": as_json}
