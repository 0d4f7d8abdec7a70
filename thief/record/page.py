"""A scored record as one self-contained page."""

import numpy as np
import pandas as pd
from matplotlib import style

from thief.record.folders import LATE, LIVE
from thief.record.formats import KINDS, daily_table, headline, lead_table, remarks, reserve_table, summary_table
from thief.record.scores import SCHEDULE_PROFIT, Track
from thief.report.canvas import COLOURS, STYLE, Picture, date_axis, date_ticks, grid, picture
from thief.report.templates import render

_WEEK = 7
_EARNERS = {
    "oracle_profit": ("Oracle", "0.2"),
    "profit": ("As bid", COLOURS[0]),
    SCHEDULE_PROFIT: ("Fixed schedule", COLOURS[4]),
    "naive_profit": ("Naive", COLOURS[1]),
}


def _by_day(track: Track, days: pd.DataFrame, label: str) -> Picture:
    dates = pd.DatetimeIndex(days["date"]).to_numpy()
    figure, cells = grid(3, 1, 2.0, sharex=True)
    profit, errors, coverage = cells.flat
    for column, (name, colour) in _EARNERS.items():
        if column in days:
            profit.plot(dates, days[column].cumsum(), ".-", color=colour, label=name)
    errors.plot(dates, days["mae"], ".-", color=COLOURS[0])
    errors.plot(dates, days["naive_mae"], ".-", color=COLOURS[1])
    coverage.plot(dates, days["coverage"], ".", color=COLOURS[0], alpha=0.4)
    coverage.plot(dates, days["coverage"].expanding().mean(), color=COLOURS[0])
    coverage.axhline(90, color="0.2", lw=1, ls="--")
    for day in track.missed:
        profit.axvline(np.datetime64(day), color=COLOURS[3], alpha=0.4, lw=1)
    profit.set(title=f"{label}: profit so far", ylabel=track.currency)
    errors.set(title="MAE of each day", ylabel=f"{track.currency}/MWh", ylim=(0, None))
    coverage.set(title="Prices inside the 90% band, each day and so far", ylabel="%")
    date_axis(coverage, dates)
    figure.legend(*profit.get_legend_handles_labels(), loc="outside upper right", ncols=4)
    return picture(figure, "Profit, errors and bands", "Vertical lines mark missed days." if track.missed else "")


def _last_week(track: Track, days: pd.DataFrame, label: str) -> Picture:
    shown = [day for day in days["date"] if (days["date"].iloc[-1] - day).days < _WEEK]
    figure, cells = grid(2, 1, 2.0, sharex=True, height_ratios=[2, 1])
    prices, battery = cells.flat
    for day in shown:
        rows = track.periods[track.periods["date"] == day]
        times = rows.index
        if "low" in rows:
            prices.fill_between(times, rows["low"], rows["high"], color=COLOURS[0], alpha=0.2, lw=0, label="90% band")
        prices.plot(times, rows["forecast"], color=COLOURS[0], label="Forecast")
        prices.plot(times, rows["price"], color="0.2", lw=1, ls="--", label="Actual price")
        sold = rows["discharge_mw"] - rows["charge_mw"]
        battery.bar(times, sold, width=times[1] - times[0], align="edge", color=COLOURS[2], lw=0)
    prices.set(title=label, ylabel=f"{track.currency}/MWh")
    battery.set(title="The settled schedule: sales above zero, purchases below", ylabel="MW")
    date_ticks(battery)
    handles = dict(zip(*prices.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(handles.values(), handles.keys(), loc="outside upper right", ncols=3)
    return picture(figure, "The last scored week", "The forecasts as they were issued, beside the actual prices.")


def render_track(track: Track) -> str:
    """The pictures are of live forecasts, and only without any of those made after the gate."""
    kind = LIVE if len(track.scored(LIVE)) else LATE
    days, label = track.scored(kind), f"{KINDS[kind]}{', simulated data' * track.simulated}"
    with style.context(["default", STYLE]):
        figures = [draw(track, days, label) for draw in (_by_day, _last_week) if len(days)]
    tables = {"summary": summary_table(track), "leads": lead_table(track), "days": daily_table(track)}
    tables["reserves"] = reserve_table(track)
    return render("track.html", headline=headline(track), remarks=remarks(track), figures=figures, **tables)
