"""A scored record as tables and text."""

import json
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from typing import Any

import pandas as pd

from thief.artifacts.keys import OF_RELEASE, Key
from thief.market.data import market_label
from thief.market.days import describe_days
from thief.market.leads import lead_name
from thief.market.reserves import LEFT_OUT, TITLES
from thief.record.folders import LATE, LIVE
from thief.record.reserve_scores import AMOUNTS
from thief.record.scores import CALCULATED_PROFIT, SCHEDULE_PROFIT, Track
from thief.report.table import Table
from thief.support.spreadsheet import as_text

KINDS = {LIVE: "Live", LATE: "After the gate"}
_COLUMNS = {
    "days": ("Days", ".0f"),
    "mae": ("MAE", ".2f"),
    "rmse": ("RMSE", ".2f"),
    "naive_mae": ("Naive's MAE", ".2f"),
    "coverage": ("In band (%)", ".1f"),
    "expected_profit": ("Expected", ",.0f"),
    "profit": ("Profit", ",.0f"),
    CALCULATED_PROFIT: ("Calculated", ",.0f"),
    SCHEDULE_PROFIT: ("Fixed schedule's", ",.0f"),
    "naive_profit": ("Naive's", ",.0f"),
    "oracle_profit": ("Oracle's", ",.0f"),
    "roc": ("ROC (%)", ".1f"),
    "naive_roc": ("Naive's ROC (%)", ".1f"),
    "offered_mw_hours": ("Offered (MW h)", ",.0f"),
    "sold_mw_hours": ("Sold (MW h)", ",.0f"),
    "income": ("Income", ",.0f"),
}
_DAYS_PRINTED = 14


def _spans(days: Sequence[date]) -> str:
    return describe_days(pd.DatetimeIndex(days))


def _days(count: float) -> str:
    return "1 day" if count == 1 else f"{count:.0f} days"


def headline(track: Track) -> str:
    market = market_label(track.market, track.currency, simulated=track.simulated, battery=track.battery)
    live = track.summary(LIVE)
    if not live["days"]:
        return f"{market}: no live forecast has been scored yet"
    share = f", {100 - live['roc']:.1f}% of the Oracle's profit" if "roc" in live else ""
    return f"{market}: {_days(live['days'])} live, MAE {live['mae']:.2f} {track.currency}/MWh{share}"


def remarks(track: Track) -> list[str]:
    lines = [f"Missed {_days(len(track.missed))}: {_spans(track.missed)}." if track.missed else "No day was missed."]
    if track.waiting:
        lines.append(f"Not scored, as prices are not out or not in the data: {_spans(track.waiting)}.")
    if assumed := (track.days.reindex(columns=["known_from"])["known_from"] == "assumed").sum():
        lines.append(
            f"For {_days(assumed)}, neither a result nor `thief sent` says which bid was submitted, so we assume the "
            "one that was settled, or else the last one."
        )
    if track.hourly_prices:
        lines.append(f"Quarter-hours were scored against hourly prices on {_spans(track.hourly_prices)}.")
    if track.reserves is not None:
        lines.append(LEFT_OUT)
        if unknown := sorted(set(track.reserves.loc[track.reserves["income"].isna(), "date"])):
            lines.append(f"The result of some offers of reserve is not known for {_spans(unknown)}.")
    if late := (track.days["kind"] == LATE).sum():
        lines.append(
            f"Forecasts for {_days(late)} were made after the gate, when bidding had closed. They could not have been "
            "bid, so they are scored separately."
        )
    return lines


def _table(title: str, caption: str, labels: pd.DataFrame, scores: pd.DataFrame) -> Table:
    shown = {key: _COLUMNS[key] for key in _COLUMNS if key in scores}
    frame = labels.join(scores[list(shown)].rename(columns={key: name for key, (name, _) in shown.items()}))
    return Table(title, caption, frame, dict(shown.values()))


def summary_table(track: Track) -> Table:
    kinds = [kind for kind in KINDS if kind == LIVE or len(track.scored(kind))]
    caption = (
        f"Errors are in {track.currency}/MWh and profits in {track.currency}. The band is meant to hold 90% of "
        "prices. Naive repeats an earlier day's prices, and the Oracle knows the real prices in advance. Both run "
        "the same battery. ROC is the share of the Oracle's profit that is missed."
    )
    labels = pd.DataFrame({"Forecasts": [KINDS[kind] for kind in kinds]})
    return _table("In all", caption, labels, pd.DataFrame(map(track.summary, kinds)))


def lead_table(track: Track) -> Table | None:
    """None until a forecast of a further day has been scored."""
    if track.ahead is None or track.ahead.empty:
        return None
    labels = pd.DataFrame({"Forecasts": track.ahead["kind"].map(KINDS), "Days ahead": track.ahead["lead"].astype(str)})
    return _table(
        "By days ahead", "A forecast for a later day is scored once that day's prices are out.", labels, track.ahead
    )


def _reserve_totals(reserves: pd.DataFrame) -> pd.DataFrame:
    """By kind and auction, over the days whose result is known."""
    known = reserves.dropna(subset="income").groupby(["kind", "auction"], sort=False)
    return known.agg(days=("date", "size"), **{name: (name, "sum") for name in AMOUNTS}).reset_index()


def reserve_table(track: Track) -> Table | None:
    """None until the result of an offer is known."""
    if track.reserves is None or (totals := _reserve_totals(track.reserves)).empty:
        return None
    labels = pd.DataFrame({"Offers": totals["kind"].map(KINDS), "Reserve": totals["auction"].map(TITLES)})
    return _table("Reserves", "Their income is for capacity only, and comes on top of the profit.", labels, totals)


def _as_text(table: Table) -> str:
    return pd.DataFrame(table.cells(), columns=table.frame.columns).to_string(index=False)


def daily_table(track: Track, last: int | None = None) -> Table:
    days = track.days.tail(last or len(track.days))
    labels = {
        "Day": days["date"].astype(str),
        "Forecast": days["kind"].map(KINDS),
        "Issued (UTC)": days["issued"].map("{:%Y-%m-%d %H:%M}".format),
        "Model": days["model"],
    }
    return _table(
        "By day",
        "Each day shows the bid that was sent. Profit is what it traded, and Calculated is what the prices alone give.",
        pd.DataFrame(labels),
        days,
    )


def as_table(track: Track) -> str:
    daily = _as_text(daily_table(track, _DAYS_PRINTED))
    if len(track.days) > _DAYS_PRINTED:
        daily = f"The last {_DAYS_PRINTED} of {len(track.days)} days:\n{daily}"
    parts = [
        headline(track),
        _as_text(summary_table(track)),
        *(_as_text(table) for table in (lead_table(track), reserve_table(track)) if table),
        "\n".join(remarks(track)),
    ]
    return "\n\n".join([*parts, daily] if len(track.days) else parts) + "\n"


def _printable(track: Track) -> pd.DataFrame:
    days = track.days
    texts = {"date": days["date"].astype(str), "issued": [time.isoformat() for time in days["issued"]]}
    return days.assign(**texts).round(6)


def _key(track: Track) -> Key:
    """Each day has its own bid, model and moment of issue."""
    return {"market": track.market, "battery": track.battery, **OF_RELEASE}


def as_csv(track: Track) -> str:
    """Missed days have a row too, unless a late forecast gives them one."""
    days = _printable(track).assign(missed=track.days["date"].isin(track.missed))
    empty = [{"date": str(day), "missed": True} for day in set(track.missed) - set(track.days["date"])]
    rows = days.assign(model=as_text(days["model"].astype(str))).to_dict("records") + empty
    days = pd.DataFrame(rows, columns=days.columns).sort_values("date")
    if track.reserves is not None:
        incomes = track.reserves.astype({"date": str}).pivot(index="date", columns="auction", values="income")
        days = days.astype({"date": str}).merge(incomes.round(6).add_suffix("_income"), how="outer", on="date")
    label = {"simulated": "true"} if track.simulated else {}
    return (
        days.astype({"resolution": "Int64"})
        .assign(currency=track.currency, **label, **_key(track))
        .to_csv(index=False, lineterminator="\n")
    )


def _summary(track: Track, kind: str) -> dict[str, object]:
    summary: dict[str, object] = {name: round(value, 6) for name, value in track.summary(kind).items()}
    if track.ahead is not None:
        rows = track.ahead[track.ahead["kind"] == kind].drop(columns="kind").round(6).to_dict("records")
        summary["ahead"] = {
            lead_name(row.pop("lead")): {key: value for key, value in row.items() if pd.notna(value)} for row in rows
        }
    if track.reserves is not None:
        totals = _reserve_totals(track.reserves).set_index("auction").round(6)
        summary["reserves"] = totals[totals["kind"] == kind].drop(columns="kind").to_dict("index")
    return summary


def _records(table: pd.DataFrame) -> list[dict[Hashable, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def as_json(track: Track) -> str:
    days = _printable(track)
    content = {
        **_key(track),
        "currency": track.currency,
        "simulated": track.simulated,
        **{kind: _summary(track, kind) for kind in KINDS},
        "missed": list(map(str, track.missed)),
        "waiting": list(map(str, track.waiting)),
        "remarks": remarks(track),
        "days": _records(days),
    }
    if track.reserves is not None:
        content["reserves"] = _records(track.reserves.astype({"date": str}).round(6))
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


FORMATS: dict[str, Callable[[Track], str]] = {"table": as_table, "json": as_json, "csv": as_csv}
