"""A battery's recorded bids. Each holds all that it takes to settle and score it, without its forecast's folder."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from thief.artifacts.files import atomic, write_table
from thief.assets.battery import Battery
from thief.assets.charge import StartingCharge
from thief.assets.site import Site
from thief.auction.orders import Order
from thief.bidding.bid import Bid
from thief.bidding.files.order_file import COLUMNS, orders_in
from thief.bidding.formats import as_content
from thief.bidding.summary import Summary
from thief.forecasting.forecast import Forecast
from thief.market.gate import gate_of
from thief.params import MarketParams, Params
from thief.record.folders import Book, content_of, folders_in, new_folder, params_in, table_in, write_content
from thief.record.forecasts import FORECAST, forecast_in
from thief.record.reserves import awards_in, stored_rows
from thief.support import now
from thief.support.console import say
from thief.support.errors import InputError

BID = "bid.json"


@dataclass(frozen=True)
class Entry:
    """One recorded bid. Its forecast has bands, but no scenarios.

    params: those of its one market and battery. live: it was finished before the gate.
    dated: its day was given with --date. expected_profit: that of the orders, or without any of the fixed schedule.
    """

    folder: Path
    issued: datetime
    gate: datetime
    bid: Bid
    params: Params
    expected_profit: float
    live: bool
    dated: bool

    @property
    def day(self) -> date:
        return self.bid.forecast.day.date

    @property
    def market(self) -> MarketParams:
        return self.params.market[self.params.markets[0]]


def store_bid(summary: Summary, params: Params, forecast: Path | None, *, is_priced: bool, dated: bool) -> Path:
    """Record a bid, and give its folder. One that is finished after the gate is late, whenever it was started.

    forecast: the folder of the one that it was made from, if that is recorded.
    is_priced: whether the day's prices are out. They show that the auction is over, whatever this machine's clock says.
    """
    bid, issued = summary.bid, summary.issued
    battery, day = bid.battery, bid.forecast.day
    gate = gate_of(params.market[day.market], day.date)
    content = {
        "gate": gate.isoformat(),
        "live": now.now() < gate and not is_priced,
        "dated": dated,
        "forecast": forecast.name if forecast else None,
        "days": 1 + len(bid.forecast.further),
        "site": battery.site.source if battery.site else None,
        "charge": asdict(battery.charge),
        **as_content(summary),
    }
    del content["spreads"]
    if battery.awards:
        products = dict.fromkeys(award.block.product for award in battery.awards)
        content["awards"] = stored_rows(battery.awards, products)
    folder = new_folder(Book(day.market, battery.name).folder, day.date, issued)
    with atomic(folder) as partial:
        if battery.site:
            # The charge at midnight may depend on the second day.
            two_days = battery.site.between(day.times[0], day.times[0] + timedelta(days=2, hours=1))
            write_table(partial / "site.parquet", two_days.rows)
        write_content(partial / BID, issued, params.model_copy(update={"battery": battery.settings}), content)
    return folder


def _read_orders(folder: Path, times: pd.DatetimeIndex) -> list[Order]:
    table = table_in(folder, "orders").reindex(columns=COLUMNS)
    periods = times.get_indexer(pd.to_datetime(table["start"], utc=True))
    linked = {*table["loop"], *table["parent"]} - {""}
    if (periods < 0).any() or table.isna().any(axis=None) or not linked <= set(table["order"]):
        raise ValueError("its orders are incomplete")
    return orders_in(table, periods)


def bid_in(folder: Path, content: Mapping[str, Any], forecast: Forecast, battery: Battery) -> Bid:
    """The bid that a folder holds, given its forecast and its battery."""
    flows = pd.DataFrame(content["periods"])[["charge_mw", "discharge_mw"]].astype(float)
    if flows.isna().any(axis=None):
        raise ValueError("a period lacks a value")
    trading = battery.trading_day(forecast.day)
    # Room for an unsure charge may have lowered the end, which is then no choice of the bid's.
    if content.get("end_soc") is not None and (battery.ends_free or trading.site or not battery.charge.leeway):
        trading = trading.with_battery(end_soc=content["end_soc"])
    schedule = trading.schedule_of((flows["charge_mw"] - flows["discharge_mw"]).to_numpy())
    orders = _read_orders(folder, forecast.day.times) if "orders_outlook" in content else None
    # Earlier releases gave a bid no id.
    return Bid(content.get("bid", folder.name.rpartition("-")[2]), forecast, battery, trading, schedule, orders)


def entry_file(folder: Path) -> Path:
    """Earlier releases kept a forecast and its one bid in one folder, with the same keys in one file."""
    return folder / FORECAST if (folder / FORECAST).exists() else folder / BID


def read_entry(folder: Path) -> Entry:
    with content_of(entry_file(folder)) as content:
        params = params_in(content)
        site = (
            Site(content["site"], table_in(folder, "site"), holds_from_start="bid" in content)
            if content.get("site")
            else None
        )
        battery = Battery(params.battery, site, content.get("battery", ""), StartingCharge(**content.get("charge", {})))
        battery = replace(battery, awards=awards_in(content["awards"])) if "awards" in content else battery
        bid = bid_in(folder, content, forecast_in(folder, content, params.market[content["market"]]), battery)
        issued, gate = (datetime.fromisoformat(content[key]).astimezone(UTC) for key in ("issued", "gate"))
        expected_profit = float(content.get("orders_outlook", content)["expected_profit"])
        return Entry(folder, issued, gate, bid, params, expected_profit, bool(content["live"]), bool(content["dated"]))


def read_bids(book: Book, day: date | None = None) -> list[Entry]:
    """The entries of all days or of one, in order of issue. One that cannot be read is left out, with a warning."""
    entries = []
    for folder in folders_in(book.folder, day):
        try:
            entries.append(read_entry(folder))
        except InputError as error:
            say(f"Warning: one bid is left out. {error}")
    return sorted(entries, key=lambda entry: (entry.issued, entry.folder))


def counted(entries: Sequence[Entry]) -> list[Entry]:
    """For each day the last one before its gate, and only failing that the last one after it."""
    last = {entry.day: entry for entry in sorted(entries, key=lambda entry: (entry.live, entry.issued))}
    return [last[day] for day in sorted(last)]
