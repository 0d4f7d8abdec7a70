"""Figures of rolling RMSE and ROC."""

import pandas as pd

from thief.evaluation.benchmarks import BASE
from thief.evaluation.metrics import at_best_efficiency
from thief.report.canvas import COLOURS, Picture, date_axis, grid, picture
from thief.report.study import Study, forecast_label, method_label


def _rolling(study: Study, table: pd.DataFrame, measure: str, unit: str) -> Picture:
    figure, cells = grid(len(study.markets), 1, 2.7)
    for axes, (name, market) in zip(cells.flat, study.markets.items(), strict=True):
        rows = table[table["market"] == name]
        for index, model in enumerate(study.params.models):
            lines = rows[rows["model"] == model].pivot(index="date", columns="method", values=measure)
            style = {"color": COLOURS[index % len(COLOURS)], "marker": "o" if len(lines) < 10 else None}
            axes.plot(lines[study.featured], lw=1.6, label=forecast_label(model, study.featured), **style)
            axes.plot(lines[BASE], lw=0.8, ls=":", fillstyle="none", label=forecast_label(model, BASE), **style)
            axes.fill_between(lines.index, lines[study.featured], lines[BASE], color=style["color"], alpha=0.2, lw=0)
        if rows[measure].isna().all():
            axes.text(0.5, 0.5, "Undefined: the Oracle earns nothing", ha="center", transform=axes.transAxes)
        label = f"{measure.upper()} ({unit.format(currency=market.currency)})"
        axes.set(title=f"{market.label}, {rows['window'].max()}-day window", ylabel=label)
        date_axis(axes, rows["date"].unique().to_numpy())
    legend = cells[0, 0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper right", ncols=max(2, len(study.params.models)))
    caption = (
        f"Each point covers the window that ends on its day. Solid lines are {method_label(study.featured)} and "
        "dotted lines Base: reconciliation helps where the solid line is the lower."
    )
    return picture(figure, f"Rolling {measure.upper()}", caption)


def rolling_rmse(study: Study) -> Picture:
    return _rolling(study, study.evaluation.rolling_rmse, "rmse", "{currency}/MWh")


def rolling_roc(study: Study) -> Picture:
    table = at_best_efficiency(study.evaluation.rolling_roc)
    return _rolling(study, table, "roc", f"%, η = {table['efficiency'].max():g}")
