"""How the recorded forecasts turned out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from thief.live.day import gate_of, tomorrow
from thief.market.auction import auction_clock, real_periods
from thief.market.data import EUR
from thief.market.quarter_hours import has_shape
from thief.params import MarketParams
from thief.record.leads import ERRORS, by_lead, errors_of, further_errors, naive_for
from thief.record.prices import in_real_periods
from thief.record.store import Entry
from thief.settlement.settle import settle, settle_schedule
from thief.support import now
from thief.support.arrays import Array

LIVE, LATE = "live", "after_gate"
PROFITS = ["expected_profit", "profit", "naive_profit", "oracle_profit"]
SCORES = [*ERRORS, *PROFITS]
# What the fixed schedule would have earned. Only a record with orders has it, since `profit` is then theirs.
SCHEDULE_PROFIT = "schedule_profit"


@dataclass(frozen=True)
class Track:
    """days: one row for each day with a forecast, whose scores are NaN until its prices are out.

    hourly_prices: the days whose quarter-hours were scored against hourly prices.
    periods: the scored days' forecasts, bands and prices, by local time. docs/formats.md describes the columns.
    ahead: the errors by kind and lead, if any forecast went beyond one day.
    """

    market: str
    simulated: bool
    currency: str
    days: pd.DataFrame
    periods: pd.DataFrame
    missed: list[date]
    hourly_prices: list[date]
    ahead: pd.DataFrame | None = None

    @property
    def waiting(self) -> list[date]:
        return list(self.days.loc[self.days["mae"].isna(), "date"])

    def scored(self, kind: str) -> pd.DataFrame:
        return self.days[(self.days["kind"] == kind) & self.days["mae"].notna()]

    def summary(self, kind: str) -> dict[str, float]:
        """Each day counts alike. ROC is the share of the Oracle's profit that is missed, in percent."""
        days = self.scored(kind)
        if days.empty:
            return {"days": 0}
        profits = days.filter([*PROFITS, SCHEDULE_PROFIT]).sum(skipna=False)
        found = {**days[SCORES].mean(), **profits, "rmse": (days["rmse"] ** 2).mean() ** 0.5}
        if found["oracle_profit"] > 0:
            found |= {f"{who}roc": 100 * (1 - found[f"{who}profit"] / found["oracle_profit"]) for who in ("", "naive_")}
        return {"days": len(days)} | {name: float(value) for name, value in found.items() if not np.isnan(value)}


def counted(entries: Sequence[Entry]) -> list[Entry]:
    """For each day the last one before its gate, and only failing that the last one after it."""
    last = {entry.day: entry for entry in sorted(entries, key=lambda entry: (entry.live, entry.issued))}
    return [last[day] for day in sorted(last)]


def missed_days(entries: Sequence[Entry], market: MarketParams) -> list[date]:
    """The days whose gate closed without a forecast made that morning, since the first run not about the past.

    A forecast for the day after tomorrow does not stand in for the next morning's.
    """
    clock = ZoneInfo(auction_clock(market))
    next_days = [(entry.issued.astimezone(clock).date() + timedelta(1), entry) for entry in entries]
    ahead = [max(following, entry.day) for following, entry in next_days if entry.day >= following or not entry.dated]
    if not ahead:
        return []
    in_time = {entry.day for following, entry in next_days if entry.live and entry.day == following}
    days = pd.date_range(min(ahead), tomorrow(market)).date
    return [day for day in days if day not in in_time and gate_of(market, day) <= now.now()]


def _score(entry: Entry, actual: Array, naive: Array) -> tuple[dict[str, float], pd.DataFrame]:
    """A day's scores, and its periods with their prices and the schedule that was run."""
    periods, day = entry.periods, entry.trading_day
    if entry.orders is not None and entry.chose_its_end:
        # That charge at midnight was chosen as one that steps can reach.
        day = day.in_steps()

    def profit_of(forecast: Array) -> float:
        if np.isnan(forecast).any():
            return np.nan
        return settle_schedule(day.best_schedule(forecast), actual, day).profit

    settlement = settle(entry.orders_bid, actual, day)
    scores = {
        **errors_of(periods, actual, naive),
        "profit": settlement.profit,
        "naive_profit": profit_of(naive),
        "oracle_profit": profit_of(actual),
    }
    if entry.orders is not None:
        scores[SCHEDULE_PROFIT] = settle(entry.schedule_as_orders, actual, day).profit
    run = {name: getattr(settlement.schedule, name) for name in ("charge_mw", "discharge_mw", "stored_mwh")}
    return scores, periods.assign(date=entry.day, price=actual, **run)


def score_record(
    name: str,
    entries: Sequence[Entry],
    prices: Mapping[int, pd.DataFrame],
    missed: list[date],
    autumn_days: Mapping[date, Array] | None = None,
) -> Track:
    """Settle and score the `counted` entries.

    prices: for each resolution, one row a day on the auction's fixed clock.
    autumn_days: the prices of the real periods of days with a doubled hour, which that clock holds as a mean.
    """
    rows, periods, hourly, leads = [], [], [], []
    # As in a backtest, a gap among Naive's days takes the day before.
    filled = {resolution: by_clock.ffill() for resolution, by_clock in prices.items()}
    for entry in entries:
        settings = entry.job.market
        row = {
            "date": entry.day,
            "kind": LIVE if entry.live else LATE,
            "issued": entry.issued,
            "model": entry.job.params.models[0],
            "resolution": settings.resolution,
            "record": entry.folder.as_posix(),
            **dict.fromkeys(SCORES, np.nan),
            "expected_profit": entry.expected_profit,
        }
        by_clock = prices[settings.resolution]
        actual = (autumn_days or {}).get(entry.day, in_real_periods(by_clock, entry.day, settings))
        if not np.isnan(actual).any():
            _, on_clock = real_periods(entry.day, settings)
            scores, scored_periods = _score(entry, actual, naive_for(filled[settings.resolution], entry.day)[on_clock])
            row |= {SCHEDULE_PROFIT: scores["profit"]} | scores
            periods.append(scored_periods.tz_localize(None))
            if settings.resolution == 15 and not has_shape(prices[15].loc[[pd.Timestamp(entry.day)]].to_numpy())[0]:
                hourly.append(entry.day)
        rows.append(row)
        further = further_errors(entry, by_clock, filled[settings.resolution], autumn_days or {})
        leads += [{"kind": row["kind"], **errors} for errors in further]
    simulated = any(entry.simulated for entry in entries)
    joined = pd.concat(periods) if periods else pd.DataFrame()
    columns = ["date", "kind", "issued", "model", "resolution", "record", *SCORES]
    if any(entry.orders is not None for entry in entries):
        columns.append(SCHEDULE_PROFIT)
    days = pd.DataFrame(rows, columns=columns)
    ahead = None
    if any(entry.ahead is not None for entry in entries):
        first_days = days.dropna(subset="mae").assign(lead=1).to_dict("records")
        ahead = by_lead(
            pd.DataFrame(first_days + leads, columns=["kind", "lead", *ERRORS]).astype(dict.fromkeys(ERRORS, float))
        )
    return Track(name, simulated, entries[0].currency if entries else EUR, days, joined, missed, hourly, ahead)
