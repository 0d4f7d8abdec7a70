"""`thief.record.store` of earlier releases, in which one entry held a forecast and the bid of the only battery."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from pathlib import Path
from typing import cast

import pandas as pd

from thief.artifacts import paths
from thief.artifacts.files import atomic
from thief.artifacts.market import write_market
from thief.assets.battery import Battery
from thief.auction.orders import Order
from thief.bidding.bid import Bid
from thief.bidding.formats import as_content
from thief.bidding.summary import Summary
from thief.forecasting.forecast import Basis, Forecast
from thief.known.availability import first_day_without_prices
from thief.market.data import MarketData
from thief.market.delivery import delivery_day
from thief.market.gate import gate_of
from thief.params import MarketParams
from thief.record import bids
from thief.record.folders import Book, content_of, folders_in, new_folder, recorded_batteries, write_content
from thief.record.forecasts import FORECAST, INPUTS, needed_part, read_earlier
from thief.record.prices import prices_to_score
from thief.record.scores import Track, score_bids
from thief.released.live.job import Job
from thief.released.live.plan import Plan
from thief.support import now
from thief.support.errors import InputError

__all__ = ["FORECAST", "INPUTS", "Entry", "current_prices", "read_entry", "read_record", "score_record", "store"]


@dataclass(frozen=True)
class Entry:
    """One recorded forecast. folder: the one with its inputs. recorded: its bid, as the record has it today."""

    folder: Path
    issued: datetime
    gate: datetime
    day: date
    job: Job
    periods: pd.DataFrame
    expected_profit: float
    currency: str
    simulated: bool
    live: bool
    dated: bool
    recorded: bids.Entry | None = field(default=None, compare=False, repr=False)

    @property
    def orders(self) -> Sequence[Order] | None:
        return self.recorded.bid.orders if self.recorded else None


def store(plan: Plan, job: Job, data: MarketData) -> Path:
    """Record a plan in one folder, as releases did."""
    issued, gate, settings = now.now(), gate_of(job.market, plan.day), job.settings
    content = {
        "gate": gate.isoformat(),
        "live": issued < gate and plan.day >= first_day_without_prices(job.name, data),
        "dated": job.day is not None,
        "options": {"without": list(job.without), "require": list(job.require), "band_days": job.band_days},
        "days": settings.horizon,
        **as_content(cast(Summary, plan)),
    }
    folder = new_folder(paths.record(job.name), plan.day, issued)
    with atomic(folder) as partial:
        write_market(partial / INPUTS, needed_part(data, settings, plan.day), blocks=paths.blocks(job.name))
        write_content(partial / FORECAST, issued, job.params, content)
    return folder


def _with_its_forecast(entry: bids.Entry) -> Entry:
    bid, name = entry.bid, entry.params.markets[0]
    with content_of(bids.entry_file(entry.folder)) as content:
        periods = pd.DataFrame(content["periods"]).drop(columns="time").astype(float).set_axis(bid.forecast.day.times)
        folder, options = entry.folder, content.get("options", {})
        if content.get("forecast"):
            folder = paths.record(name) / str(entry.day) / content["forecast"]
            with suppress(InputError), content_of(folder / FORECAST) as its_forecast:
                options = its_forecast["options"]
    job = Job(entry.params, entry.day, **options, days=1 + len(bid.forecast.further), order_file=bid.orders is not None)
    job = replace(job, site=bid.battery.site, charge=bid.battery.charge, earlier=read_earlier(folder, name))
    figures = entry.expected_profit, bid.forecast.day.currency, bid.forecast.basis.simulated, entry.live, entry.dated
    return Entry(folder, entry.issued, entry.gate, entry.day, job, periods, *figures, entry)


def read_entry(folder: Path) -> Entry:
    """The entry in a bid's folder, or the first that was made from a forecast's."""
    for other in (
        folders_in(folder.parents[1], date.fromisoformat(folder.parent.name))
        if folder.name.startswith("forecast")
        else []
    ):
        if (entry := _with_its_forecast(bids.read_entry(other))).folder.name == folder.name:
            return entry
    return _with_its_forecast(bids.read_entry(folder))


def read_record(market: str, day: date | None = None) -> list[Entry]:
    """The entries of a market's batteries, in order of issue."""
    books = [Book(market, name) for name in ["", *sorted(recorded_batteries())]]
    entries = sorted((entry for book in books for entry in bids.read_bids(book, day)), key=lambda entry: entry.issued)
    return list(map(_with_its_forecast, entries))


def _as_today(entry: Entry) -> bids.Entry:
    """A caller may have made or changed its fields."""
    job, periods = entry.job, entry.periods
    band = {side: periods[side].to_numpy() for side in ("low", "high") if side in periods}
    day = delivery_day(job.name, job.market, entry.day, entry.currency)
    basis = Basis(job.params.models[0], simulated=entry.simulated)
    forecast, battery = (
        Forecast(day, periods["forecast"].to_numpy(), band=band, basis=basis),
        Battery(job.params.battery),
    )
    trading = entry.recorded.bid.trading if entry.recorded else battery.trading_day(day)
    schedule = trading.schedule_of((periods["charge_mw"] - periods["discharge_mw"]).to_numpy())
    bid = Bid("", forecast, battery, trading, schedule, None)
    if entry.recorded:
        bid = replace(
            entry.recorded.bid,
            forecast=replace(forecast, further=entry.recorded.bid.forecast.further),
            schedule=schedule,
        )
    return bids.Entry(
        entry.folder, entry.issued, entry.gate, bid, job.params, entry.expected_profit, entry.live, entry.dated
    )


def current_prices(name: str, market: MarketParams, entries: Sequence[Entry], wait: float) -> dict[int, pd.DataFrame]:
    """For each resolution among the entries, one row a day."""
    return prices_to_score(name, market, list(map(_as_today, entries)), wait)


def score_record(name: str, entries: Sequence[Entry], prices: Mapping[int, pd.DataFrame], missed: list[date]) -> Track:
    """Settle and score the `counted` entries."""
    return score_bids(Book(name), list(map(_as_today, entries)), prices, missed)
