"""The results in words."""

from dataclasses import dataclass

import numpy as np

from thief.evaluation.benchmarks import BASE
from thief.evaluation.intervals import LEVEL
from thief.evaluation.metrics import at_best_efficiency, overall
from thief.evaluation.periods import KEYS
from thief.evaluation.significance import MIN_DAYS
from thief.report.study import Study, method_label, model_label

_LEVEL = 0.01
_TRADE = "The profit of the paper's trade"


@dataclass(frozen=True)
class Case:
    """The featured hierarchy against Base, for one market and model. Changes are new minus old."""

    title: str
    rmse_change: float
    mae_change: float
    profit_change: float
    sentences: list[str]


def _moves(measure: str, old: float, new: float, digits: int) -> str:
    before, after = f"{old:,.{digits}f}", f"{new:,.{digits}f}"
    if before == after:
        return f"{measure} stays at {after}"
    share = f" {abs(new / old - 1):.1%}," if old > 0 else ""
    return f"{measure} {'rises' if new > old else 'falls'}{share} from {before} to {after}"


def _evidence(study: Study, market: str, model: str) -> str:
    tests = study.evaluation.significance
    tests = tests[(tests["market"] == market) & (tests["model"] == model) & (tests["rival_model"] == model)]
    if tests["days"].min() < MIN_DAYS:
        return "There are too few days to test the difference."
    found = []
    for word, winner, loser in [("gain", study.featured, BASE), ("loss", BASE, study.featured)]:
        p = tests.loc[(tests["method"] == winner) & (tests["rival_method"] == loser), ["p_cpa", "p_dm"]].to_numpy()
        if passed := (p < _LEVEL).sum():
            count = f"all {p.size}" if passed == p.size else f"only {passed} of the {p.size}"
            found.append(f"The {word} in accuracy is significant at {_LEVEL:.0%} in {count} tests.")
    return " ".join(found) or f"No test finds a difference in accuracy at {_LEVEL:.0%}."


def _luck(study: Study, market: str, model: str) -> str:
    """On the change in profit."""
    if (rows := study.evaluation.intervals).empty:
        return ""
    keys = ["market", "model", "method", "rival_model", "rival_method"]
    rows = at_best_efficiency(rows)
    is_change = (rows[keys] == [market, model, study.featured, model, BASE]).all(axis=1)
    low, high = rows.loc[is_change, ["low", "high"]].iloc[0]
    if np.isnan(low):
        return "There are too few days to tell a change from luck. "
    verdict = "so it may be luck" if low <= 0 <= high else "so it is unlikely to be luck"
    return f"The {LEVEL:.0%} interval of the change is {low:z,.0f} to {high:z,.0f}, {verdict}. "


def cases(study: Study) -> list[Case]:
    accuracy = overall(study.evaluation.accuracy).set_index(KEYS)
    profit = at_best_efficiency(overall(study.evaluation.profit)).set_index(KEYS)
    found = []
    for name, market in study.markets.items():
        for model in study.params.models:
            pair = [(name, model, BASE), (name, model, study.featured)]
            rmse, mae = accuracy.loc[pair, "rmse"].to_numpy(), accuracy.loc[pair, "mae"].to_numpy()
            earned, best = profit.loc[pair, "profit"].to_numpy(), profit.loc[pair[0]]
            sentences = [
                f"{_moves('RMSE', rmse[0], rmse[1], 2)} {market.currency}/MWh. {_moves('MAE', mae[0], mae[1], 2)}.",
                _evidence(study, name, model),
                f"{_moves(_TRADE, earned[0], earned[1], 0)} {market.currency} at η = {best['efficiency']:g}. "
                f"{_luck(study, name, model)}Perfect foresight earns {best['oracle']:,.0f}.",
            ]
            changes = np.diff(rmse.round(2)).item(), np.diff(mae.round(2)).item(), np.diff(earned.round()).item()
            found.append(Case(f"{market.label}, {model_label(model)}", *changes, sentences))
    return found


def _verdict(measure: str, changes: list[float]) -> str:
    counts = {"lowers": sum(change < 0 for change in changes), "raises": sum(change > 0 for change in changes)}
    verb = max(counts, key=lambda key: counts[key])
    if not counts[verb]:
        return f"leaves {measure} unchanged"
    if counts[verb] == len(changes):
        return f"{verb} {measure}"
    others = "".join(f" ({other} it in {count})" for other, count in counts.items() if other != verb and count)
    return f"{verb} {measure} in {counts[verb]} of {len(changes)} cases{others}"


def headline(study: Study, found: list[Case]) -> str:
    error = _verdict("RMSE", [case.rmse_change for case in found])
    if any(case.rmse_change * case.mae_change < 0 for case in found):
        error += ", " + _verdict("MAE", [case.mae_change for case in found])
    profit = _verdict(_TRADE.lower(), [case.profit_change for case in found])
    return f"{method_label(study.featured)} {error} and {profit}{study.on_what}"
