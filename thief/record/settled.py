"""A day's orders, settled at the prices that came or by the exchange's own result."""

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from thief.artifacts import paths
from thief.artifacts.keys import Key, output_key
from thief.assets.battery import Battery
from thief.assets.day import TradingDay
from thief.auction.orders import purchases_of
from thief.data.sources.load import first_day_needed
from thief.known.checks import rejections_between
from thief.market.columns import PRICE
from thief.market.data import EUR, MarketData
from thief.market.days import by_day
from thief.market.gate import auction_time, gate_of
from thief.params import Params
from thief.record.carry import carried_over, with_settled_start
from thief.record.doubled_hour import with_both_passes
from thief.record.issued import Issued
from thief.record.prices import load_prices, read_prices
from thief.record.settlements import RecordedSettlement, digest_of, last_settlement, store_settlement
from thief.record.submitted import store_sent
from thief.settlement.content import Content
from thief.settlement.prices import in_real_periods, notes_on_prices
from thief.settlement.results import Result, read_result
from thief.settlement.settle import Settlement, settle
from thief.support import now
from thief.support.arrays import Array
from thief.support.errors import InputError, NotOutYet


@dataclass(frozen=True)
class SettledDay:
    """What `thief settle` shows.

    prices: of the day's real periods. They may be NaN where the exchange's result is given.
    settlement: by the exchange's result if that is given, and otherwise by the prices.
    by_prices: what the prices alone would have given, where both they and the exchange's result are known.
    result: the exchange's own, if it is known.
    live: whether a battery runs these orders.
    measured_soc: the starting charge, if a person gave it.
    """

    issued: Issued
    day: TradingDay
    prices: Array
    settlement: Settlement
    by_prices: Settlement | None
    result: Result | None
    currency: str
    simulated: bool
    notes: list[str]
    live: bool = False
    measured_soc: float | None = None

    @property
    def key(self) -> Key:
        """That of its bid, so that to settle again gives the same file."""
        entry = self.issued.entry
        model, moment = (entry.bid.forecast.basis.model, entry.issued) if entry else ("", None)
        return output_key(*self.issued.book, self.issued.bid or "", model, moment)

    @property
    def from_exchange(self) -> bool:
        return self.result is not None

    @property
    def for_the_record(self) -> RecordedSettlement:
        orders, end, capacity = self.issued.orders, self.settlement.end_soc, self.day.battery.capacity_mwh
        shares = {order.name: float(share) for order, share in zip(orders, self.settlement.accepted, strict=True)}
        content = Content(end * capacity, (end + self.issued.battery.charge.leeway) * capacity)
        result = shares if self.from_exchange else None
        profit = None if np.isnan(self.settlement.profit) else self.settlement.profit
        purchases = self.result.purchases_mw.tolist() if self.result else None
        return RecordedSettlement(
            digest_of(orders), self.live, content, result, self.measured_soc, self.issued.bid, profit, purchases
        )


def recorded_result(earlier: RecordedSettlement, issued: Issued) -> Result | None:
    """The result that an earlier settlement of the same orders was given."""
    if earlier.result is None:
        return None
    accepted = np.array([earlier.result[order.name] for order in issued.orders])
    if earlier.purchases_mw and len(earlier.purchases_mw) == len(issued.times):
        return Result(accepted, np.array(earlier.purchases_mw))
    return Result(accepted, accepted @ purchases_of(issued.orders, len(issued.times)))


def _market_data(issued: Issued, params: Params, wait: float, file: Path | None) -> MarketData:
    # Prices come from where params.yaml says today, whatever it said when the orders were made.
    market = params.market[issued.book.market].model_copy(update={"resolution": issued.market.resolution})
    if file:
        return read_prices(file, issued.book.market, market)
    window = params.backtest[issued.book.market].window if issued.book.market in params.backtest else 0
    return load_prices(issued.book.market, market, first_day_needed(market, issued.day, window), issued.day, wait)


def _real_prices(
    issued: Issued, data: MarketData, params: Params, wait: float, file: Path | None
) -> tuple[Array, list[str]]:
    """The prices of the day's real periods, and notes on where they may differ from the auction's."""
    market = params.market[issued.book.market].model_copy(update={"resolution": issued.market.resolution})
    by_clock = by_day(data.table[PRICE])
    prices = in_real_periods(by_clock, issued.day, market)
    if np.isnan(prices).any():
        return prices, []
    exact = with_both_passes(prices, issued.book.market, market, issued.day, wait, file)
    notes = notes_on_prices(by_clock, issued.day, market, has_both_passes=exact is not None)
    return (prices if exact is None else exact), notes


def _is_live(issued: Issued) -> bool:
    """Whether the orders can have been bid. Otherwise they are a trial, and no battery runs them."""
    in_time = issued.entry.live if issued.entry else issued.day >= auction_time(issued.market).date()
    return in_time and now.now() >= gate_of(issued.market, issued.day)


def _from_the_record(issued: Issued, data: MarketData, *, live: bool) -> Battery:
    """The orders' battery, at the best charge that the record knows by now."""
    if issued.entry is None or issued.battery.charge.leeway:
        return carried_over(issued.book, issued.battery, data, issued.day, live_only=live)
    return with_settled_start(issued)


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
    name = issued.book.market
    traded = read_result(result, issued.orders, issued.times, params.market[name].decimal) if result else None
    earlier, kept = last_settlement(issued.book, issued.day), []
    if earlier and earlier.orders == digest_of(issued.orders):
        if traded is None and earlier.result is not None:
            traded = recorded_result(earlier, issued)
            kept.append("The exchange's result is the one that was given to an earlier `thief settle` for this day.")
        if start_soc is None and earlier.start_soc is not None:
            start_soc = earlier.start_soc
            kept.append("The starting charge is the one that was given to an earlier `thief settle` for this day.")
    issued = replace(issued, battery=issued.battery.starting_at(start_soc))
    issued = replace(issued, known_from="result") if traded else issued
    data = _market_data(issued, params, wait, prices_file)
    currency = data.currency or EUR
    forecast = issued.entry.bid.forecast if issued.entry else None
    if forecast and forecast.day.currency != currency:
        raise InputError(f"{name}: the orders are in {forecast.day.currency}, but the prices in {currency}.")
    live = _is_live(issued) or (traded is not None and issued.entry is None)
    if start_soc is None:
        issued = replace(issued, battery=_from_the_record(issued, data, live=live))
    day = issued.trading_day(currency)
    if issued.file:
        issued.file.check_limits(day.limits)

    prices, notes = _real_prices(issued, data, params, wait, prices_file)
    missing = np.isnan(prices)
    if missing.any() and traded is None:
        rejected = "".join(f"\n{note}" for note in rejections_between(data, issued.day, issued.day, PRICE))
        # A hole among later prices, or a file that lacks the day, does not mend itself.
        has_later = data.table[PRICE][str(issued.day + timedelta(1)) :].notna().any()
        is_awaited = now.now() < gate_of(issued.market, issued.day) or not (rejected or prices_file or has_later)
        raise (NotOutYet if is_awaited else InputError)(
            f"{prices_file or name}: no price for {issued.times[missing][0].isoformat(timespec='minutes')}. "
            "Prices come out at about 13:00 on the day before. Run again later, "
            f"add them to {paths.raw(name)}/, or pass the exchange's own with --prices or --result.{rejected}"
        )
    by_prices = None if missing.any() or traded is None else settle(issued.orders, prices, day)
    accepted, purchases_mw, on_result = traded or (None, None, ())
    settlement = settle(issued.orders, prices, day, accepted, purchases_mw)
    simulated = data.simulated or bool(forecast and forecast.basis.simulated)
    return SettledDay(
        issued,
        day,
        prices,
        settlement,
        by_prices,
        traded,
        currency,
        simulated,
        [*kept, *on_result, *notes],
        live,
        start_soc,
    )


def record_settlement(settled: SettledDay) -> None:
    """A result also says which orders were sent, and those may be edited ones that the record lacks."""
    issued = settled.issued
    if settled.from_exchange and issued.entry and issued.bid is None:
        store_sent(issued)
    store_settlement(issued.book, issued.day, settled.for_the_record)
