"""The figure and the table of the error by lead, for markets whose horizon is over one day."""

import pandas as pd
import seaborn as sns

from thief.evaluation.benchmarks import NAIVE
from thief.report.canvas import Picture, grid, picture
from thief.report.study import Study, forecast_label
from thief.report.table import Table


def _shown(study: Study) -> pd.DataFrame:
    """Each model with the featured hierarchy, and Naive."""
    table = study.evaluation.ahead
    return table[(table["method"] == study.featured) | (table["model"] == NAIVE)]


def error_by_lead(study: Study) -> Picture:
    markets = _shown(study).groupby("market", sort=False)
    figure, cells = grid(len(markets), 1, 2.8)
    for axes, (name, rows) in zip(cells.flat, markets, strict=True):
        names = list(map(forecast_label, rows["model"], rows["method"]))
        sns.lineplot(rows, x="lead", y="mae", hue=names, style=names, markers=True, dashes=False, ax=axes)
        market = study.markets[str(name)]
        axes.set(title=market.label, xlabel="Days ahead", ylabel=f"MAE, {market.currency}/MWh", ylim=(0, None))
        axes.set_xticks(rows["lead"].unique())
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    caption = (
        "Every lead (the number of days ahead) is scored on the same delivery days. Naive repeats the latest similar "
        "day that had prices."
    )
    return picture(figure, "Error by days ahead", caption)


def table_by_lead(study: Study) -> Table:
    rows = _shown(study)
    labels = {
        "Market": [study.markets[name].label for name in rows["market"]],
        "Forecast": list(map(forecast_label, rows["model"], rows["method"])),
        "Days ahead": rows["lead"].astype(str).tolist(),
    }
    names = {"mae": "MAE", "rmse": "RMSE", "coverage": "Coverage (%)", "width": "Width"}
    frame = pd.DataFrame(labels | {title: rows[key].tolist() for key, title in names.items()})
    caption = f"Errors and the width of the 90% band are in {study.currency}/MWh."
    return Table("Errors and bands by days ahead", caption, frame, dict.fromkeys(names.values(), ".2f"))
