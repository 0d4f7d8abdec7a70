"""The report's tables, and their CSV and LaTeX forms."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from thief.evaluation.accuracy import MEASURES, SKILLS
from thief.evaluation.benchmarks import BENCHMARKS
from thief.evaluation.metrics import at_best_efficiency, overall, single_trade
from thief.evaluation.periods import KEYS, OVERALL
from thief.evaluation.strategies import REAL_BATTERY
from thief.report.study import Study, forecast_label
from thief.spreadsheet import as_text

_P_VALUE = "p"
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "η": r"$\eta$",
    "−": "$-$",
}


def _format(value: float, spec: str) -> str:
    if pd.isna(value):
        return ""
    if spec == _P_VALUE:
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    return format(value, "z" + spec).replace("-", "−")


@dataclass(frozen=True)
class Table:
    """`frame` has columns of labels, then the columns of numbers that `formats` names."""

    title: str
    caption: str
    frame: pd.DataFrame
    formats: Mapping[str, str]

    @property
    def labels(self) -> list[str]:
        return [column for column in self.frame if column not in self.formats]

    def cells(self) -> list[list[str]]:
        return [
            [_format(value, self.formats[key]) if key in self.formats else value for key, value in row.items()]
            for row in self.frame.to_dict("records")
        ]

    def csv(self) -> str:
        safe = {column: as_text(self.frame[column]) for column in self.labels}
        return self.frame.assign(**safe).to_csv(index=False, float_format="%.10g", lineterminator="\n")

    def latex(self) -> str:
        head, *body = (
            " & ".join(re.sub(".", lambda found: _LATEX.get(found[0], found[0]), cell) for cell in row) + r" \\"
            for row in [list(self.frame), *self.cells()]
        )
        begin = r"\begin{tabular}{" + "l" * len(self.labels) + "r" * len(self.formats) + "}"
        return "\n".join([begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def _labelled(study: Study, rows: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    labels = {
        "Market": [study.markets[market].label for market in rows["market"]],
        "Forecast": list(map(forecast_label, rows["model"], rows["method"])),
    }
    return pd.DataFrame(labels | {heading: rows[column].to_numpy() for column, heading in columns.items()})


def _wide(rows: pd.DataFrame, keys: list[str], across: str, values: list[str]) -> pd.DataFrame:
    """One column `<value> <across>` for each pair, with rows in their first order."""
    wide = rows[keys].drop_duplicates()
    for name, part in rows.groupby(across, sort=False):
        wide = wide.merge(part[keys + values].rename(columns={v: f"{v} {name}" for v in values}), how="left", on=keys)
    return wide


def _accuracy(study: Study) -> Table:
    errors = dict(zip(MEASURES, ["RMSE", "dRMSE", "MAE", "dMAE"], strict=True))
    skills = {skill: f"SS {heading} (%)" for skill, heading in zip(SKILLS, errors.values(), strict=True)}
    return Table(
        "Forecast accuracy",
        "Errors in EUR/MWh; dRMSE and dMAE are those of the daily mean price. A skill score (SS) is the share of "
        "the unreconciled Base forecast's error that is removed, so a negative one is a loss.",
        _labelled(study, overall(study.evaluation.accuracy), errors | skills),
        dict.fromkeys(errors.values(), ".2f") | dict.fromkeys(skills.values(), ".1f"),
    )


def _profit(study: Study) -> Table:
    rows = _wide(single_trade(overall(study.evaluation.profit)), KEYS, "efficiency", ["profit", "roc"])
    battery = study.params.battery
    profits = {f"profit {eta}": f"Profit, η={eta:.10g}" for eta in battery.efficiencies}
    rocs = {f"roc {eta}": f"ROC (%), η={eta:.10g}" for eta in battery.efficiencies}
    return Table(
        "Battery profit",
        f"Total EUR from at most one 1 MWh cycle a day, at a cost of {battery.cost:g} EUR a cycle and an efficiency "
        "of η each way. The relative opportunity cost (ROC) is the share of the Oracle's perfect-foresight profit "
        "that is missed. Spread forecasts alone can only steer a lossless battery.",
        _labelled(study, rows, profits | rocs),
        dict.fromkeys(profits.values(), ",.0f") | dict.fromkeys(rocs.values(), ".1f"),
    )


def _real_battery(study: Study) -> dict[str, Table]:
    if not (battery := study.params.battery.real):
        return {}
    rows = overall(study.evaluation.profit)
    columns = {"profit": "Profit", "roc": "ROC (%)", "trading_days": "Trading days", "losing_days": "Losing days"}
    cycles = "no limit on cycles" if battery.cycles_per_day is None else f"cycles a day: {battery.cycles_per_day:g}"
    table = Table(
        "Real battery",
        f"Total EUR from each day's best schedule for {battery.power_mw:g} MW and {battery.capacity_mwh:g} MWh "
        f"(efficiency {battery.charge_efficiency:g} in and {battery.discharge_efficiency:g} out; {cycles}; "
        f"{battery.cost_per_mwh:g} EUR/MWh of wear). Its Oracle is the same battery with perfect foresight.",
        _labelled(study, rows[rows["strategy"] == REAL_BATTERY], columns),
        dict.fromkeys(columns.values(), ",.0f") | {"ROC (%)": ".1f"},
    )
    return {REAL_BATTERY: table}


def _significance(study: Study) -> Table:
    tests = study.evaluation.significance
    order = {name: i for i, name in enumerate(study.params.hierarchies, 1)}
    later = tests["method"].map(order).fillna(0) > tests["rival_method"].map(order).fillna(0)
    tests = tests[later | ((tests["method"] == study.featured) & (tests["rival_method"] == study.featured))]
    tests = tests.assign(rival=list(map(forecast_label, tests["rival_model"], tests["rival_method"])))
    columns = {
        f"p_{test.lower()} {loss}": f"{test}, {loss}" for test in ("CPA", "DM") for loss in tests["loss"].unique()
    }
    return Table(
        "Significance",
        "One-sided p-values under absolute and squared loss: a small one says that the forecast beats its rival. "
        "The conditional predictive ability (CPA) test also reacts to autocorrelation alone, so read it with the "
        "Diebold-Mariano (DM) test, which allows for that. Neither is adjusted for multiple comparisons.",
        _labelled(study, _wide(tests, [*KEYS, "rival"], "loss", ["p_cpa", "p_dm"]), {"rival": "Rival"} | columns),
        dict.fromkeys(columns.values(), _P_VALUE),
    )


def _by_year(study: Study, rows: pd.DataFrame, value: str, title: str, caption: str, spec: str) -> Table:
    rows = rows[rows["period"] != OVERALL]
    years = {f"{value} {year}": year for year in sorted(rows["period"].unique())}
    frame = _labelled(study, _wide(rows, KEYS, "period", [value]), years)
    return Table(title, caption, frame, dict.fromkeys(years.values(), spec))


def build_tables(study: Study) -> dict[str, Table]:
    accuracy, profit = study.evaluation.accuracy, at_best_efficiency(study.evaluation.profit)
    models, eta = profit[~profit["model"].isin(BENCHMARKS)], f"η = {profit['efficiency'].max():g}"
    return {
        "accuracy": _accuracy(study),
        "profit": _profit(study),
        **_real_battery(study),
        "significance": _significance(study),
        "rmse_by_year": _by_year(study, accuracy, "rmse", "RMSE by year", "EUR/MWh.", ".2f"),
        "mae_by_year": _by_year(study, accuracy, "mae", "MAE by year", "EUR/MWh.", ".2f"),
        "profit_by_year": _by_year(study, profit, "profit", "Profit by year", f"EUR at {eta}.", ",.0f"),
        "roc_by_year": _by_year(study, models, "roc", "ROC by year", f"Percent at {eta}.", ".1f"),
    }
