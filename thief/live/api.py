"""`thief.forecast`: the command's forecast from data frames, with no project."""

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import pandas as pd

from thief.errors import InputError
from thief.live.job import Job, starting_at
from thief.live.plan import Plan, data_for, plan_from
from thief.market.data import WEATHER
from thief.market.zones import find_zone
from thief.params import Params
from thief.settings import validate

Frames: TypeAlias = pd.DataFrame | Sequence[pd.DataFrame]
_SOURCE, _NAME = "thief.forecast", "data"
# As in a new project's params.yaml.
_BATTERY = {"cycles_per_day": 2}


@dataclass(frozen=True)
class Forecast:
    """`prices`, `bands` and `schedule` are indexed by local delivery time. docs/forecast.md has the columns."""

    date: datetime.date
    prices: pd.DataFrame
    bands: pd.DataFrame
    schedule: pd.DataFrame
    trades: pd.DataFrame
    spreads: pd.DataFrame
    profit: dict[str, float]
    notes: list[str]


def _dated(frames: Frames, what: str) -> list[pd.DataFrame]:
    """With the times as a column."""
    listed = list(frames) if isinstance(frames, list | tuple) else [frames]
    tables = [frame for frame in listed if isinstance(frame, pd.DataFrame) and not frame.empty]
    if not tables or len(tables) < len(listed):
        raise InputError(f"{what}: give a data frame with rows, or a list of them. It needs an index or column `time`.")
    numbered = [pd.api.types.is_integer_dtype(table.index) for table in tables]
    return [table if plain else table.reset_index(names="time") for table, plain in zip(tables, numbered, strict=True)]


def _clock(given: str | None, zone: str | None, tables: Sequence[pd.DataFrame]) -> str:
    if given:
        return given
    if found := find_zone(zone):
        return found.timezone
    stated = [str(tables[0][column].dt.tz) for column in tables[0].select_dtypes("datetimetz")]
    if not stated or "/" not in stated[0]:
        raise InputError(f'{_SOURCE}: give the zone, such as zone="DE-LU", or its clock, as timezone="Europe/Berlin".')
    return stated[0]


def _resolution(tables: Sequence[pd.DataFrame]) -> int:
    """15 if a price is given for a time within an hour."""
    for table in (table for table in tables if "time" in table and "price" in table):
        times = pd.to_datetime(table.loc[table["price"].notna(), "time"], utc=True, errors="coerce")
        if (times.dt.minute % 30 == 15).any():
            return 15
    return 60


def _day(value: Any) -> datetime.date | None:
    try:
        return None if value is None else datetime.date.fromisoformat(str(value)[:10])
    except ValueError:
        raise InputError(f"date: {value!r} is not a date. Write it as YYYY-MM-DD.") from None


def _plan(job: Job, folders: Mapping[str, list[pd.DataFrame]], notes: list[str]) -> Plan:
    """The frames pass through the command's own file reader, so that the two cannot differ."""
    with TemporaryDirectory(prefix="thief-") as raw:
        for name, tables in folders.items():
            Path(raw, name).mkdir(exist_ok=True)
            for number, table in enumerate(tables, 1):
                table.to_csv(Path(raw, name, f"frame {number}"), index=False)
        try:
            return plan_from(data_for(job, raw=Path(raw)), job, tell=notes.append)
        except InputError as error:
            message = str(error).replace(raw + os.sep, "").replace(f"{Path('data/raw', _NAME)}/", "the frame")
            raise InputError(message.replace("params.yaml: ", "").replace("--date", "date")) from None


def forecast(
    data: Frames,
    *,
    zone: str | None = None,
    timezone: str | None = None,
    date: datetime.date | str | None = None,
    resolution: int | None = None,
    as_of: str | None = None,
    model: str | Mapping[str, Any] = "blend",
    hierarchy: str = "combined",
    window: int = 1085,
    battery: Mapping[str, Any] | None = None,
    start_soc: float | None = None,
    band_days: int = 56,
    without: Sequence[str] = (),
    require: Sequence[str] = (),
    neighbours: Mapping[str, Frames] | None = None,
    weather: Frames | None = None,
    workers: int = 1,
    **market: Any,
) -> Forecast:
    """One day's prices, bands and battery schedule, as `thief forecast` gives them. Nothing is downloaded or recorded.

    data: `time` as the index or a column, `price`, and any inputs that a file may hold. A list is merged as files are.
    model: a name, or its settings with `kind` or `class`. battery: the keys of `battery.real`.
    market: further keys of `market.<m>`, such as `extra` or `published`.
    """
    tables = _dated(data, "data")
    others = {name: _dated(frames, f"neighbours.{name}") for name, frames in (neighbours or {}).items()}
    read_as = {"timezone": _clock(timezone, zone, tables), "decimal": "point"}
    own = {"zone": zone, "resolution": resolution or _resolution(tables), "as_of": as_of, "neighbours": list(others)}
    own |= {"source": "files", "weather": None if weather is None else "files"}
    name, settings = (model, {}) if isinstance(model, str) else ("model", dict(model))
    values = {
        "markets": [_NAME],
        "models": [name],
        "hierarchies": [hierarchy],
        "market": dict.fromkeys(others, read_as) | {_NAME: read_as | market | own},
        "backtest": {_NAME: {"window": window, "start": "2000-01-01", "end": "2000-01-01"}},
        "model": {name: settings},
        "battery": {"real": _BATTERY if battery is None else dict(battery)},
        "run": {"workers": workers},
    }
    params = validate(Params, values, source=_SOURCE)
    params = params.model_copy(update={"battery": starting_at(params.battery, start_soc, "start_soc")})
    without, require = ([names] if isinstance(names, str) else list(names) for names in (without, require))
    folders = {_NAME: tables, **others} | ({} if weather is None else {f"{_NAME}/{WEATHER}": _dated(weather, WEATHER)})
    notes: list[str] = []
    plan = _plan(Job(params, _day(date), without, require, max(band_days, 0)), folders, notes)
    return Forecast(
        date=plan.day,
        prices=plan.periods[["forecast"]],
        bands=plan.periods.filter(["low", "high"]),
        schedule=plan.periods[["charge_mw", "discharge_mw", "stored_mwh"]],
        trades=plan.trades,
        spreads=plan.spreads,
        profit=plan.profit,
        notes=plan.basis + notes,
    )
