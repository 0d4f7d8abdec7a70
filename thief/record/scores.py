"""How the recorded forecasts turned out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from thief.assets.midnight import plan_to_midnight
from thief.bidding.bid import Bid
from thief.market.auction import auction_clock
from thief.market.data import EUR
from thief.market.gate import gate_of, tomorrow
from thief.market.quarter_hours import has_shape
from thief.params import MarketParams
from thief.record.bids import Entry, counted, read_bids
from thief.record.carry import with_settled_start
from thief.record.doubled_hour import autumn_prices
from thief.record.folders import LATE, LIVE, Book
from thief.record.issued import Issued, as_recorded
from thief.record.leads import ERRORS, by_lead, errors_of, further_errors, naive_for
from thief.record.prices import prices_to_score
from thief.record.reserve_scores import score_reserves
from thief.record.settled import recorded_result
from thief.record.settlements import digest_of, last_settlement
from thief.record.submitted import submitted
from thief.settlement.prices import in_real_periods
from thief.settlement.settle import Settlement, settle, settle_schedule
from thief.support import now
from thief.support.arrays import Array
from thief.support.errors import InputError, choose

PROFITS = ["expected_profit", "profit", "naive_profit", "oracle_profit"]
SCORES = [*ERRORS, *PROFITS]
# What the fixed schedule would have earned. Only a record with orders has it, since `profit` is then theirs.
SCHEDULE_PROFIT = "schedule_profit"
# What the orders would have earned by the prices alone. It differs from `profit` where a result is known.
CALCULATED_PROFIT = "calculated_profit"


@dataclass(frozen=True)
class Track:
    """days: one row for each day with a forecast, whose scores are NaN until its prices are out.

    hourly_prices: the days whose quarter-hours were scored against hourly prices.
    periods: the scored days' forecasts, bands and prices, by local time. docs/formats.md describes the columns.
    ahead: the errors by kind and lead, if any forecast went beyond one day. battery: its name, if it has one.
    reserves: one row for each day and auction, if it has offered any.
    """

    market: str
    simulated: bool
    currency: str
    days: pd.DataFrame
    periods: pd.DataFrame
    missed: list[date]
    hourly_prices: list[date]
    ahead: pd.DataFrame | None = None
    battery: str = ""
    reserves: pd.DataFrame | None = None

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
        profits = days.filter([*PROFITS, CALCULATED_PROFIT, SCHEDULE_PROFIT]).sum(skipna=False)
        found = {**days[SCORES].mean(), **profits, "rmse": (days["rmse"] ** 2).mean() ** 0.5}
        if found["oracle_profit"] > 0:
            found |= {f"{who}roc": 100 * (1 - found[f"{who}profit"] / found["oracle_profit"]) for who in ("", "naive_")}
        return {"days": len(days)} | {name: float(value) for name, value in found.items() if not np.isnan(value)}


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


def _as_traded(issued: Issued, actual: Array, currency: str) -> tuple[Settlement, Settlement]:
    """The settlement of what was really traded, and that by the prices alone. Both start from the settled charge."""
    recorded = last_settlement(issued.book, issued.day)
    recorded = recorded if recorded and recorded.orders == digest_of(issued.orders) else None
    battery = with_settled_start(issued).starting_at(recorded.start_soc if recorded else None)
    day = replace(issued, battery=battery).trading_day(currency)
    calculated, result = settle(issued.orders, actual, day), recorded_result(recorded, issued) if recorded else None
    return (
        settle(issued.orders, actual, day, result.accepted, result.purchases_mw) if result else calculated
    ), calculated


def _score(bid: Bid, issued: Issued, actual: Array, naive: Array) -> tuple[dict[str, float], pd.DataFrame]:
    """A day's scores, and its periods with their prices and the schedule that was run."""
    day = bid.trading
    if bid.orders is not None and bid.chose_its_end:
        # That charge at midnight was chosen as one that steps can reach.
        day = day.in_steps()

    def profit_of(forecast: Array) -> float:
        if np.isnan(forecast).any():
            return np.nan
        return settle_schedule(plan_to_midnight(day, forecast).schedule, actual, day).profit

    settlement, calculated = _as_traded(issued, actual, bid.forecast.day.currency)
    scores = {
        **errors_of(bid.forecast, actual, naive),
        "profit": settlement.profit,
        CALCULATED_PROFIT: calculated.profit,
        "naive_profit": profit_of(naive),
        "oracle_profit": profit_of(actual),
    }
    if bid.orders is not None:
        scores[SCHEDULE_PROFIT] = settle(bid.schedule_as_orders, actual, day).profit
    return scores, bid.forecast.periods.assign(
        date=bid.forecast.day.date, price=actual, **settlement.schedule.columns(actual)
    )


def score_bids(
    book: Book,
    entries: Sequence[Entry],
    prices: Mapping[int, pd.DataFrame],
    missed: list[date],
    autumn_days: Mapping[date, Array] | None = None,
    sent: Mapping[date, Issued] | None = None,
) -> Track:
    """Settle and score one entry for each day.

    sent: the orders that went to the exchange. By default they are the entries' own.
    prices: for each resolution, one row a day on the auction's fixed clock.
    autumn_days: the prices of the real periods of days with a doubled hour, which that clock holds as a mean.
    """
    rows, periods, hourly, leads = [], [], [], []
    # As in a backtest, a gap among Naive's days takes the day before.
    filled = {resolution: by_clock.ffill() for resolution, by_clock in prices.items()}
    for entry in entries:
        settings, issued = entry.market, (sent or {}).get(entry.day) or as_recorded(book, entry)
        row = {
            "date": entry.day,
            "kind": LIVE if entry.live else LATE,
            "issued": entry.issued,
            "model": entry.bid.forecast.basis.model,
            "resolution": settings.resolution,
            "record": entry.folder.as_posix(),
            **dict.fromkeys(SCORES, np.nan),
            "expected_profit": entry.expected_profit,
            "bid": issued.bid,
            "known_from": issued.known_from,
        }
        by_clock = prices[settings.resolution]
        actual = (autumn_days or {}).get(entry.day, in_real_periods(by_clock, entry.day, settings))
        if not np.isnan(actual).any():
            naive = naive_for(filled[settings.resolution], entry.day)[entry.bid.forecast.day.on_clock]
            scores, scored_periods = _score(entry.bid, issued, actual, naive)
            row |= {SCHEDULE_PROFIT: scores["profit"]} | scores
            periods.append(scored_periods.tz_localize(None))
            if settings.resolution == 15 and not has_shape(prices[15].loc[[pd.Timestamp(entry.day)]].to_numpy())[0]:
                hourly.append(entry.day)
        rows.append(row)
        further = further_errors(entry, by_clock, filled[settings.resolution], autumn_days or {})
        leads += [{"kind": row["kind"], **errors} for errors in further]
    forecasts = [entry.bid.forecast for entry in entries]
    simulated = any(forecast.basis.simulated for forecast in forecasts)
    joined = pd.concat(periods) if periods else pd.DataFrame()
    columns = ["date", "kind", "issued", "model", "resolution", "record", *SCORES]
    if any(entry.bid.orders is not None for entry in entries):
        columns.append(SCHEDULE_PROFIT)
    columns += [CALCULATED_PROFIT, "bid", "known_from"]
    days = pd.DataFrame(rows, columns=columns)
    ahead = None
    if any(forecast.further for forecast in forecasts):
        first_days = days.dropna(subset="mae").assign(lead=1).to_dict("records")
        ahead = by_lead(
            pd.DataFrame(first_days + leads, columns=["kind", "lead", *ERRORS]).astype(dict.fromkeys(ERRORS, float))
        )
    currency = forecasts[0].day.currency if forecasts else EUR
    return Track(book.market, simulated, currency, days, joined, missed, hourly, ahead, book.battery)


def track_book(
    book: Book, market: MarketParams, wait: float, *, since: date | None, model: str | None, is_retired: bool = False
) -> Track:
    """Score a battery's bids at the prices that are out. is_retired: it bids no more, so later days are not missed."""
    entries = read_bids(book)
    reserves, simulated = score_reserves(book, market, wait, since)
    if not entries and reserves.empty:
        raise InputError(f"{book.folder}: no forecast is recorded yet. `thief forecast` records each one.")
    if model:
        choose({entry.bid.forecast.basis.model: None for entry in entries}, model, "--model (among the recorded ones)")
        entries = [entry for entry in entries if entry.bid.forecast.basis.model == model]
    first, last = since or date.min, max(entry.day for entry in entries) if is_retired and entries else date.max
    latest = [entry for entry in counted(entries) if entry.day >= first]
    folders = {entry.folder for entry in entries}
    found = (submitted(book, entry.day) for entry in latest)
    sent = {issued.day: issued for issued in found if issued and issued.entry and issued.entry.folder in folders}
    chosen = [(sent[entry.day].entry if entry.day in sent else None) or entry for entry in latest]
    missed = [day for day in missed_days(entries, market) if first <= day <= last]
    prices = prices_to_score(book.market, market, chosen, wait) if chosen else {}
    track = score_bids(book, chosen, prices, missed, autumn_prices(book.market, market, chosen, prices, wait), sent)
    return track if reserves.empty else replace(track, reserves=reserves, simulated=track.simulated or simulated)
