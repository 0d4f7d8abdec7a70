"""The report's files: one self-contained page, and its figures and tables on their own."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version

import pandas as pd
from matplotlib import style

from thief.evaluation.accuracy import RMAE
from thief.evaluation.metrics import caveats
from thief.evaluation.scoring import Evaluation
from thief.evaluation.uncertainty import CRPS, QUARTERS
from thief.report.bands import bands
from thief.report.canvas import STYLE, Picture
from thief.report.choice import choice
from thief.report.earnings import earnings
from thief.report.finding import cases, headline
from thief.report.inputs import market_data, summing_matrices
from thief.report.leads import error_by_lead, table_by_lead
from thief.report.luck import interval_tables
from thief.report.method import method_table
from thief.report.owner.part import owners_part
from thief.report.paper import papers_tables
from thief.report.reserves import reserve_tables, reserves_by_month
from thief.report.rolling import rolling_rmse, rolling_roc
from thief.report.study import Study, method_label
from thief.report.tables import build_tables, gains
from thief.report.templates import render
from thief.report.trading_day import trading_day

_FIGURES = (earnings, rolling_rmse, rolling_roc, bands, trading_day, market_data, summing_matrices)


def _with_every_measure(evaluation: Evaluation) -> Evaluation:
    """The first release stored none of these."""

    def having(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        return table.reindex(columns=list(dict.fromkeys([*table, *columns])))

    accuracy, uncertainty = having(evaluation.accuracy, RMAE), having(evaluation.uncertainty, CRPS, *QUARTERS)
    return replace(evaluation, accuracy=accuracy, uncertainty=uncertainty)


def _draw_figures(study: Study) -> dict[str, Picture]:
    drawings = list(_FIGURES)
    drawings += [] if study.evaluation.ahead.empty else [error_by_lead]
    drawings += [] if study.evaluation.reserves.empty else [reserves_by_month]
    with style.context(["default", STYLE]):
        return {draw.__name__: draw(study) for draw in drawings}


def render_report(
    study: Study, commit_of: Callable[[bytes], str] | None = None, *, figure_format: str = "png"
) -> dict[str, bytes]:
    """Each file's content, by its path in the report's folder.

    commit_of: gives the commit that the page names, from the page without it.
    """
    study = replace(study, evaluation=_with_every_measure(study.evaluation))
    figures, tables, found = _draw_figures(study), build_tables(study) | reserve_tables(study), cases(study)
    if not study.evaluation.ahead.empty:
        tables["errors_by_lead"] = table_by_lead(study)
    if study.intensities:
        tables["estimators"] = method_table(study)
    chosen, intervals = choice(study) if len(study.params.models) > 1 else None, interval_tables(study)
    with style.context(["default", STYLE]):
        owner = owners_part(study)
    page = partial(
        render,
        "page.html",
        study=study,
        featured=method_label(study.featured),
        headline=headline(study, found),
        choice=chosen,
        owner=owner,
        cases=found,
        gains=gains(study) if study.crowded else None,
        caveats=caveats(study.evaluation),
        tables=tables,
        intervals=intervals,
        figures=figures,
        release=version("spread-thief"),
    )
    commit = commit_of(page(commit="").encode()) if commit_of else ""
    saved = tables | intervals | papers_tables(study) | (chosen.tables | {"ranking": chosen.ranking} if chosen else {})
    if owner:
        saved, figures = saved | owner.tables, figures | owner.figures
    return {
        **{f"figures/{name}.{figure_format}": figure.saved_as(figure_format) for name, figure in figures.items()},
        **{f"tables/{name}.csv": table.csv().encode("utf-8-sig") for name, table in saved.items()},
        **{f"tables/{name}.tex": table.latex().encode() for name, table in saved.items()},
        "index.html": page(commit=commit).encode(),
    }
