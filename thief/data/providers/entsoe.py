"""ENTSO-E's Transparency Platform. entsoe-py knows the zones and words the queries; `Session` sends them."""

import os
import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import pandas as pd
import requests
from entsoe import Area, EntsoeRawClient

from thief.data.providers.base import (
    ENTSOE_EXPORTS,
    SPLIT_ZONES,
    ZONE_SPLIT,
    Chunk,
    DownloadError,
    Halt,
    NoAccess,
    SeriesProvider,
)
from thief.data.providers.entsoe_curves import means_no_data, read_curves, reason
from thief.data.providers.keys import ENTSOE_KEY, hide_keys, hide_keys_in_logs, read_key
from thief.data.providers.session import Session, retry_after
from thief.market.columns import EARLY, LOAD, RENEWABLES
from thief.params import MarketParams
from thief.support import now

_URL = "https://web-api.tp.entsoe.eu/api"
_AREAS = {name.replace("_", "-"): area for name, area in Area.__members__.items()}
# Seconds. The limit is 400 requests a minute, a ban lasts ten minutes, and Spain's answers have taken 280 s.
_PAUSE, _BAN, SILENCE = 0.25, 600, 360
_BANNED_UNTIL = re.compile(r"banned until\D{0,40}(\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?)", re.IGNORECASE)


class _Queries(EntsoeRawClient):
    """Gives each query's parameters instead of sending it: entsoe-py logs the token, and quotes it in errors."""

    def _base_request(self, params: dict[str, Any], start: pd.Timestamp, end: pd.Timestamp) -> requests.Response:
        self.params = params | {"periodStart": self._datetime_to_str(start), "periodEnd": self._datetime_to_str(end)}
        return requests.Response()


def _patience(response: requests.Response) -> float:
    """The ban's page has no Retry-After."""
    page = response.content[:20_000].decode(errors="replace") if response.status_code == 429 else ""
    if until := _BANNED_UNTIL.search(page):
        with suppress(ValueError):
            return max((datetime.fromisoformat(until[1]).replace(tzinfo=UTC) - now.now()).total_seconds(), 0) + 1
    return retry_after(response) or (_BAN if re.search("banned|max allowed", page, re.IGNORECASE) else 0)


def _refusal(response: requests.Response) -> bool:
    if means_no_data(response.content):
        return True
    if response.status_code in (401, 403):
        raise Halt(f"ENTSO-E refused the token (HTTP {response.status_code}).", f"Check {ENTSOE_KEY}.")
    if cause := reason(response.content):
        raise DownloadError(f"ENTSO-E refused a request: {hide_keys(cause)[:300]!r}.")
    if response.status_code == 404:  # Missing data comes as a document, so this is no gap.
        raise Halt("ENTSO-E answered HTTP 404, as it does while its API is down.", "Run again later, or add a source.")
    return False


class Entsoe(SeriesProvider):
    key = "entsoe"
    title = "ENTSO-E Transparency Platform"
    licence = "ENTSO-E's terms of use"
    by_hand = ENTSOE_EXPORTS | {
        EARLY: "sequence 2 of the Energy Prices export. To go without, set `early_price: files` under `source`",
    }
    # Longer load queries are refused at about 28 days, and 100 price documents would need paging.
    chunk_days = 21
    # An answer can take a minute or more, so one at a time would take hours.
    side_by_side = 8

    def __init__(self, name: str, market: MarketParams) -> None:
        super().__init__(name, market, list(dict.fromkeys(["DE-LU", *sorted(_AREAS)])))
        self.timezone = _AREAS[self.zone].tz
        self._url = os.environ.get("ENTSOE_ENDPOINT_URL") or _URL
        self._session = Session("ENTSO-E", pause=_PAUSE, patience=_patience, silence=SILENCE)
        hide_keys_in_logs()

    def check_access(self) -> None:
        if not read_key(ENTSOE_KEY):
            raise NoAccess(
                f"ENTSO-E needs a token in the environment variable {ENTSOE_KEY}: see docs/providers.md.",
                f"With a token in {ENTSOE_KEY}, ENTSO-E would be asked too.",
            )

    def least_seconds(self, column: str) -> float:
        return _PAUSE

    def ask(self, column: str, chunk: Chunk) -> dict[str, pd.Series]:
        area, (start, end) = _AREAS[self.zone], chunk.bounds(self.timezone)
        queries = _Queries(api_key="")
        # The country's forecasts have no break at the split, unlike the zone's.
        country = Area.DE if self.zone == "DE-LU" else area
        if column == LOAD:
            queries.query_load_forecast(country, start, end)
        elif column == RENEWABLES:
            queries.query_wind_and_solar_forecast(country, start, end)
        elif column == EARLY:
            zone = Area.DE_AT_LU if chunk.first < ZONE_SPLIT else area
            queries.query_day_ahead_prices(zone, start, end, sequence=2)
        elif self.zone in SPLIT_ZONES and chunk.first < ZONE_SPLIT:
            queries.query_day_ahead_prices(Area.DE_AT_LU, start, end)
        elif self.zone in SPLIT_ZONES:
            queries.query_day_ahead_prices(area, start, end, sequence=1)
        else:
            queries.query_day_ahead_prices(area, start, end)
        params = queries.params | {"securityToken": read_key(ENTSOE_KEY)}
        return self._session.get(self._url, lambda content: read_curves(content, column), params, _refusal) or {}
