"""Each forecast in a folder of its own, which appears whole and is never written again: see docs/formats.md."""

import json
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime, timedelta
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from thief.artifacts import paths
from thief.artifacts.files import atomic, check_version, read_table, write_json, write_table
from thief.artifacts.market import write_market
from thief.assets.charge import StartingCharge
from thief.assets.day import TradingDay
from thief.assets.site import Site
from thief.auction.orders import Order, plain_orders
from thief.bidding.files.order_file import COLUMNS, orders_in
from thief.data.sources.load import first_day_needed
from thief.known.availability import LATE_PRICE_DAYS, first_day_without_prices
from thief.known.weather import TRAINING_DAYS
from thief.live.day import gate_of
from thief.live.formats import as_content
from thief.live.job import Job
from thief.live.plan import Plan
from thief.live.trading import trading_day
from thief.market.auction import real_periods
from thief.market.data import MarketData
from thief.market.limits import price_limits
from thief.params import BatteryParams, Params
from thief.support import now
from thief.support.console import is_quiet, say
from thief.support.errors import InputError

FORECAST, ORDERS, INPUTS, BLOCKS = "forecast.json", "orders.parquet", "inputs", "blocks"
AHEAD, SITE = "ahead.parquet", "site.parquet"
_SETTLED_BY = ("timezone", "zone", "resolution", "currency", "price_limits")
_ENTRY = "[0-9]*Z-*"


@dataclass(frozen=True)
class Entry:
    """One recorded forecast.

    periods: as in `Plan`. dated: its day was given with --date.
    orders: None if none were made. expected_profit: that of the orders, or without any of the fixed schedule.
    ahead: as in `Plan`, without its times. end_soc: the charge at midnight, as planned.
    """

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
    orders: Sequence[Order] | None = None
    notes_said: Sequence[str] = ()
    ahead: pd.DataFrame | None = None
    end_soc: float | None = None

    @property
    def chose_its_end(self) -> bool:
        """Whether the charge at midnight was the forecast's choice, as it was free or out of reach."""
        real = self.job.params.battery.real
        return real is not None and (real.ends_free or (self.job.site is not None and self.end_soc != real.end))

    @property
    def battery(self) -> BatteryParams:
        """The job's, with the charge at midnight that was chosen for it."""
        battery = self.job.params.battery
        if battery.real is None or not self.chose_its_end:
            return battery
        return battery.model_copy(update={"real": battery.real.model_copy(update={"end_soc": self.end_soc})})

    @property
    def trading_day(self) -> TradingDay:
        market = self.job.market
        limits = price_limits(market, self.day, self.currency)
        return trading_day(pd.DatetimeIndex(self.periods.index), market.resolution, self.battery, limits, self.job.site)

    @property
    def schedule_as_orders(self) -> list[Order]:
        purchases_mw = self.periods["charge_mw"] - self.periods["discharge_mw"]
        return plain_orders(purchases_mw.to_numpy(), self.trading_day.limits)

    @property
    def orders_bid(self) -> Sequence[Order]:
        """What was issued for the auction: the orders, or without any the fixed schedule."""
        return self.schedule_as_orders if self.orders is None else self.orders


def _needed_part(data: MarketData, job: Job, day: date) -> MarketData:
    """Files come whole, and may hold years that the forecast never read."""
    start = day - timedelta(max(job.market.max_gap_days, LATE_PRICE_DAYS))
    window = max(job.window, 0 if data.weather.empty else 2 * TRAINING_DAYS + job.band_days + 28)
    days = slice(str(first_day_needed(job.market, start, window)), str(day + timedelta(job.horizon - 1)))

    def cut(table: pd.DataFrame) -> pd.DataFrame:
        return table if table.empty or table[days].empty else table[days]

    return data.with_each_table(cut)


def store(plan: Plan, job: Job, data: MarketData) -> Path:
    """Its time of issue is now: a forecast that is finished after the gate is late, whenever it was started."""
    issued, gate = now.now().astimezone(UTC), gate_of(job.market, plan.day)
    folder = paths.record(job.name) / str(plan.day) / f"{issued:%Y%m%dT%H%M%SZ}-{secrets.token_hex(4)}"
    about = {
        "issued": issued.isoformat(),
        "gate": gate.isoformat(),
        # Prices that are already there show that the auction is over, whatever this machine's clock says.
        "live": issued < gate and plan.day >= first_day_without_prices(job.name, data),
        "dated": job.day is not None,
        "release": version("spread-thief"),
        # `run` changes no result, and a scheduler's address may hold a password.
        "params": json.loads(json.dumps(job.params.model_dump(exclude={"run"}), default=str), parse_constant=str),
        "options": {"without": list(job.without), "require": list(job.require), "band_days": job.band_days},
        "days": job.horizon,
        "site": job.site.source if job.site else None,
        "quiet": is_quiet(),
        "order_file": job.order_file,
        "charge": asdict(job.charge),
    }
    with atomic(folder) as partial:
        write_market(partial / INPUTS, _needed_part(data, job, plan.day), blocks=paths.record(job.name) / BLOCKS)
        content = about | as_content(plan)
        if plan.bid:
            # As JSON, they would take more room than all the rest.
            write_table(partial / ORDERS, pd.DataFrame(content.pop("orders"), columns=COLUMNS))
        if plan.ahead is not None:
            write_table(partial / AHEAD, pd.DataFrame(content.pop("ahead")))
        if job.site:
            # The charge at midnight may depend on the second day.
            first = plan.periods.index[0]
            write_table(partial / SITE, job.site.between(first, first + timedelta(days=2, hours=1)).rows)
        write_json(partial / FORECAST, content)
    return folder


def _read_part(path: Path) -> pd.DataFrame:
    try:
        return read_table(path)
    except InputError:
        raise ValueError(f"its {path.name} cannot be read") from None


def _read_orders(path: Path, times: pd.DatetimeIndex) -> list[Order]:
    table = _read_part(path)[list(COLUMNS)]
    periods = times.get_indexer(pd.to_datetime(table["start"], utc=True))
    linked = {*table["loop"], *table["parent"]} - {""}
    if (periods < 0).any() or table.isna().any(axis=None) or not linked <= set(table["order"]):
        raise ValueError("its orders are incomplete")
    return orders_in(table, periods)


def _recorded_params(values: dict[str, Any]) -> Params:
    """A setting that today's schema refuses takes its default, unless the battery or the day's periods depend on it."""
    try:
        return Params.model_validate(values)
    except ValueError:
        (name,), (model,) = values["markets"], values["models"]
        market = {key: values["market"][name].get(key) for key in _SETTLED_BY}
        chosen = {"markets": [name], "models": [model], "hierarchies": values["hierarchies"], "model": {model: {}}}
        battery = {key: value for key, value in values["battery"].items() if key in BatteryParams.model_fields}
        rest = {"market": {name: market}, "backtest": values["backtest"], "battery": battery}
        return Params.model_validate(chosen | rest)


def _parse(folder: Path, content: dict[str, Any]) -> Entry:
    day = date.fromisoformat(content["date"])
    job = Job(_recorded_params(content["params"]), day, **content["options"])
    job = replace(job, order_file=content.get("order_file", False), charge=StartingCharge(**content.get("charge", {})))
    site = Site(content["site"], _read_part(folder / SITE)) if content.get("site") else None
    job = replace(job, days=content.get("days", 1), site=site)
    ahead = _read_part(folder / AHEAD).drop(columns="time") if job.horizon > 1 else None
    periods = pd.DataFrame(content["periods"]).drop(columns="time").astype(float)
    times, _ = real_periods(day, job.market)
    periods = periods.set_axis(times)
    if periods[["forecast", "charge_mw", "discharge_mw"]].isna().any(axis=None):
        raise ValueError("a period lacks a value")
    issued, gate = (datetime.fromisoformat(content[key]).astimezone(UTC) for key in ("issued", "gate"))
    flags = {key: bool(content[key]) for key in ("simulated", "live", "dated")}
    orders = _read_orders(folder / ORDERS, times) if "orders_outlook" in content else None
    expected_profit = float(content.get("orders_outlook", content)["expected_profit"])
    currency, notes = content["currency"], () if content.get("quiet") else content.get("data_notes", ())
    return Entry(
        folder,
        issued,
        gate,
        day,
        job,
        periods,
        expected_profit,
        currency,
        **flags,
        orders=orders,
        notes_said=notes,
        ahead=ahead,
        end_soc=content.get("end_soc"),
    )


def read_entry(folder: Path) -> Entry:
    path = folder / FORECAST
    try:
        content = json.loads(path.read_bytes())
        check_version(path, content["format_version"])
        return _parse(folder, content)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OSError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).splitlines()[0]
        raise InputError(f"{path}: damaged ({cause}). Restore it, or move its folder out of the record.") from None


def _entry_folders(market: str, day: date | None = None) -> list[Path]:
    """In order of issue. A folder that was not finished is no entry."""
    folders = paths.record(market).glob(f"{day or '????-??-??'}/{_ENTRY}")
    return sorted((folder for folder in folders if folder.suffix != ".partial"), key=lambda folder: folder.name)


def read_record(market: str, day: date | None = None) -> list[Entry]:
    """The entries of all days or of one, in order of issue. One that cannot be read is left out, with a warning."""
    entries = []
    for folder in _entry_folders(market, day):
        try:
            entries.append(read_entry(folder))
        except InputError as error:
            say(f"Warning: one forecast is left out. {error}")
    return sorted(entries, key=lambda entry: (entry.issued, entry.folder))


def notes_already_said(market: str) -> Sequence[str]:
    """The notes on the data that the last recorded forecast printed, or took as said."""
    with suppress(InputError, IndexError):
        return read_entry(_entry_folders(market)[-1]).notes_said
    return ()


def recorded_days(market: str) -> list[date]:
    """The delivery days that have a folder, in order."""
    days = []
    for folder in paths.record(market).glob("????-??-??"):
        with suppress(ValueError):
            days.append(date.fromisoformat(folder.name))
    return sorted(days)
