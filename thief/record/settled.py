"""A day's orders, settled at the prices that came or by the exchange's own result."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from thief.artifacts import paths
from thief.assets.day import TradingDay
from thief.data.sources.load import first_day_needed
from thief.known.checks import rejections_between
from thief.live.day import auction_time, gate_of
from thief.market.columns import PRICE
from thief.market.data import EUR, MarketData
from thief.market.days import by_day
from thief.market.quarter_hours import has_shape
from thief.params import Params
from thief.record.carry import carried_over, settled_start
from thief.record.doubled_hour import with_both_passes
from thief.record.issued import Issued
from thief.record.prices import in_real_periods, load_prices, read_prices
from thief.record.settlements import RecordedSettlement, digest_of, last_settlement
from thief.settlement.content import Content
from thief.settlement.results import read_result
from thief.settlement.settle import Settlement, settle
from thief.support import now
from thief.support.arrays import Array
from thief.support.errors import InputError


@dataclass(frozen=True)
class SettledDay:
    """What `thief settle` shows.

    prices: of the day's real periods. They may be NaN where the exchange's result is given.
    settlement: by the exchange's result if that is given, and otherwise by the prices.
    by_prices: what the prices alone would have given, where both they and the exchange's result are known.
    live: whether a battery runs these orders. leeway: the share of the capacity by which it may be fuller.
    measured_soc: the starting charge, if a person gave it.
    """

    issued: Issued
    day: TradingDay
    prices: Array
    settlement: Settlement
    by_prices: Settlement | None
    from_exchange: bool
    currency: str
    simulated: bool
    notes: list[str]
    live: bool = False
    leeway: float = 0.0
    measured_soc: float | None = None

    @property
    def for_the_record(self) -> RecordedSettlement:
        orders, end, capacity = self.issued.orders, self.settlement.end_soc, self.day.battery.capacity_mwh
        shares = {order.name: float(share) for order, share in zip(orders, self.settlement.accepted, strict=True)}
        content = Content(end * capacity, (end + self.leeway) * capacity)
        result = shares if self.from_exchange else None
        return RecordedSettlement(digest_of(orders), self.live, content, result, self.measured_soc)


def _market_data(issued: Issued, params: Params, wait: float, file: Path | None) -> MarketData:
    # Prices come from where params.yaml says today, whatever it said when the orders were made.
    market = params.market[issued.name].model_copy(update={"resolution": issued.market.resolution})
    if file:
        return read_prices(file, issued.name, market)
    window = params.backtest[issued.name].window if issued.name in params.backtest else 0
    return load_prices(issued.name, market, first_day_needed(market, issued.day, window), issued.day, wait)


def _real_prices(
    issued: Issued, data: MarketData, params: Params, wait: float, file: Path | None
) -> tuple[Array, list[str]]:
    """The prices of the day's real periods, and notes on where they may differ from the auction's."""
    market = params.market[issued.name].model_copy(update={"resolution": issued.market.resolution})
    by_clock = by_day(data.table[PRICE])
    prices = in_real_periods(by_clock, issued.day, market)
    if np.isnan(prices).any():
        return prices, []
    notes = []
    if market.resolution == 15 and not has_shape(by_clock.loc[[pd.Timestamp(issued.day)]].to_numpy())[0]:
        notes.append("The prices are hourly, but the orders are in quarter-hours. The auction may have chosen others.")
    exact = with_both_passes(prices, issued.name, market, issued.day, wait, file)
    if exact is None:
        notes.append("The data has one price for the hour that occurs twice. The auction may have chosen other orders.")
    return (prices if exact is None else exact), notes


def _is_live(issued: Issued) -> bool:
    """Whether the orders can have been bid. Otherwise they are a trial, and no battery runs them."""
    in_time = issued.entry.live if issued.entry else issued.day >= auction_time(issued.market).date()
    return in_time and now.now() >= gate_of(issued.market, issued.day)


def _from_the_record(issued: Issued, data: MarketData, *, live: bool) -> tuple[Issued, float]:
    """The orders at the best charge that the record knows by now, and its leeway."""
    entry, real = issued.entry, issued.battery.real
    if entry is None or entry.job.charge.leeway:
        battery, charge = carried_over(issued.name, issued.battery, data, issued.day, live_only=live)
        return replace(issued, battery=battery), charge.leeway
    start = settled_start(entry)
    if start and real:
        return issued.starting_at(min(max(start.least / real.capacity_mwh, real.min_soc), real.max_soc)), 0
    return issued, 0


def settle_day(
    issued: Issued,
    params: Params,
    *,
    prices_file: Path | None,
    result: Path | None,
    wait: float,
    start_soc: float | None = None,
) -> SettledDay:
    """Settle the orders at the prices in `prices_file`, or else the market's own, or by the exchange's `result`.

    start_soc: the measured charge. By default it is the forecast's, or the record's where that knows better by now.
    A result or a charge that was given when the same orders were last settled still holds.
    """
    accepted = read_result(result, issued.orders, issued.times) if result else None
    earlier, kept = last_settlement(issued.name, issued.day, live_only=True), []
    if earlier and earlier.orders == digest_of(issued.orders):
        if accepted is None and earlier.result is not None:
            accepted = np.array([earlier.result[order.name] for order in issued.orders])
            kept.append("The exchange's result is the one that was given to an earlier `thief settle` for this day.")
        if start_soc is None and earlier.start_soc is not None:
            start_soc = earlier.start_soc
            kept.append("The starting charge is the one that was given to an earlier `thief settle` for this day.")
    issued = issued.starting_at(start_soc)
    data = _market_data(issued, params, wait, prices_file)
    currency = data.currency or EUR
    if issued.entry and issued.entry.currency != currency:
        raise InputError(f"{issued.name}: the orders are in {issued.entry.currency}, but the prices in {currency}.")
    live, leeway = _is_live(issued) or (accepted is not None and issued.entry is None), 0.0
    if start_soc is None:
        issued, leeway = _from_the_record(issued, data, live=live)
    day = issued.trading_day(currency)
    if issued.file:
        issued.file.check_limits(day.limits)

    prices, notes = _real_prices(issued, data, params, wait, prices_file)
    missing = np.isnan(prices)
    if missing.any() and accepted is None:
        rejected = "".join(f"\n{note}" for note in rejections_between(data, issued.day, issued.day, PRICE))
        raise InputError(
            f"{prices_file or issued.name}: no price for {issued.times[missing][0].isoformat(timespec='minutes')}. "
            "Prices come out at about 13:00 on the day before. Run again later, "
            f"add them to {paths.raw(issued.name)}/, or pass the exchange's own with --prices or --result.{rejected}"
        )
    by_prices = None if missing.any() or accepted is None else settle(issued.orders, prices, day)
    settlement = settle(issued.orders, prices, day, accepted)
    simulated = data.simulated or bool(issued.entry and issued.entry.simulated)
    return SettledDay(
        issued,
        day,
        prices,
        settlement,
        by_prices,
        accepted is not None,
        currency,
        simulated,
        kept + notes,
        live,
        leeway,
        start_soc,
    )
