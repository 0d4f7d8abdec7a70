"""The figure of one day's trades: a chosen day, or that on which reconciliation changed the profit most."""

import numpy as np
import pandas as pd

from thief.evaluation.benchmarks import BASE, ORACLE
from thief.evaluation.metrics import at_best_efficiency
from thief.market.auction import local_times
from thief.report.canvas import COLOURS, Picture, grid, picture
from thief.report.study import Study, forecast_label
from thief.support.console import say


def _chosen_day(study: Study, market: str) -> pd.Timestamp | None:
    if (day := study.params.report.trading_day.get(market)) is None:
        return None
    if np.datetime64(day) not in study.markets[market].outcomes.days:
        say(f"warning: params.yaml: report.trading_day.{market}: {day} is not a scored day, so another is drawn.")
        return None
    return pd.Timestamp(day)


def trading_day(study: Study) -> Picture:
    trades = at_best_efficiency(study.evaluation.trades)
    chosen = {name: day for name in study.markets if (day := _chosen_day(study, name))}
    figure, cells = grid(len(study.markets), 1, 3)
    for axes, (name, market) in zip(cells.flat, study.markets.items(), strict=True):
        rows, outcomes = trades[trades["market"] == name], market.outcomes
        candidates = rows[rows["date"] == chosen[name]] if name in chosen else rows
        profit = candidates.pivot(index=["model", "date"], columns="method", values="profit")
        model, day = (profit[study.featured] - profit[BASE]).abs().idxmax()
        index = np.searchsorted(outcomes.days, np.datetime64(day, "D"))
        decisions = rows[rows["date"] == day].set_index(["model", "method"])
        clock = np.linspace(0, 24, outcomes.prices.shape[1], endpoint=False)
        curves = {(ORACLE, BASE): outcomes.prices, **outcomes.curves}
        shown = {(ORACLE, BASE): "0.2", (model, BASE): COLOURS[3], (model, study.featured): COLOURS[0]}
        for key, colour in shown.items():
            curve, trade, actual = curves[key][index], decisions.loc[key], key[0] == ORACLE
            result = f"{trade['profit']:,.0f} {market.currency}" if trade["active"] else "no trade"
            label = f"{'Actual price, ' if actual else ''}{forecast_label(*key)}\n{result}"
            axes.plot(clock, curve, color=colour, ls="--" if actual else "-", label=label)
            if trade["active"]:
                for period, marker in [(int(trade["buy"]), "^"), (int(trade["sell"]), "v")]:
                    axes.plot(clock[period], curve[period], marker, color=colour, ms=10, mec="white", zorder=3)
        axes.set(title=f"{market.label}, {day:%A %Y-%m-%d}", ylabel=f"{market.currency}/MWh")
        ticks = local_times(pd.date_range(day, periods=8, freq="3h"), study.params.market[name])
        axes.set_xticks(range(0, 24, 3), ticks.strftime("%H:%M"))
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=1)
    caption = f"The battery charges at ▲ and discharges at ▼, with η = {trades['efficiency'].max():g}."
    if len(chosen) == len(study.markets):
        return picture(figure, "A trading day", f"The day was chosen by hand. {caption}")
    rule = "The day on which reconciliation changed the profit most, in either direction, so not a typical one."
    if chosen:
        rule += f" That of {', '.join(study.markets[name].label for name in chosen)} was chosen by hand."
    return picture(figure, "The trading day that mattered most", f"{rule} {caption}")
