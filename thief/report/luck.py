"""The tables of the profits' intervals."""

import pandas as pd

from thief.evaluation.benchmarks import BASE, BENCHMARKS
from thief.evaluation.intervals import LEVEL
from thief.evaluation.strategies import SINGLE_TRADE, strategy_in_words
from thief.report.study import Study, forecast_label
from thief.report.table import Table
from thief.report.tables import labelled


def _table(study: Study, rows: pd.DataFrame, title: str, caption: str, columns: dict[str, str]) -> Table:
    batteries = [
        f"One trade, η={efficiency:.10g}" if strategy == SINGLE_TRADE else strategy_in_words(strategy)
        for strategy, efficiency in zip(rows["strategy"], rows["efficiency"], strict=True)
    ]
    rivals = list(map(forecast_label, rows["rival_model"], rows["rival_method"]))
    headings = {"battery": "Battery"} | columns | {"low": "From", "high": "To"}
    frame = labelled(study, rows.assign(battery=batteries, rival=rivals), headings)
    return Table(title, caption, frame, dict.fromkeys([columns["profit"], "From", "To"], ",.0f"))


def interval_tables(study: Study) -> dict[str, Table]:
    """None with too few days, or for the results of an earlier release."""
    rows = study.evaluation.intervals
    if rows.empty or rows["low"].isna().all():
        return {}
    method = f"{LEVEL:.0%} intervals, in {study.currency}. They come from a bootstrap that draws whole runs of days."
    same_model = (rows["model"] == rows["rival_model"]) & ~rows["model"].isin(BENCHMARKS)
    same_method = (rows["method"] == rows["rival_method"]) & (rows["method"] != BASE)
    return {
        "profit_intervals": _table(
            study, rows[rows["rival_model"] == ""], "Profits and their intervals", method, {"profit": "Profit"}
        ),
        "profit_differences": _table(
            study,
            rows[same_model | (same_method & (rows["method"] == study.featured))],
            "Differences in profit",
            f"{method} A difference whose interval holds zero may be luck. They are not adjusted for their number.",
            {"rival": "Rival", "profit": "Difference"},
        ),
    }
