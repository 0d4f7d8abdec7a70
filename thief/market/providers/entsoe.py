"""ENTSO-E's Transparency Platform. entsoe-py knows the zones and words the queries; `Session` sends them."""

import os
from typing import Any

import pandas as pd
import requests
from entsoe import Area, EntsoeRawClient

from thief.market.data import EARLY, LOAD, PRICE, RENEWABLES
from thief.market.providers.base import SPLIT_ZONES, ZONE_SPLIT, Chunk, DownloadError, Halt, SeriesProvider
from thief.market.providers.entsoe_curves import means_no_data, read_curves, reason
from thief.market.providers.keys import ENTSOE_KEY, hide_keys, hide_keys_in_logs, read_key
from thief.market.providers.session import Session
from thief.params import MarketParams

_URL = "https://web-api.tp.entsoe.eu/api"
_AREAS = {name.replace("_", "-"): area for name, area in Area.__members__.items()}


class _Queries(EntsoeRawClient):
    """Gives each query's parameters instead of sending it: entsoe-py logs the token, and quotes it in errors."""

    def _base_request(self, params: dict[str, Any], start: pd.Timestamp, end: pd.Timestamp) -> requests.Response:
        self.params = params | {"periodStart": self._datetime_to_str(start), "periodEnd": self._datetime_to_str(end)}
        return requests.Response()


def _refusal(response: requests.Response) -> bool:
    if means_no_data(response.content):
        return True
    if response.status_code in (401, 403):
        raise Halt(f"ENTSO-E refused the token (HTTP {response.status_code}).", f"Check {ENTSOE_KEY}.")
    if cause := reason(response.content):
        raise DownloadError(f"ENTSO-E refused a request: {hide_keys(cause)[:300]!r}.")
    return False


class Entsoe(SeriesProvider):
    key = "entsoe"
    title = "ENTSO-E Transparency Platform"
    licence = "ENTSO-E's terms of use"
    by_hand = {  # noqa: RUF012
        PRICE: "Market > Energy Prices (day-ahead), as CSV, from https://transparency.entsoe.eu",
        LOAD: "Load > Total Load - Day Ahead / Actual, as CSV, from https://transparency.entsoe.eu",
        RENEWABLES: "Generation > Generation Forecasts for Wind and Solar, as CSV, from https://transparency.entsoe.eu",
        EARLY: "sequence 2 of the Energy Prices export. To go without, set `early_price: files` under `source`",
    }
    # Longer load queries are refused at about 28 days, and 100 price documents would need paging.
    chunk_days = 21

    def __init__(self, name: str, market: MarketParams) -> None:
        super().__init__(name, market, list(dict.fromkeys(["DE-LU", *sorted(_AREAS)])))
        self.timezone = _AREAS[self.zone].tz
        self._url = os.environ.get("ENTSOE_ENDPOINT_URL") or _URL
        self._session = Session("ENTSO-E", pause=0.25)  # the limit is 400 a minute
        self._queries = _Queries(api_key="")
        hide_keys_in_logs()

    def check_access(self) -> None:
        if not read_key(ENTSOE_KEY):
            raise Halt(f"ENTSO-E needs a token in the environment variable {ENTSOE_KEY}: see docs/providers.md.")

    def ask(self, column: str, chunk: Chunk) -> dict[str, pd.Series]:
        area, (start, end) = _AREAS[self.zone], chunk.bounds(self.timezone)
        # The country's forecasts have no break at the split, unlike the zone's.
        country = Area.DE if self.zone == "DE-LU" else area
        if column == LOAD:
            self._queries.query_load_forecast(country, start, end)
        elif column == RENEWABLES:
            self._queries.query_wind_and_solar_forecast(country, start, end)
        elif column == EARLY:
            zone = Area.DE_AT_LU if chunk.first < ZONE_SPLIT else area
            self._queries.query_day_ahead_prices(zone, start, end, sequence=2)
        elif self.zone in SPLIT_ZONES and chunk.first < ZONE_SPLIT:
            self._queries.query_day_ahead_prices(Area.DE_AT_LU, start, end)
        elif self.zone in SPLIT_ZONES:
            self._queries.query_day_ahead_prices(area, start, end, sequence=1)
        else:
            self._queries.query_day_ahead_prices(area, start, end)
        params = self._queries.params | {"securityToken": read_key(ENTSOE_KEY)}
        return self._session.get(self._url, lambda content: read_curves(content, column), params, _refusal) or {}
