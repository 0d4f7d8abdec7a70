"""Open-Meteo's archive of single runs. Its other interfaces stitch runs together, and so show what was not known."""

import hashlib
import json
import os
import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from time import monotonic
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import requests

from thief.artifacts.files import read_table, write_table
from thief.data.providers.base import VALUES, Chunk, Coverage, DownloadError, Halt, Provider, on_fixed_clock
from thief.data.providers.keys import OPEN_METEO_KEY, hide_keys, hide_keys_in_logs, read_key
from thief.data.providers.session import Session, retry_after
from thief.data.providers.weather_runs import LONG_RUN_DAYS, RUN_DAYS, lay_runs, run_hours
from thief.market.clock import day_grid
from thief.market.columns import WEATHER
from thief.market.days import describe_days
from thief.market.leads import side_by_side
from thief.market.publication import is_out, published_at
from thief.market.zones import AT_SEA, find_zone
from thief.params import MarketParams
from thief.support import now
from thief.support.errors import InputError

_URL = "https://{}single-runs-api.open-meteo.com/v1/forecast"
_MODEL = "ecmwf_ifs"
_RADIATION = "shortwave_radiation"
VARIABLES = ("wind_speed_100m", _RADIATION, "temperature_2m")
ARCHIVE_BEGINS = date(2024, 3, 14)
# No run is computed sooner, whatever `published` says.
_EARLIEST = time(4, tzinfo=UTC)
# The free limits. Each place of a request is a call.
CALLS_A_MINUTE, CALLS_AN_HOUR = 600, 5000
# The second wording comes as plain text, and can have the status 200.
_NO_RUN = re.compile(rb"run is not available|modelRunUnavailable")


def _reason(response: requests.Response) -> str:
    try:
        return hide_keys(str(response.json()["reason"]))[:300]
    except (ValueError, KeyError, TypeError):
        return ""


def _refusal(response: requests.Response) -> bool:
    if _NO_RUN.search(response.content):
        return True
    reason = _reason(response)
    if response.status_code in (401, 403) and read_key(OPEN_METEO_KEY):
        raise Halt(
            f"Open-Meteo refused the key (HTTP {response.status_code}{f', {reason!r}' if reason else ''}). Its single "
            "runs need the Professional plan or a higher one.",
            f"Check {OPEN_METEO_KEY}.",
        )
    if reason:
        raise DownloadError(f"Open-Meteo refused a request: {reason!r}.")
    return False


def _used_up(limit: str) -> Halt:
    later = "in an hour" if limit == "hourly" else "tomorrow"
    return Halt(f"Open-Meteo's {limit} limit is used up.", f"Run again {later}: finished downloads are kept.")


def _patience(response: requests.Response) -> float:
    limit = re.search("minutely|hourly|daily", _reason(response).lower()) if response.status_code == 429 else None
    if limit and limit[0] != "minutely":
        raise _used_up(limit[0])
    return 60 if limit else retry_after(response)


def read_run(content: bytes, places: Sequence[str]) -> pd.DataFrame:
    """One column `<variable>_<place>` for each, indexed by UTC. Empty if the run is not there."""
    if _NO_RUN.search(content):
        return pd.DataFrame()
    answer = json.loads(content)
    columns: dict[str, pd.Series] = {}
    try:
        for place, point in zip(places, answer if isinstance(answer, list) else [answer], strict=True):
            local = np.array(point["hourly"]["time"], dtype="datetime64[s]")
            times = pd.DatetimeIndex(local - np.timedelta64(point["utc_offset_seconds"], "s"), tz="UTC")
            if not times.is_unique:
                raise ValueError("an hour is repeated")
            columns |= {f"{name}_{place}": pd.Series(point["hourly"][name], times, dtype=float) for name in VARIABLES}
    except (KeyError, TypeError, OverflowError) as error:
        raise ValueError("not an hourly forecast") from error
    return pd.DataFrame(columns)


class OpenMeteo(Provider):
    """A chunk is the run that starts on its one day. A `horizon` over 1 asks for longer runs, which are saved apart."""

    key = "open_meteo"
    title = "Open-Meteo"
    licence = "CC BY 4.0; the free API is for non-commercial use only"
    by_hand = {WEATHER: "forecasts from any vendor, in the subfolder weather/, with `weather: files`"}  # noqa: RUF012
    revises = False

    def __init__(self, name: str, market: MarketParams, horizon: int = 1) -> None:
        zone = find_zone(market.zone)
        if zone is None or not zone.places:
            cause = f"no weather points are known for {market.zone}" if market.zone else "Open-Meteo needs the zone"
            raise InputError(
                f"params.yaml: market.{name}.zone: {cause}. Name a coupled zone such as FR, or set `weather: files`."
            )
        self.market, self.zone, self.timezone, self._places = market, zone.code, market.timezone, zone.places
        self._columns = [f"{variable}_{place}" for variable in VARIABLES for place in zone.places]
        self._lead = 1 if is_out(market, WEATHER) else 2
        self._horizon, self._run_days = horizon, RUN_DAYS if horizon == 1 else LONG_RUN_DAYS
        self._query = {
            "latitude": ",".join(str(latitude) for latitude, _ in zone.places.values()),
            "longitude": ",".join(str(longitude) for _, longitude in zone.places.values()),
            "hourly": ",".join(VARIABLES),
            "models": _MODEL,
            "forecast_days": self._run_days,
        }
        # `land`, the default, takes a cell on a nearby coast for a place at sea. A request has one choice for all.
        self._cells = "land" if AT_SEA.isdisjoint(zone.places) else "nearest"
        self._key = read_key(OPEN_METEO_KEY)
        self._url = os.environ.get("OPEN_METEO_ENDPOINT_URL") or _URL.format("customer-" if self._key else "")
        pause = 0.05 if self._key else 1.05 * len(zone.places) * 60 / CALLS_A_MINUTE
        self._session = Session(self.title, pause, patience=_patience)
        self._asked: list[float] = []
        hide_keys_in_logs()

    def folder_name(self, column: str) -> str:
        """Runs of other places or variables are kept apart. The choice of cells is not, so saved runs serve on."""
        return f"{column}-{hashlib.sha256(json.dumps([self._columns, self._query]).encode()).hexdigest()[:8]}"

    def least_seconds(self, column: str) -> float:
        return self._session.pause

    def _newest_run(self) -> date:
        moment = now.now().astimezone(ZoneInfo(self.timezone))
        out = f"{moment:%H:%M}" >= published_at(self.market, WEATHER)
        return moment.date() - timedelta(not (out and moment >= datetime.combine(moment.date(), _EARLIEST)))

    def chunks(self, first: date, last: date) -> list[Chunk]:
        oldest = max(first - timedelta(self._run_days - 1), ARCHIVE_BEGINS)
        newest = min(last - timedelta(self._lead), self._newest_run())
        return [Chunk(run, run) for run in pd.date_range(oldest, newest).date]

    def _count_call(self) -> None:
        self._asked = [moment for moment in self._asked if moment > monotonic() - 3600] + [monotonic()]
        if not self._key and len(self._asked) * len(self._places) > CALLS_AN_HOUR:
            raise _used_up("hourly")

    def save(self, column: str, chunk: Chunk, folder: Path) -> Coverage:
        self._count_call()
        query = self._query | {"run": f"{chunk.first}T00:00", "cell_selection": self._cells}
        if self._key:
            query["apikey"] = self._key
        run = self._session.get(self._url, lambda content: read_run(content, list(self._places)), query, _refusal)
        if run is None or run.empty:
            return Coverage([], whole=False)
        run = run.reindex(index=run_hours(chunk.first, self._run_days), columns=self._columns)
        if run.isna().all(axis=None):
            return Coverage([], whole=False)
        write_table(folder / VALUES, run.reset_index())
        # A run's first hour has no radiation.
        return Coverage([WEATHER], whole=bool(run[1:].notna().all(axis=None)))

    def read(self, folders: Sequence[Path]) -> pd.DataFrame:
        """The saved runs one below the other, each at its `run_hours`."""
        runs = [read_table(folder / VALUES) for folder in folders if (folder / VALUES).exists()]
        return pd.concat(runs).set_index("time") if runs else pd.DataFrame()

    def assemble(self, column: str, folders: Sequence[Path], first: date, last: date) -> tuple[pd.DataFrame, list[str]]:
        saved, hours = self.read(folders), 24 * self._run_days
        notes = (
            [f"{column}: Open-Meteo's archived weather runs begin on {ARCHIVE_BEGINS}."]
            if first <= ARCHIVE_BEGINS
            else []
        )
        if saved.empty:
            return pd.DataFrame(), notes
        values = saved[self._columns].to_numpy(dtype=float, copy=True).reshape(-1, hours, len(self._columns))
        # Radiation is the mean of the hour before its time, and a period is named by its start.
        radiation = [name.startswith(_RADIATION) for name in self._columns]
        values[:, :-1, radiation] = values[:, 1:, radiation]
        values[:, -1, radiation] = np.nan
        runs = dict(zip(pd.DatetimeIndex(saved.index[::hours]).date, values, strict=True))
        real, chosen = lay_runs(runs, self._columns, first, last, self.timezone, self._lead)
        if not chosen:
            return pd.DataFrame(), notes
        tomorrow = now.now().astimezone(ZoneInfo(self.timezone)).date() + timedelta(1)
        if older := [day for day, run in chosen.items() if (day - run).days > self._lead and day <= tomorrow]:
            notes.append(
                f"{column}: the weather forecast comes from an older run than usual on "
                f"{describe_days(pd.DatetimeIndex(older))}."
            )
        if not self._key:
            notes.append(
                f"{column}: Open-Meteo's data is CC BY 4.0, and its free API is for non-commercial use only. "
                f"To trade on it, set a customer's key in {OPEN_METEO_KEY}."
            )
        tables = {1: self._on_clock(real, min(chosen), last)}
        for lead in range(2, self._horizon + 1):
            end, age = last + timedelta(lead - 1), self._lead + lead - 1
            real, chosen = lay_runs(runs, self._columns, first, end, self.timezone, age, self._run_days)
            if chosen:
                tables[lead] = self._on_clock(real, min(chosen), end)
        return tables[1] if self._horizon == 1 else side_by_side(tables), notes

    def _on_clock(self, real: pd.DataFrame, first: date, last: date) -> pd.DataFrame:
        table = on_fixed_clock(real.dropna(axis=1, how="all"), self.timezone, self.market.resolution)
        return table.reindex(day_grid(pd.Timestamp(first), pd.Timestamp(last), self.market.resolution))
