"""Figures of what goes in: the summing matrices and the data."""

import numpy as np

from thief.report.canvas import COLOURS, Picture, date_axis, grid, picture
from thief.report.study import Study, method_label

_AXES = {"price": "Price ({currency}/MWh)", "load_forecast": "Load (MW)", "res_forecast": "Renewables (MW)"}


def summing_matrices(study: Study) -> Picture:
    periods = min(market.panel.periods for market in study.markets.values())
    # Variants share their matrix, which is drawn under the name of the hierarchy that they are like.
    hierarchies = [variant.hierarchy for variant in study.params.listed_variants().values()]
    matrices = {hierarchy.name: hierarchy.series(periods).weights for hierarchy in hierarchies}
    figure, cells = grid(1, len(matrices), 4.6)
    for axes, (name, S) in zip(cells.flat, matrices.items(), strict=True):
        # The root keeps the small weights of long blocks visible.
        axes.imshow(np.sign(S) * np.sqrt(np.abs(S)), cmap="RdBu", vmin=-1.2, vmax=1.2, aspect="auto")
        axes.set(title=f"{method_label(name)}\n{len(S):,} series", xlabel="Period of the day")
        axes.grid(False)
    cells[0, 0].set_ylabel("Series")
    caption = (
        "Each row turns the day's prices into one series. Blue weights are positive, red negative; darker is larger."
    )
    return picture(figure, "Summing matrices", caption)


def market_data(study: Study) -> Picture:
    names = list(dict.fromkeys(["price", *(name for m in study.markets.values() for name in m.panel.curves)]))
    figure, cells = grid(len(study.markets), len(names), 1.9, sharex="row")
    for strip, (key, market) in zip(cells, study.markets.items(), strict=True):
        days, series = market.panel.days, {"price": market.panel.price, **market.panel.curves}
        strip[0].set_title(market.label)
        date_axis(strip[0], days, most_ticks=5)
        for number, (axes, name) in enumerate(zip(strip, names, strict=True)):
            axes.set_ylabel(_AXES.get(name, name).format(currency=market.currency))
            if name not in series:
                axes.text(0.5, 0.5, "Not supplied", ha="center", transform=axes.transAxes)
                axes.set_yticks([])
                continue
            values, colour = series[name], COLOURS[number % len(COLOURS)]
            axes.axvspan(days[0], np.datetime64(study.params.backtest[key].start), color="0.5", alpha=0.15, lw=0)
            axes.fill_between(days, values.min(axis=1), values.max(axis=1), color=colour, alpha=0.35, lw=0)
            axes.plot(days, values.mean(axis=1), color=colour, lw=0.6)
    caption = (
        "Daily means and ranges; load and renewables are day-ahead forecasts. The grey span is the data that the "
        "first fit is trained on."
    )
    return picture(figure, "Market data", caption)
