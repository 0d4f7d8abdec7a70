"""The figure and the tables of the reserves: each market's profit, and how well their prices were forecast."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from thief.evaluation.reserves import ALONE, DAY_AHEAD, EVERY_BLOCK, HINDSIGHT, MARKETS, PRICE_ERRORS, reserve_totals
from thief.market.reserves import LEFT_OUT, PRODUCTS, TITLES
from thief.report.canvas import COLOURS, Picture, grid, picture
from thief.report.study import Study, forecast_label
from thief.report.table import Table

_NAMES = {
    "profit": "All markets",
    **TITLES,
    DAY_AHEAD: "Day-ahead",
    ALONE: "Day-ahead alone",
    EVERY_BLOCK: "FCR in every block",
    HINDSIGHT: "Hindsight",
}
_MARKS = {HINDSIGHT: "_", EVERY_BLOCK: "x", ALONE: "o"}
_MONTHS_LABELLED = 12


def _owner(study: Study, market: str, strategy: str) -> str:
    """The market's label, with the battery's name if it has one."""
    return ": ".join([study.markets[market].label, *strategy.split(".")[1:-1]])


def _featured(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["model"] == study.params.models[0]) & (table["method"] == study.featured)]


def _draw(axes: Axes, days: pd.DataFrame) -> None:
    months = days.groupby(days["date"].dt.strftime("%Y-%m"))[list(_NAMES)].sum(min_count=1)
    places, gains, losses = np.arange(len(months)), np.zeros(len(months)), np.zeros(len(months))
    for market, colour in zip(MARKETS, COLOURS, strict=False):
        profit = months[market].to_numpy()
        if profit.any():
            axes.bar(places, profit, bottom=np.where(profit < 0, losses, gains), color=colour, label=_NAMES[market])
        gains, losses = gains + profit.clip(min=0), losses + profit.clip(max=0)
    for name, mark in _MARKS.items():
        if months[name].notna().any():
            size = 14 if name == HINDSIGHT else 5
            axes.plot(places, months[name], mark, color="0.1", mfc="white", ms=size, label=_NAMES[name])
    every = -(-len(months) // _MONTHS_LABELLED)
    axes.set_xticks(places[::every], months.index[::every], rotation=30, ha="right")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:z,.0f}"))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def reserves_by_month(study: Study) -> Picture:
    batteries = _featured(study, study.evaluation.reserves).groupby(["market", "strategy"], sort=False)
    figure, cells = grid(len(batteries), 1, 3.2)
    forecast = forecast_label(study.params.models[0], study.featured)
    for axes, ((market, strategy), days) in zip(cells.flat, batteries, strict=True):
        _draw(axes, days)
        title = f"{_owner(study, market, strategy)}, {forecast}, reserves for capacity only"
        axes.set(title=title, ylabel=study.markets[market].currency)
    caption = f"The bars are the profit from each market, and the marks are what other ways would earn. {LEFT_OUT}"
    return picture(figure, "Profit with reserves, by month", caption)


def _profits(study: Study, totals: pd.DataFrame) -> Table:
    labels = {
        "Market": [_owner(study, *owner) for owner in zip(totals["market"], totals["strategy"], strict=True)],
        "Forecast": list(map(forecast_label, totals["model"], totals["method"])),
    }
    amounts = totals[list(_NAMES)].dropna(axis=1, how="all").rename(columns=_NAMES)
    caption = (
        f"Profits are in {study.currency}. Hindsight knows all prices in advance, and is paid the winners' mean for "
        f"aFRR. {LEFT_OUT}"
    )
    frame = pd.DataFrame(labels).join(amounts)
    return Table("Profit with reserves, for capacity only", caption, frame, dict.fromkeys(amounts, ",.0f"))


def _price_errors(study: Study, totals: pd.DataFrame) -> Table:
    columns = ["MAE of our forecast", "MAE of yesterday's price"]
    rows = [
        [_owner(study, row["market"], row["strategy"]), product.title, *errors]
        for row in _featured(study, totals).to_dict("records")
        for product in PRODUCTS
        if np.isfinite(errors := [row.get(kind + product.name, np.nan) for kind in PRICE_ERRORS]).all()
    ]
    caption = "Each is the error in a block's highest winning price, in the unit in which that is published."
    frame = pd.DataFrame(rows, columns=["Market", "Product", *columns]).astype({"Market": str, "Product": str})
    return Table("The forecasts of reserve prices", caption, frame, dict.fromkeys(columns, ".2f"))


def reserve_tables(study: Study) -> dict[str, Table]:
    totals = reserve_totals(study.evaluation.reserves)
    return {} if totals.empty else {"reserves": _profits(study, totals), "reserve_prices": _price_errors(study, totals)}
