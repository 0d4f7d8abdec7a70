"""The figure of the profit so far: with orders, with the fixed schedule, and of Naive and the Oracle."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from thief.evaluation.benchmarks import BASE, NAIVE, ORACLE
from thief.evaluation.metrics import at_best_efficiency
from thief.evaluation.strategies import ORDERS, REAL_BATTERY
from thief.report.canvas import COLOURS, Picture, date_axis, grid, picture
from thief.report.study import Study, forecast_label


def _daily_profits(trades: pd.DataFrame, model: str, method: str) -> dict[str, tuple[pd.Series, object]]:
    """Each line's profits by day and its colour, from one market's trades."""
    scheduled = trades[trades["strategy"] == REAL_BATTERY]
    if scheduled.empty:
        scheduled = at_best_efficiency(trades)
    lines = {
        "Oracle": (scheduled, ORACLE, BASE, "0.2"),
        "Orders": (trades[trades["strategy"] == ORDERS], model, method, COLOURS[2]),
        "Fixed schedule": (scheduled, model, method, COLOURS[0]),
        "Naive": (scheduled, NAIVE, BASE, COLOURS[1]),
    }
    return {
        name: (rows[(rows["model"] == model) & (rows["method"] == method)].set_index("date")["profit"], colour)
        for name, (rows, model, method, colour) in lines.items()
        if len(rows)
    }


def _draw(axes: Axes, lines: dict[str, tuple[pd.Series, object]]) -> None:
    oracle, _ = lines["Oracle"]
    for name, (profits, colour) in lines.items():
        label = f"{name}: {profits.sum():z,.0f}"
        if name != "Oracle" and oracle.sum() > 0:
            label += f" ({profits.sum() / oracle.sum():z.1%})"
        style = "--" if name == "Oracle" else "-"
        axes.plot(profits.cumsum(), color=colour, ls=style, marker="o" if len(profits) < 10 else None, label=label)
    axes.legend(loc="upper left")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:z,.0f}"))
    date_axis(axes, oracle.index.to_numpy())


def earnings(study: Study) -> Picture:
    """It shows the forecast that `thief forecast` would use. Picking the best earner would flatter it."""
    model, trades = study.params.models[0], study.evaluation.trades
    columns = 2 if study.crowded else 1
    figure, cells = grid(-(-len(study.markets) // columns), columns, 3.6 if len(study.markets) == 1 else 2.7)
    for axes, (name, market) in zip(cells.flat, study.markets.items(), strict=False):
        _draw(axes, _daily_profits(trades[trades["market"] == name], model, study.featured))
        axes.set(title=f"{market.label}, {forecast_label(model, study.featured)}", ylabel=market.currency)
    for unused in cells.flat[len(study.markets) :]:
        unused.remove()

    battery = study.params.battery
    who = (
        f"a battery of {battery.real.most_discharge_mw:g} MW and {battery.real.capacity_mwh:g} MWh"
        if battery.real
        else None
    )
    caption = (
        f"What {who or 'one trade of 1 MWh a day'} has earned by each day, and its share of the Oracle's profit. The "
        "Oracle knows the prices in advance, and Naive plans with the prices of an earlier day. "
    )
    if battery.site:
        caption += f"The profit is what it adds to the site in {battery.site}. "
    if battery.real and battery.real.ends_free:
        caption += "Each strategy carries its charge over midnight, and looks two days ahead. "
    if battery.orders:
        caption += (
            "The orders let the auction choose the timing. No paradoxical rejection is simulated: the results assume "
            "that the auction never rejects a block whose price is met."
        )
    else:
        caption += "To add orders that let the auction choose the timing, set battery.orders in params.yaml."
    return picture(figure, "Profit over time", caption)
