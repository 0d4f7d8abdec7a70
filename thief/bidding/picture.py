"""A bid's summary as a picture: prices above, then the battery's fixed schedule, the orders, and any further days."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from textwrap import fill, shorten

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from thief.auction.orders import BUY, SELL, Order
from thief.bidding.formats import all_periods
from thief.bidding.summary import Summary
from thief.support.arrays import Array

_LONGEST_LINE = 110
_HEIGHT_OF_DAYS = 2.5
_COLOURS = {SELL: "#029e73", BUY: "#de8f05"}


def _rows_of_orders(orders: Sequence[Order], chances: Array) -> dict[str, int]:
    """A group's blocks stand above each other, the likeliest lowest, and a child beside its parent."""
    rows, heights = {}, dict[str, int]()
    for number in np.argsort(-chances, kind="stable"):
        order = orders[number]
        if order.group:
            heights[order.group] = heights.get(order.group, 0) + 1
        rows[order.name] = heights.get(order.group, 1)
    return {order.name: rows[order.parent or order.name] for order in orders}


def _draw_orders(axes: Axes, orders: Sequence[Order], chances: Array) -> None:
    """Each order is a bar that is as thick as its volume, and the darker the likelier it is to be accepted."""
    rows = _rows_of_orders(orders, chances)
    largest = max((max(order.volumes_mw) for order in orders), default=1)
    for order, chance in zip(orders, chances, strict=True):
        half, row = 0.42 * np.array(order.volumes_mw) / largest, rows[order.name]
        edges = np.arange(order.first, order.periods.stop + 1)
        shade = min(0.3 + 2.5 * chance, 1)
        axes.stairs(row + half, edges, baseline=row - half, fill=True, color=_COLOURS[order.side], alpha=shade)
    height = max(rows.values(), default=1)
    axes.set(ylabel="Alternatives", ylim=(0.3, height + 0.7), yticks=sorted({1, height}))
    axes.set_title("The orders. Darker ones are likelier to be accepted.", loc="left", fontsize="medium")
    handles = [Patch(color=colour, label=side.capitalize()) for side, colour in _COLOURS.items()]
    axes.legend(handles=handles, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_all_days(axes: Axes, plan: Summary) -> None:
    periods = all_periods(plan)
    edges = np.arange(len(periods) + 1)
    axes.stairs(periods["forecast"], edges, baseline=None, color="#0173b2")
    if "low" in periods:
        banded = periods.dropna(subset="low")
        axes.stairs(banded["high"], edges[: len(banded) + 1], baseline=banded["low"], fill=True, alpha=0.2)
    starts = np.flatnonzero(~periods["lead"].duplicated())
    axes.set_xticks(starts, pd.date_range(plan.about["date"], periods=len(starts)).strftime("%a %d"), ha="left")
    axes.set(xlim=(0, len(periods)), ylabel=f"{plan.currency}/MWh")
    axes.set_title(f"All {len(starts)} days. Only the first is bid.", loc="left", fontsize="medium")
    axes.use_sticky_edges = False
    axes.grid(alpha=0.3)


def save_picture(plan: Summary, path: Path) -> None:
    periods, times = plan.periods, pd.DatetimeIndex(plan.periods.index)
    # By position, as a clock time occurs twice on the autumn day.
    edges = np.arange(len(periods) + 1)
    heights = [2, 1] if plan.orders is None else [2, 1, 2]
    height = 5.5 if plan.orders is None else 8.5
    if plan.ahead is None:
        figure = Figure(figsize=(9, height), layout="constrained")
        panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    else:
        figure = Figure(figsize=(9, height + _HEIGHT_OF_DAYS), layout="constrained")
        rows = figure.add_gridspec(2, height_ratios=[height, _HEIGHT_OF_DAYS])
        first_day, all_days = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
        panels = first_day.subplots(len(heights), sharex=True, height_ratios=heights)
        _draw_all_days(all_days.subplots(), plan)
    prices, battery, lowest = panels[0], panels[1], panels[-1]
    prices.stairs(periods["forecast"], edges, baseline=None, linewidth=2, color="#0173b2", label="Forecast")
    if "low" in periods:
        prices.stairs(periods["high"], edges, baseline=periods["low"], fill=True, alpha=0.2, label="90% band")
    prices.use_sticky_edges = False
    without = [f"Without {', '.join(plan.about['without'])}"] if plan.about["without"] else []
    cautions = [shorten(sentence, _LONGEST_LINE) for sentence in [*plan.about["warnings"], *plan.about["notes"]]]
    lines = [plan.title, *cautions, *without, *(plan.on_orders or [plan.outlook])]
    heading = "\n".join(fill(line, _LONGEST_LINE) for line in lines)
    prices.set_title(heading, loc="left", parse_math=False, fontsize="medium")
    prices.set_ylabel(f"{plan.currency}/MWh")
    battery.stairs(periods["discharge_mw"], edges, fill=True, color=_COLOURS[SELL], label="Discharge")
    battery.stairs(-periods["charge_mw"], edges, fill=True, color=_COLOURS[BUY], label="Charge")
    if "generation_mw" in periods:
        battery.stairs(periods["generation_mw"], edges, baseline=None, color="0.3", ls="--", label="Generation")
    battery.set_ylabel("MW")
    for axes in (prices, battery):
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    if plan.orders is not None:
        battery.set_title(plan.outlook, loc="left", parse_math=False, fontsize="medium")
        _draw_orders(lowest, plan.orders, plan.chances)
    ticks = np.flatnonzero((times.minute == 0) & (times.hour % 3 == 0) & ~times.tz_localize(None).duplicated())
    lowest.set(xlabel=f"Delivery, {times.tz}", xlim=(0, len(periods)))
    lowest.set_xticks(ticks, times[ticks].strftime("%H:%M"))
    for axes in panels:
        axes.grid(alpha=0.3)
    # Drawn in memory, so that a failure keeps the old picture and two runs share no temporary file.
    figure.savefig(drawn := BytesIO(), format=path.suffix[1:].lower(), dpi=120)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(drawn.getvalue())
