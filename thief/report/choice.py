"""The answer to "which forecast should I use?", in words and tables."""

from dataclasses import dataclass

import pandas as pd

from thief.evaluation.accuracy import RMAE
from thief.evaluation.ranking import ranking
from thief.evaluation.significance import MIN_DAYS
from thief.evaluation.uncertainty import CRPS
from thief.report.study import Study, forecast_label
from thief.report.table import P_VALUE, Table

_LEVEL = 0.05
_NAMES_SHOWN = 3
_SHARE, _REAL_SHARE, _P = "Share of Oracle's profit (%)", "Real battery's share (%)", "p against the best"
_FORMATS = {"Rank": ".0f", "MAE": ".2f", "rMAE": ".3f", "CRPS": ".2f", _SHARE: ".1f", _REAL_SHARE: ".1f", _P: P_VALUE}
_FORMATS |= {"Best in": ".0f", "Tied with the best in": ".0f", "MAE above the best (%)": ".1f"}


@dataclass(frozen=True)
class Choice:
    """`tables` come first on the page. With several markets, `ranking` is the detail behind them."""

    headline: str
    sentences: list[str]
    tables: dict[str, Table]
    ranking: Table


def _table(title: str, caption: str, frame: pd.DataFrame) -> Table:
    frame = frame.dropna(axis=1, how="all").reset_index(drop=True)
    return Table(title, caption, frame, {name: spec for name, spec in _FORMATS.items() if name in frame})


def _listed(names: pd.Series) -> str:
    shown = list(names[:_NAMES_SHOWN])
    if len(names) > _NAMES_SHOWN:
        shown.append(f"{len(names) - _NAMES_SHOWN} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _in_one_market(rows: pd.DataFrame) -> list[str]:
    tied = rows.loc[rows[_P] >= _LEVEL, "Forecast"]
    if rows["days"].min() < MIN_DAYS:
        return ["There are too few days to test the differences."]
    if len(tied):
        return [f"It is not significantly better than {_listed(tied)}, at {_LEVEL:.0%}."]
    return [f"Its lead over every other forecast is significant at {_LEVEL:.0%}."]


def _across_markets(rows: pd.DataFrame) -> pd.DataFrame:
    best = rows.groupby("Market")["MAE"].transform("min")
    scores = {
        "MAE above the best (%)": 100 * ((rows["MAE"] + 1e-9) / (best + 1e-9) - 1),
        "Best in": rows["Rank"] == 1,
        "Tied with the best in": rows[_P] >= _LEVEL,
    }
    how = dict(zip(scores, ["mean", "sum", "sum"], strict=True)) | dict.fromkeys(["rMAE", _SHARE, _REAL_SHARE], "mean")
    table = rows.assign(**scores).groupby("Forecast", sort=False, as_index=False).agg(how)
    return table.sort_values("MAE above the best (%)", kind="stable")


def _winners(rows: pd.DataFrame) -> pd.DataFrame:
    first, second = (rows[rows["Rank"] == rank].set_index("Market") for rank in (1, 2))
    labels = {"Best": first["Forecast"], "Second": second["Forecast"]}
    return pd.DataFrame(labels).join([first[["MAE", "rMAE", _SHARE]], second[[_P]]]).reset_index()


def _on_profit(overall: pd.DataFrame, mean: str) -> list[str]:
    shares = overall.set_index("Forecast")[_SHARE]
    if shares.isna().all():
        return []
    own = f"On the paper's trade, it earns {shares.iloc[0]:.1f}% of the Oracle's profit{mean}"
    if round(shares.max(), 1) <= round(shares.iloc[0], 1):
        return [f"{own}, and no other ranked forecast earns more."]
    return [f"{own}. {shares.idxmax()} earns the most, {shares.max():.1f}%."]


def choice(study: Study) -> Choice:
    names = {
        "rank": "Rank",
        "mae": "MAE",
        RMAE: "rMAE",
        CRPS: "CRPS",
        "share": _SHARE,
        "real_share": _REAL_SHARE,
        "p": _P,
    }
    rows = ranking(study.evaluation).rename(columns=names)
    rows["Market"] = [study.markets[market].label for market in rows["market"]]
    rows["Forecast"] = list(map(forecast_label, rows["model"], rows["method"]))
    everything = _table(
        "Ranking",
        f"Ranked by mean absolute error (MAE). MAE and CRPS are in {study.currency}/MWh, and rMAE is the MAE divided "
        f"by Naive's. Profit is that of one trade a day at η = {max(study.params.battery.efficiencies):g}, against "
        "perfect foresight. A small p means that the best forecast is unlikely to be ahead by chance. It comes from "
        "a two-sided Diebold-Mariano test, with Holm's correction within each market.",
        rows[["Market", "Forecast", *names.values()]],
    )
    if len(study.markets) == 1:
        headline = f"{rows['Forecast'].iloc[0]} is the most accurate forecast{study.on_what}"
        return Choice(headline, _in_one_market(rows) + _on_profit(rows, ""), {"ranking": everything}, everything)
    overall = _across_markets(rows)
    first, count = overall.iloc[0], len(study.markets)
    lead = f"It has the lowest MAE in {first['Best in']} of {count} markets"
    if rows["days"].min() < MIN_DAYS:
        lead += ", though there are too few days to test the differences"
    elif tied := first["Tied with the best in"]:
        lead += f", and is not significantly behind in {tied} more"
    tables = {
        "ranking_overall": _table(
            "Over all markets",
            "Means and counts over the markets. A forecast counts as tied if it is behind the best, but not "
            f"significantly at {_LEVEL:.0%}.",
            overall,
        ),
        "best_by_market": _table(
            "The best in each market", "The p-value compares the second-best forecast with the best.", _winners(rows)
        ),
    }
    headline = f"{first['Forecast']} is the most accurate forecast overall{study.on_what}"
    return Choice(headline, [f"{lead}.", *_on_profit(overall, " on average")], tables, everything)
