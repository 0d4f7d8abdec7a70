"""The figure of the last week's forecasts with their bands."""

import numpy as np
import pandas as pd

from thief.evaluation.metrics import overall
from thief.forecasting.scenarios import MIN_DAYS
from thief.known.panel import clock_times
from thief.market.auction import local_times
from thief.report.canvas import COLOURS, Picture, date_ticks, grid, picture
from thief.report.study import Study, forecast_label

_DAYS = 7


def bands(study: Study) -> Picture:
    table, models = study.evaluation.bands, study.params.models
    shown = [(name, model) for name in study.markets for model in models]
    if study.crowded:
        errors = overall(study.evaluation.accuracy).query("method == @study.featured").set_index("model")
        shown = list(errors.groupby("market", sort=False)["mae"].idxmin().items())
    figure, cells = grid(len(shown), 1, 2.3)
    for axes, (name, model) in zip(cells.flat, shown, strict=True):
        market, outcomes = study.markets[name], study.markets[name].outcomes
        week = outcomes.days > outcomes.days[-1] - np.timedelta64(_DAYS, "D")
        times = clock_times(outcomes.days[week], outcomes.prices.shape[1])
        rows = table[(table["market"] == name) & (table["model"] == model) & (table["method"] == study.featured)]
        band = rows.set_index("time")[["low", "high"]].astype(float).reindex(times)
        times = local_times(pd.DatetimeIndex(times), study.params.market[name]).to_numpy()
        axes.fill_between(times, band["low"], band["high"], color=COLOURS[0], alpha=0.2, lw=0, label="90% band")
        axes.plot(times, outcomes.curves[model, study.featured][week].ravel(), color=COLOURS[0], label="Forecast")
        axes.plot(times, outcomes.prices[week].ravel(), color="0.2", lw=1, ls="--", label="Actual price")
        axes.set(title=f"{market.label}, {forecast_label(model, study.featured)}", ylabel=f"{market.currency}/MWh")
        axes.margins(x=0)
        date_ticks(axes)
    figure.legend(*cells[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    caption = (
        f"The last week of the test period. Bands come from earlier days' errors, and start after {MIN_DAYS} scored "
        "days."
    )
    return picture(figure, "Forecasts and their bands", caption)
