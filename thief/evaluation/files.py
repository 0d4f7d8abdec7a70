"""What the evaluate stage reads and writes."""

import json
from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from itertools import product
from math import comb
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from thief.artifacts import paths
from thief.artifacts.files import atomic, read_json, read_table, write_table, write_text
from thief.artifacts.tables import read_curve, read_forecasts, read_panel
from thief.evaluation.benchmarks import BASE, NAIVE, naive_forecast
from thief.evaluation.metrics import nested_metrics, plot_data
from thief.evaluation.outcomes import Outcomes
from thief.evaluation.scoring import Evaluation
from thief.forecasting.reserve_prices import ReservePrices
from thief.hierarchy import BOTTOM, featured_hierarchy, spreads
from thief.known.panel import Panel
from thief.market.auction import first_minute
from thief.market.columns import PRICE
from thief.market.delivery import delivery_day
from thief.market.leads import MORNING
from thief.params import Params
from thief.support.arrays import Array
from thief.support.errors import InputError

PLOTS = paths.REPORTS / "plots"
# These are scored as in their papers, even where they forecast a price that the auction could not reach.
_PUBLISHED_MODELS = ("arx", "narx", "tabpfn", "lear")
Curves = dict[tuple[str, str], Array]


class OutOfSample(NamedTuple):
    curves: Array
    bands: Array


def _inside_the_limits(curves: Curves, outcomes: Outcomes, params: Params) -> Curves:
    clipped = dict(curves)
    for model, method in curves:
        if model != NAIVE and params.model[model].get("kind", model) not in _PUBLISHED_MODELS:
            clipped[model, method] = outcomes.within_limits(curves[model, method])
    return clipped


def _on_days(frame: pd.DataFrame, path: Path, days: pd.DatetimeIndex) -> Array:
    if len(missing := days.difference(frame.index)):
        raise InputError(f"{path}: no forecast for {missing[0]:%Y-%m-%d}. Run `dvc repro` to make it again.")
    return frame.loc[days].to_numpy(dtype=float)


def _read_curves(market: str, params: Params, panel: Panel, scored: Array, lead: int) -> Curves:
    """Every listed forecast at one lead, and Naive's."""
    days, curves = pd.DatetimeIndex(panel.days[scored]), {}
    for model in params.models:
        path = paths.forecasts(market, model, BOTTOM, lead)
        curves[model, BASE] = _on_days(read_forecasts(path), path, days)
        for hierarchy in params.hierarchies:
            path = paths.reconciled(market, model, hierarchy)
            curves[model, hierarchy] = _on_days(read_curve(path, lead), path, days)
    curves[NAIVE, BASE] = naive_forecast(panel.price, panel.days, max(lead, 1))[scored]
    return curves


def _read_spreads(market: str, params: Params, periods: int, days: pd.DatetimeIndex) -> dict[str, Array]:
    """Each model's direct forecasts of the spreads, where it has them all."""
    pairs, direct = pd.Index(spreads(periods).names), {}
    # A spread between hourly means names no quarter-hour to trade in.
    for model in params.models if len(pairs) == comb(periods, 2) else []:
        path = paths.forecasts(market, model, "spreads")
        if path.exists() and pairs.isin((frame := read_forecasts(path)).columns).all():
            direct[model] = _on_days(frame[pairs], path, days)
    return direct


def read_out_of_sample(market: str, model: str, lead: int, days: pd.DatetimeIndex, periods: int) -> OutOfSample | None:
    """A model's curves and its own bands on these days, if it has stored its true errors from before the test."""
    if not (path := paths.forecasts(market, model, paths.OUT_OF_SAMPLE, lead)).exists():
        return None
    table = _on_days(read_forecasts(path), path, days)
    return OutOfSample(table[:, :periods], table[:, periods : 3 * periods].reshape(len(days), 2, periods))


def read_outcomes(market: str, params: Params) -> Outcomes:
    """The prices and every listed forecast on the scored days of the test period."""
    panel, test = read_panel(paths.panel(market)), params.backtest[market]
    if test.start < panel.first_day or test.end > panel.last_day:
        raise InputError(f"{paths.panel(market)}: does not cover {test.start} to {test.end}. Run `dvc repro`.")
    scored = panel.scored & (panel.days >= test.start) & (panel.days <= test.end)
    days = pd.DatetimeIndex(panel.days[scored])
    curves = _read_curves(market, params, panel, scored, 1)
    ahead = {lead: _read_curves(market, params, panel, scored, lead) for lead in test.leads[1:]}
    direct = _read_spreads(market, params, panel.periods, days)

    settings, currency = params.market[market], read_json(paths.notes(market)).get("currency")
    delivery = {day: delivery_day(market, settings, day, currency) for day in days.date}
    prices = panel.price[scored]
    outcomes = Outcomes(
        market, panel.days[scored], prices, curves, direct, first_minute(settings), delivery, ahead=ahead
    )
    stored = {key: read_out_of_sample(market, *key, days, panel.periods) for key in product(params.models, test.leads)}
    if morning := params.morning_in(market):
        own = curves if morning == settings else _read_curves(market, params, panel, scored, MORNING)
        table = read_table(paths.reserve_prices(market)).set_index("time")
        reserves = ReservePrices(table.drop(columns=PRICE), table[PRICE])
        outcomes = replace(outcomes, reserves=reserves, morning=own, published=settings.published)
    return replace(
        outcomes,
        audited=(params.models[0], featured_hierarchy(params.hierarchies)),
        bands={key: own.bands for key, own in stored.items() if own},
        curves=_inside_the_limits(curves, outcomes, params),
        ahead={lead: _inside_the_limits(own, outcomes, params) for lead, own in ahead.items()},
    )


def write_evaluation(
    evaluation: Evaluation, simulated: Collection[str], foreign: Mapping[str, str] | None = None
) -> None:
    """foreign: the currency of each market that is not in EUR."""
    with atomic(paths.EVALUATION) as folder:
        for name, table in vars(evaluation).items():
            if len(table.columns):
                write_table(folder / f"{name}.parquet", table)
    for name, table in plot_data(evaluation, simulated, foreign).items():
        write_text(PLOTS / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))
    write_text(
        paths.METRICS, json.dumps(nested_metrics(evaluation, simulated, foreign), indent=2, allow_nan=False) + "\n"
    )


def read_evaluation() -> Evaluation:
    files = {table.name: paths.EVALUATION / f"{table.name}.parquet" for table in fields(Evaluation)}
    # A study may have no use for these, and earlier releases had none.
    optional = ("ahead", "intervals", "reserves", "periods", "batteries")
    stored = {name: path for name, path in files.items() if name not in optional or path.exists()}
    return Evaluation(**{name: read_table(path) for name, path in stored.items()})
