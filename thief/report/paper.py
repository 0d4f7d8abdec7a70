"""The paper's two tables, in its own layout. They are files only, as the page shows the same figures."""

import pandas as pd

from thief.evaluation.accuracy import MEASURES, SKILLS
from thief.evaluation.benchmarks import BASE, BASE_SPREADS, BENCHMARKS, NAIVE, ORACLE
from thief.evaluation.metrics import overall, single_trade
from thief.report.study import Study, method_label, model_label
from thief.report.table import Table
from thief.report.tables import ERROR_HEADINGS, SKILL_HEADINGS


def _errors(study: Study) -> Table:
    rows = overall(study.evaluation.accuracy)
    rows = rows[~rows["model"].isin(BENCHMARKS)].reset_index(drop=True)
    labels = {
        "Market": [study.markets[market].label for market in rows["market"]],
        "Model": list(map(model_label, rows["model"])),
        "Forecast": list(map(method_label, rows["method"])),
    }
    numbers = rows[MEASURES].join(rows.loc[rows["method"] != BASE, SKILLS])
    frame = pd.DataFrame(labels).join(numbers.rename(columns=ERROR_HEADINGS | SKILL_HEADINGS))
    formats = dict.fromkeys(ERROR_HEADINGS.values(), ".2f") | dict.fromkeys(SKILL_HEADINGS.values(), ".1f")
    return Table("Errors", f"In {study.currency}/MWh.", frame, formats)


def _profits(study: Study) -> Table:
    totals = single_trade(overall(study.evaluation.profit))
    profit = totals.set_index(["efficiency", "market", "model", "method"])["profit"].to_dict()
    labels = {BASE: "Base (hours)"} | {name: method_label(name) for name in (BASE_SPREADS, *study.params.hierarchies)}
    columns = {
        f"{market.label} {model_label(model)}": (name, model)
        for name, market in study.markets.items()
        for model in study.params.models
    }
    rows = []
    for eta in study.params.battery.efficiencies:
        for method, label in labels.items():
            rows.append([f"{eta:.10g}", label, *(profit.get((eta, *key, method)) for key in columns.values())])
        for benchmark in (ORACLE, NAIVE):
            amounts = (profit[eta, market, benchmark, BASE] for market, _ in columns.values())
            rows.append([f"{eta:.10g}", model_label(benchmark), *amounts])
    frame = pd.DataFrame(rows, columns=["η", "Forecast", *columns]).dropna(how="all", subset=list(columns))
    return Table("Profits", f"Total {study.currency}.", frame, dict.fromkeys(columns, ",.0f"))


def papers_tables(study: Study) -> dict[str, Table]:
    return {"paper_errors": _errors(study), "paper_profits": _profits(study)}
