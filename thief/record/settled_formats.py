"""A settled day as text."""

import json
from collections.abc import Callable
from datetime import timedelta

import numpy as np
import pandas as pd

from thief.auction.orders import Order
from thief.bidding.files.order_file import order_summary
from thief.bidding.formats import aligned, labelled_csv, printable
from thief.bidding.summary import cautions
from thief.market.data import EUR, market_label
from thief.record.settled import SettledDay
from thief.settlement.settle import settled_periods

_KNOWN_FROM = {
    "result": "{} was sent, as the exchange's result shows.",
    "sent": "{} was sent, as `thief sent` has recorded.",
    "assumed": "{} is assumed to have been sent. If another was, name its file with `thief sent`.",
    "what_if": "{} was not sent.",
}


def _accepted(settled: SettledDay) -> list[Order]:
    return [order for order, share in zip(settled.issued.orders, settled.settlement.accepted, strict=True) if share]


def _rejected_within_limit(settled: SettledDay) -> list[str]:
    """The orders that the exchange rejected, although the prices would have had them accepted."""
    if settled.by_prices is None:
        return []
    rejected = (settled.by_prices.accepted > 0) & (settled.settlement.accepted == 0)
    return [order.name for order, was_rejected in zip(settled.issued.orders, rejected, strict=True) if was_rejected]


def _part_filled(settled: SettledDay) -> dict[str, float]:
    """The traded share of each order that the exchange filled only in part."""
    shares = zip(settled.issued.orders, settled.settlement.accepted.tolist(), strict=True)
    return {order.name: share for order, share in shares if 0 < share < 1}


def _left_to_trade(settled: SettledDay) -> tuple[float, float]:
    """The MWh to buy and to sell elsewhere, in the periods in which the battery cannot follow the accepted orders."""
    left = settled.settlement.left_to_buy_mw * settled.day.hours_per_period
    return float(left.clip(min=0).sum()), abs(float(left.clip(max=0).sum()))


def _end_surplus(settled: SettledDay) -> float:
    """The MWh of content by which the day ends above its plan, or below it, beyond what the steps explain."""
    battery = settled.day.battery
    if battery.ends_free:
        return 0.0
    surplus = (settled.settlement.end_soc - battery.end) * battery.capacity_mwh
    return surplus if abs(surplus) > settled.day.lattice.step_out + 1e-6 else 0.0


def _periods(settled: SettledDay) -> pd.DataFrame:
    return printable(settled_periods(settled.settlement, settled.prices, settled.issued.times).reset_index())


def heading(settled: SettledDay) -> list[str]:
    issued = settled.issued
    market = market_label(issued.book.market, EUR, simulated=settled.simulated, battery=issued.book.battery)
    verdict = "were accepted by the exchange" if settled.from_exchange else "should have been accepted"
    battery = f"that of the bid in {issued.entry.folder}" if issued.entry else "that of params.yaml"
    return [
        f"{market}, {issued.day:%A %Y-%m-%d}: {len(_accepted(settled))} of {len(issued.orders)} orders {verdict}",
        _KNOWN_FROM[issued.known_from].format(f"Bid {issued.bid}" if issued.bid else "This set of orders"),
        f"The battery is {battery}, and starts at a charge of {settled.day.battery.start:g}.",
        *(f"Note: {note}" for note in settled.notes),
    ]


def warnings(settled: SettledDay) -> list[str]:
    """Sentences on what went otherwise than planned."""
    sentences = []
    entry = settled.issued.entry
    if entry and not entry.live and entry.issued - entry.gate < timedelta(hours=12):
        sentences.append("These orders were made after their auction had closed, so they cannot have been bid there.")
    if settled.issued.known_from == "what_if":
        sentences.append("Other orders were sent for this day. This is a what-if: no schedule is written or recorded.")
    elif settled.issued.file and settled.issued.bid is None and settled.issued.known_from == "assumed":
        sentences.append(
            f"The orders in {settled.issued.file.path} match no recorded bid. Check their starting charge."
        )
    rejected = _rejected_within_limit(settled)
    if rejected:
        sentences.append(
            f"The exchange rejected {', '.join(rejected)}, which should have been accepted at these prices."
        )
    parts = [f"{100 * share:.4g}% of {name}" for name, share in _part_filled(settled).items()]
    if parts:
        sentences.append(f"The exchange filled only {', '.join(parts)}. The schedule follows the traded volumes.")
    if settled.from_exchange and settled.issued.orders and not settled.settlement.accepted.any():
        sentences.append(
            "The result accepts no order. Check that it is for this portfolio, and was not saved too early."
        )
    to_buy, to_sell = _left_to_trade(settled)
    if (to_buy or to_sell) and not settled.from_exchange:
        sentences.append("These orders do not fit this battery. Check its starting charge, which --start-soc sets.")
    if to_buy:
        sentences.append(
            f"Buy {to_buy:.2f} MWh, in the periods that left_to_buy_mw shows. Without that, the battery cannot "
            "deliver what was sold."
        )
    if to_sell:
        sentences.append(
            f"Sell {to_sell:.2f} MWh, in the periods that left_to_sell_mw shows. Without that, the battery cannot "
            "take what was bought."
        )
    if (to_buy or to_sell) and settled.by_prices:
        sentences.append("That repair is chosen at the auction's prices. Intraday prices will differ.")
    surplus = _end_surplus(settled)
    if surplus:
        direction, remedy = ("above", "sell") if surplus > 0 else ("below", "buy")
        sentences.append(
            f"The day ends {abs(surplus):.2f} MWh {direction} the planned charge. "
            f"The next day starts from that. If you {remedy} the energy instead, pass the charge with --start-soc."
        )
    return sentences


def conclusion(settled: SettledDay) -> list[str]:
    settlement = settled.settlement
    profit = f"The profit is {settlement.profit:z,.2f} {settled.currency}."
    if np.isnan(settlement.profit):
        profit = "The profit is not known, as the day's prices are not out."
    elif settlement.left_to_buy_mw.any():
        profit += " The energy left to trade is valued at the auction's prices."
    return [f"{profit} The day ends at a charge of {settlement.end_soc:.4f}.", *warnings(settled)]


def sentences_beside(settled: SettledDay, output: str, *, quiet: bool) -> list[str]:
    """Those for standard error, which that format of the output leaves out."""
    if output == "csv" and not quiet:
        return [*heading(settled), *conclusion(settled)]
    return cautions(warnings(settled), settled.notes) if quiet or output == "json" else []


def _traded_orders(settled: SettledDay) -> pd.DataFrame:
    """A row for each accepted order, with the energy that it traded."""
    summary, shares = order_summary(_accepted(settled), settled.issued.times), settled.settlement.accepted
    return summary.assign(mwh=summary["mwh"] * shares[shares > 0])


def as_table(settled: SettledDay) -> str:
    periods = _periods(settled)
    if not settled.settlement.left_to_buy_mw.any():
        periods = periods.drop(columns=["left_to_buy_mw", "left_to_sell_mw"])
    tables = [_traded_orders(settled)] if _accepted(settled) else []
    parts = ["\n".join(heading(settled)), *map(aligned, [*tables, periods]), "\n".join(conclusion(settled))]
    return "\n\n".join(parts) + "\n"


def as_csv(settled: SettledDay) -> str:
    return labelled_csv(_periods(settled), settled.currency, settled.key, simulated=settled.simulated)


def as_json(settled: SettledDay) -> str:
    settlement, periods = settled.settlement, _periods(settled)
    to_buy, to_sell = _left_to_trade(settled)
    content = {
        **settled.key,
        "bid": settled.issued.bid,
        "known_from": settled.issued.known_from,
        "date": settled.issued.day.isoformat(),
        "currency": settled.currency,
        "simulated": settled.simulated,
        "from_exchange": settled.from_exchange,
        "accepted": [order.name for order in _accepted(settled)],
        "part_filled": _part_filled(settled),
        "rejected_within_limit": _rejected_within_limit(settled),
        "profit": None if np.isnan(settlement.profit) else round(settlement.profit, 6),
        "start_soc": settled.day.battery.start,
        "end_soc": round(settlement.end_soc, 9),
        "left_to_buy_mwh": round(to_buy, 6),
        "left_to_sell_mwh": round(to_sell, 6),
        "warnings": warnings(settled),
        "notes": settled.notes,
        "periods": periods.astype(object).where(periods.notna(), None).to_dict("records"),
    }
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


FORMATS: dict[str, Callable[[SettledDay], str]] = {"table": as_table, "csv": as_csv, "json": as_json}
